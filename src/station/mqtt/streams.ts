import { Topics } from '../../measurement/topics';
import type { Sensor, Source } from '../names';
import { forceWith } from './force';
import { FramePacker } from './frames';
import { identityOf } from './payloads';
import type { Run } from './readings';
import { type Force, type Publication, publication } from './topics';

const FORCE_MS = 1000;
/** Single frames are gathered for this long. One publish for each would be more than many brokers take. */
const GATHER_MS = 100;
/** Of one sensor's frames, while they are gathered or the database is asked for its name. */
const WAITING_LIMIT = 5000;

export interface Outlet {
  /** Undefined until the database has answered. */
  sensorOf(source: Source): Sensor | undefined;
  /** For how long it wants frames gathered. */
  gatherMs(): number;
  /** Returns whether it was sent. */
  offer(message: Publication): boolean;
}

interface Stream {
  packer: FramePacker;
  unit: string;
  force?: Force;
}

/** Publishes each sensor's frames as they come, and its force once a second. A sensor that is silent has neither. */
export class Streams {
  private readonly streams = new Topics<Stream>(() => ({ packer: new FramePacker(), unit: '' }));
  private readonly forceTimer = setInterval(() => this.sendForces(), FORCE_MS);
  private gathering?: NodeJS.Timeout;

  constructor(
    private readonly outlet: Outlet,
    private readonly sendsFrames: boolean,
  ) {}

  add({ source, unit, frames }: Run): void {
    const stream = this.streams.get(source.topic, source.address);
    const sensor = this.outlet.sensorOf(source);
    stream.force = forceWith(stream.force, frames, unit);
    if (!this.sendsFrames) return;
    if (unit !== stream.unit || stream.packer.size >= WAITING_LIMIT) this.sendFrames(stream, sensor);
    stream.unit = unit;
    stream.packer.add(frames);
    if (sensor && frames.length > 1 && this.outlet.gatherMs() === 0) this.sendFrames(stream, sensor);
    else this.sendLater();
  }

  close(): void {
    this.sendGathered();
    clearInterval(this.forceTimer);
    clearTimeout(this.gathering);
  }

  private sendLater(): void {
    this.gathering ??= setTimeout(
      () => {
        this.gathering = undefined;
        this.sendGathered();
      },
      Math.max(GATHER_MS, this.outlet.gatherMs()),
    );
  }

  private sendGathered(): void {
    for (const { topic, address, state } of this.streams.all()) {
      if (state.packer.size === 0) continue;
      const sensor = this.outlet.sensorOf({ topic, address });
      if (sensor) this.sendFrames(state, sensor);
      else this.sendLater();
    }
  }

  private sendFrames({ packer, unit }: Stream, sensor?: Sensor): void {
    packer.flush(
      (payload) =>
        sensor !== undefined &&
        this.outlet.offer(publication('<sensor>/frames', { ...identityOf(sensor), unit, ...payload }, sensor.name)),
    );
  }

  private sendForces(): void {
    for (const { topic, address, state } of this.streams.all()) {
      const { force } = state;
      state.force = undefined;
      const sensor = force && this.outlet.sensorOf({ topic, address });
      if (sensor) this.outlet.offer(publication('<sensor>/force', force, sensor.name));
    }
  }
}
