import { chooseName, keyOf, type Sensor, type Source } from './names';

const SENSOR_LIMIT = 2000;

/** The names that the database has given to sensors, at hand without asking it. */
export class SensorNames {
  private readonly sensors = new Map<string, Sensor>();
  private readonly asked = new Set<string>();

  constructor(private readonly ask: (source: Source) => Promise<Sensor>) {}

  learn(sensor: Sensor): void {
    if (this.sensors.size < SENSOR_LIMIT) this.sensors.set(keyOf(sensor), sensor);
  }

  /** Takes the database's word, also over names that were made up while it could not be asked. */
  replace(sensors: Sensor[]): void {
    this.sensors.clear();
    for (const sensor of sensors) this.learn(sensor);
  }

  named(name: string): Sensor | undefined {
    return [...this.sensors.values()].find((sensor) => sensor.name === name);
  }

  /** Undefined until the database has answered. */
  of(source: Source): Sensor | undefined {
    const key = keyOf(source);
    if (!this.sensors.has(key) && !this.asked.has(key)) {
      this.asked.add(key);
      void this.ask(source)
        .then(
          (sensor) => this.learn(sensor),
          () => this.makeUp(source),
        )
        .finally(() => this.asked.delete(key));
    }
    return this.sensors.get(key);
  }

  /** For use while the database cannot be asked. */
  makeUp({ topic, address }: Source): Sensor {
    const source = { topic, address };
    const sensor = this.sensors.get(keyOf(source)) ?? {
      ...source,
      name: chooseName(source, (name) => this.named(name) !== undefined),
    };
    this.learn(sensor);
    return sensor;
  }
}
