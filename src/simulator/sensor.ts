import type { Load } from './board';

/** How a sensor departs from the force on it. Each is 1 as on a real one, and 0 for none. */
export interface Flaws {
  /** At half load, 2% of full scale in a minute and 4% in ten. It goes back as slowly. */
  drift?: number;
  /** 4% of full scale, half way down from a full load. */
  hysteresis?: number;
  /** Overloads raise the level at rest by up to 220 counts, of which 15 are gone after four minutes. */
  shift?: number;
  /** A quick release swings below the level at rest, by up to 200 counts. */
  undershoot?: number;
}

export const REAL_FLAWS: Flaws = { drift: 1, hysteresis: 1, shift: 1, undershoot: 1 };

/** Shares of the load and their seconds, fitted to the datasheet's two figures. */
const CREEP = [
  { share: 0.0333, seconds: 25 },
  { share: 0.054, seconds: 300 },
];
const HYSTERESIS = { share: 0.04, seconds: 0.3 };
const SHIFT = { from: 767, perCountSecond: 0.2, most: 220, seconds: 3400 };
const UNDERSHOOT = { fromCountsPerSecond: 4000, most: 200, seconds: 0.03 };

/** The sensing element between a force and its board. It remembers what it has carried. */
export class Sensor {
  private readonly creep = CREEP.map(() => 0);
  private recentPeak = 0;
  private shift = 0;
  private rebound = 0;
  private force = 0;

  constructor(private readonly flaws: Flaws) {}

  /** What it tells the board after `seconds` more with `force` on it. Both are in counts. */
  step(force: number, seconds: number): number {
    const { drift = 0, hysteresis = 0, shift = 0, undershoot = 0 } = this.flaws;
    let creep = 0;
    CREEP.forEach((part, i) => {
      this.creep[i] += ((force * part.share - this.creep[i]) * seconds) / part.seconds;
      creep += this.creep[i];
    });

    this.recentPeak = Math.max(force, force + (this.recentPeak - force) * Math.exp(-seconds / HYSTERESIS.seconds));
    const lag = HYSTERESIS.share * Math.min(2 * (this.recentPeak - force), Math.max(0, this.recentPeak));

    const pushed = Math.max(0, force - SHIFT.from) * SHIFT.perCountSecond * seconds;
    this.shift = Math.min(SHIFT.most, this.shift * (1 - seconds / SHIFT.seconds) + pushed);

    const jolt = Math.max(0, this.force - force - UNDERSHOOT.fromCountsPerSecond * seconds);
    this.rebound = Math.min(UNDERSHOOT.most, this.rebound * Math.exp(-seconds / UNDERSHOOT.seconds) + jolt);
    this.force = force;

    return force + drift * creep + hysteresis * lag + shift * this.shift - undershoot * this.rebound;
  }
}

/** A load as a flawed sensor passes it on. The sensor also feels the frames that nobody reads. */
export function throughSensor(load: Load, rate: number, flaws: Flaws): Load {
  const sensor = new Sensor(flaws);
  let time = -1 / rate;
  let output = 0;
  return (seconds) => {
    while (time < seconds) {
      const next = seconds - time < 1.5 / rate ? seconds : time + 1 / rate;
      output = sensor.step(load(next, Math.round(next * rate)), next - time);
      time = next;
    }
    return output;
  };
}
