import type { Verdict } from '../judging/result';
import { type Counts, isSamePress } from './entry';

/** The fewest peaks that give a capability index. */
const ENOUGH_PEAKS = 25;
/** The mean range of two draws from a normal distribution, in standard deviations. */
const D2 = 1.128;

export interface Observation {
  verdict: Verdict;
  reason: string | null;
  start: number;
  peak: number | null;
  peakAt: number | null;
  sensor: string;
  unit: string | null;
  low: number | null;
  high: number | null;
}

type Figure = 'mean' | 'sd' | 'min' | 'max' | 'cpk' | 'ppk';

export interface Statistics extends Counts, Record<Figure, number | null> {
  unit: string | null;
  /** Why there is no `cpk` or `ppk`. */
  note?: string;
}

/** Statistics of results that are added oldest first, in constant memory for each sensor. */
export class Tally {
  private readonly counts: Counts = { ok: 0, nok: 0, unknown: 0 };
  private readonly lastPresses = new Map<string, Observation & { peak: number }>();
  private first?: Observation;
  private sameUnit = true;
  private sameLimits = true;
  private peaks = 0;
  private mean = 0;
  private squares = 0;
  private min = Infinity;
  private max = -Infinity;
  private ranges = 0;
  private rangeSum = 0;

  /** `isSorted`: the results were chosen by their verdict, which cuts off the process's spread. */
  constructor(private readonly options: { isSorted?: boolean } = {}) {}

  add(observation: Observation): void {
    const { verdict, peak, sensor, unit, low, high } = observation;
    this.counts[verdict]++;
    // The peak of an unknown verdict is one that the monitor did not trust.
    if (verdict === 'unknown' || peak === null) return;
    this.first ??= observation;
    this.sameUnit &&= unit === this.first.unit;
    this.sameLimits &&= low === this.first.low && high === this.first.high;
    const last = this.lastPresses.get(sensor);
    if (last && isSamePress(last, observation)) return;
    this.lastPresses.set(sensor, observation as Observation & { peak: number });
    this.min = Math.min(this.min, peak);
    this.max = Math.max(this.max, peak);

    // Welford's method, which keeps its precision when the spread is small beside the mean.
    const step = peak - this.mean;
    this.peaks++;
    this.mean += step / this.peaks;
    this.squares += step * (peak - this.mean);

    if (last === undefined) return;
    this.ranges++;
    this.rangeSum += Math.abs(peak - last.peak);
  }

  result(): Statistics {
    const { counts, first, mean, min, max } = this;
    const none = { ...counts, unit: null, mean: null, sd: null, min: null, max: null, cpk: null, ppk: null };
    const note = this.obstacle();
    if (!first || !this.sameUnit) return { ...none, note };
    const sd = this.peaks > 1 ? Math.sqrt(this.squares / (this.peaks - 1)) : null;
    const figures = { ...none, unit: first.unit, mean, sd, min, max };
    if (note || sd === null) return { ...figures, note };
    const margin = Math.min((first.high ?? Infinity) - mean, mean - (first.low ?? -Infinity));
    const within = this.rangeSum / this.ranges / D2;
    return { ...figures, cpk: margin / (3 * within), ppk: margin / (3 * sd) };
  }

  private obstacle(): string | undefined {
    if (!this.sameUnit) return 'the units differ';
    if (this.options.isSorted) return 'sorted by verdict';
    if (this.peaks < ENOUGH_PEAKS) return `fewer than ${ENOUGH_PEAKS} peaks`;
    if (!this.sameLimits) return 'the limits differ';
    if (this.first?.low === null && this.first.high === null) return 'no limits';
    return this.rangeSum === 0 ? 'the peaks do not vary' : undefined;
  }
}
