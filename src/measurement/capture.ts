import { NOISE_COUNTS } from '../protocol/registers';
import { FalseZeros, type Trust, trustOf } from './trust';

/** A capture is the mean of this long a stretch. */
const STRETCH_MS = 1000;
const FEWEST_READINGS = 10;
const LONGEST_GAP_MS = 250;
/** In counts, between the highest and the lowest reading. */
const WIDEST_SPREAD = 1.5 * NOISE_COUNTS;
/** In counts, between the means of the two halves. A sensor's own creep under full load makes about 0.4. */
const STEEPEST_TREND = 2;

export type SensorFrame = { timestamp: number; raw: number; counts: number } & Record<string, unknown>;
type Reading = Trust & { time: number; raw: number; counts: number };

export type Captured = { counts: number; refusal?: undefined } | { refusal: string };

function meanOf(readings: Reading[]): number {
  return readings.reduce((sum, { counts }) => sum + counts, 0) / readings.length;
}

/** Finds the steady mean of a sensor that carries a constant load. */
export class Capture {
  private readonly falseZeros = new FalseZeros<Reading>();
  private readings: Reading[] = [];

  add(frame: SensorFrame): void {
    for (const reading of this.falseZeros.add({
      ...trustOf(frame),
      time: frame.timestamp,
      raw: frame.raw,
      counts: frame.counts,
    })) {
      const step = reading.time - (this.readings.at(-1)?.time ?? reading.time);
      if (reading.zeroMoved || step < 0 || step > LONGEST_GAP_MS) this.readings = [];
      this.readings.push(reading);
      while (this.readings.length > 1 && reading.time - this.readings[1].time >= STRETCH_MS) this.readings.shift();
    }
  }

  /** The mean of the latest second, or why that second will not do. */
  get result(): Captured {
    const { readings } = this;
    const last = readings.at(-1);
    if (!last) return { refusal: 'No readings come from the sensor. Check its wires, and its state in the sidebar.' };
    if (readings.some(({ range }) => range === 'saturated')) {
      return {
        refusal:
          'The sensor is saturated, so its reading says nothing of the load. Use a lighter weight, or a higher scaling.',
      };
    }
    if (last.time - readings[0].time < STRETCH_MS || readings.length < FEWEST_READINGS) {
      return { refusal: 'The readings stopped, or have gaps. Check the wires, let any scan finish, and try again.' };
    }

    const counts = readings.map((reading) => reading.counts);
    const spread = Math.max(...counts) - Math.min(...counts);
    const half = readings.length >> 1;
    const trend = Math.abs(meanOf(readings.slice(half)) - meanOf(readings.slice(0, half)));
    if (spread > WIDEST_SPREAD || trend > STEEPEST_TREND) {
      return {
        refusal: `The readings are not steady: they moved by ${spread} counts in a second. Let go of the weight, wait until it is still, and try again.`,
      };
    }
    return { counts: Number(meanOf(readings).toFixed(1)) + 0 };
  }
}
