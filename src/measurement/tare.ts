import { SingleTactError } from '../errors';
import { meanOf, spreadOf } from './averages';

const READINGS = 10;
/** Ten frames pass too quickly to show a force that is easing off. */
const SHORTEST_MS = 400;
const READING_LIMIT = 2000;
/** Slow readings must not draw a later press into the zero. */
const LONGEST_MS = 2000;
const SLOW_STEP_MS = 100;
const GIVE_UP_MS = 3000;
/** In counts: the most from lowest to highest, and between the means of the first, middle and last third. */
const STEADY = { spread: 20, trend: 2 };

export interface ZeroReading {
  counts: number;
  time: number;
  /** The time is a frame's own, not that of its arrival. */
  stamped: boolean;
  saturated: boolean;
  /** The ms between the two readings before this one, if there were two. */
  pace?: number;
}

/** A tare must lie within `most` counts of `around`. */
export interface TareBounds {
  around: number;
  most: number;
}

function isSteady(counts: number[]): boolean {
  const third = Math.ceil(counts.length / 3);
  const middle = (counts.length - third) >> 1;
  const means = [0, middle, counts.length - third].map((from) => meanOf(counts.slice(from, from + third)));
  return spreadOf(counts) <= STEADY.spread && spreadOf(means) <= STEADY.trend;
}

/** One attempt at a tare. It waits for steady readings, and ends with their mean or with an error. */
export class Taring {
  private readings: ZeroReading[] = [];
  private waited = 0;
  private seen = 0;

  constructor(private readonly bounds: TareBounds) {}

  add(reading: ZeroReading): number | SingleTactError | undefined {
    const { readings } = this;
    const last = readings.at(-1);
    this.waited += last ? Math.max(0, reading.time - last.time) : 0;
    if (last && Math.abs(reading.time - readings[0].time) > LONGEST_MS) {
      const isSlow = (reading.pace ?? Infinity) >= SLOW_STEP_MS || !reading.stamped;
      if (isSlow && isSteady(this.counts)) return this.accept();
      this.readings = [];
    }
    this.readings.push(reading);
    // A press would be over before the readings are steady, but whoever asks in the middle of one should be told.
    const refusal = ++this.seen === READINGS ? this.refusal() : undefined;
    if (refusal) return refusal;
    if (this.trim() && isSteady(this.counts)) return this.accept();
    if (this.waited <= GIVE_UP_MS) return undefined;
    return new SingleTactError(
      'NOT_STEADY',
      `The force kept changing for ${GIVE_UP_MS / 1000} s, so the zero stays as it was. Let the sensor rest, and tare again.`,
    );
  }

  private get counts(): number[] {
    return this.readings.map(({ counts }) => counts);
  }

  /** Keeps no more readings than a decision needs. True when there are enough. */
  private trim(): boolean {
    const { readings } = this;
    const latest = readings[readings.length - 1];
    const suffices = (from: number): boolean => {
      const count = readings.length - from;
      return (
        count >= READINGS &&
        (!latest.stamped || count >= READING_LIMIT || latest.time - readings[from].time >= SHORTEST_MS)
      );
    };
    while (suffices(1)) readings.shift();
    return suffices(0) || (readings.length >= READINGS && spreadOf(this.counts) === 0);
  }

  private accept(): number | SingleTactError {
    return this.refusal() ?? meanOf(this.counts);
  }

  private refusal(): SingleTactError | undefined {
    const { around, most } = this.bounds;
    const off = meanOf(this.counts) - around;
    if (this.readings.every(({ saturated }) => saturated)) {
      return new SingleTactError(
        'SENSOR_LOADED',
        'The output is at the end of its range, so the zero stays as it was. Unload the sensor, and tare again. If it is unloaded, switch its board off and on.',
      );
    }
    if (Math.abs(off) <= most) return undefined;
    return new SingleTactError(
      'SENSOR_LOADED',
      `The sensor reads ${Math.round(off)} counts, more than the ${most} of maxTare, so the zero stays as it was. Unload it, and tare again. To tare a preload, set msg.allowLoaded.`,
    );
  }
}
