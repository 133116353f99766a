import type { Verdict } from '../judging/result';
import type { Counts } from './entry';
import type { Observation } from './statistics';

/** The figures are of the peaks of `ok` and `nok` results, and null without one. */
export interface TrendSpan extends Counts {
  /** Epoch milliseconds. It ends just before `to`. */
  from: number;
  to: number;
  min: number | null;
  mean: number | null;
  max: number | null;
}

export interface Trend extends Counts {
  /** `ok` over all results, from 0 to 1. */
  yield: number | null;
  unit: string | null;
  /** Oldest first, without a gap, from the first result to the last. */
  spans: TrendSpan[];
  /** Bar `i` counts the peaks from `from + i * width` up to the next bar. */
  histogram: { from: number; width: number; counts: number[] } | null;
  /** Those of the latest peak. */
  limits: { low: number | null; high: number | null } | null;
  /** Of all but `ok`, the most frequent first. */
  reasons: { verdict: Verdict; reason: string; count: number }[];
  note?: 'the limits differ' | 'the units differ';
}

const SPAN_LIMIT = 500;
const BAR_LIMIT = 60;
const REASON_LIMIT = 100;
/** Peaks are first counted in this many bins at most, each a power of ten wide. */
const BIN_LIMIT = 6000;
const FINEST_EXPONENT = -6;
/** Each is a multiple of the one before, so that spans can be joined. After a day they double. */
const STEPS_MS = [1, 5, 10, 30, 60, 300, 600, 1800, 3600, 7200, 21_600, 43_200, 86_400].map((s) => s * 1000);

type Sums = Counts & { peaks: number; sum: number; min: number; max: number };

function newSums(): Sums {
  return { ok: 0, nok: 0, unknown: 0, peaks: 0, sum: 0, min: Infinity, max: -Infinity };
}

/** Counts results in spans of time, and joins these whenever there would be too many. */
class Spans {
  /** So that days begin at the local midnight. */
  private readonly origin = new Date().getTimezoneOffset() * 60_000;
  private step = STEPS_MS[0];
  private sums = new Map<number, Sums>();
  private first = Infinity;
  private last = -Infinity;

  add(time: number, verdict: Verdict, peak: number | null): void {
    this.first = Math.min(this.first, time);
    this.last = Math.max(this.last, time);
    while (this.indexOf(this.last) - this.indexOf(this.first) >= SPAN_LIMIT) this.widen();
    const sums = this.at(this.indexOf(time));
    sums[verdict]++;
    if (peak === null) return;
    sums.peaks++;
    sums.sum += peak;
    sums.min = Math.min(sums.min, peak);
    sums.max = Math.max(sums.max, peak);
  }

  list(withFigures: boolean): TrendSpan[] {
    const spans: TrendSpan[] = [];
    for (let index = this.indexOf(this.first); index <= this.indexOf(this.last); index++) {
      const { ok, nok, unknown, peaks, sum, min, max } = this.at(index);
      const from = this.origin + index * this.step;
      const figures = withFigures && peaks > 0 ? { min, mean: sum / peaks, max } : { min: null, mean: null, max: null };
      spans.push({ from, to: from + this.step, ok, nok, unknown, ...figures });
    }
    return spans;
  }

  private indexOf(time: number): number {
    return Math.floor((time - this.origin) / this.step);
  }

  private at(index: number): Sums {
    let sums = this.sums.get(index);
    if (!sums) this.sums.set(index, (sums = newSums()));
    return sums;
  }

  private widen(): void {
    const { step, sums: narrow } = this;
    this.step = STEPS_MS.find((next) => next > step) ?? 2 * step;
    this.sums = new Map();
    for (const [index, part] of narrow) {
      const whole = this.at(this.indexOf(this.origin + index * step));
      for (const field of ['ok', 'nok', 'unknown', 'peaks', 'sum'] as const) whole[field] += part[field];
      whole.min = Math.min(whole.min, part.min);
      whole.max = Math.max(whole.max, part.max);
    }
  }
}

class Histogram {
  private width = 10 ** FINEST_EXPONENT;
  private bins = new Map<number, number>();
  private min = Infinity;
  private max = -Infinity;

  add(peak: number): void {
    this.min = Math.min(this.min, peak);
    this.max = Math.max(this.max, peak);
    while (this.binOf(this.max) - this.binOf(this.min) >= BIN_LIMIT || !Number.isSafeInteger(this.binOf(peak))) {
      this.bins = this.joined(10);
      this.width *= 10;
    }
    const bin = this.binOf(peak);
    this.bins.set(bin, (this.bins.get(bin) ?? 0) + 1);
  }

  /** A sensor's peaks come in steps. With more bars than there are values, the gaps would look like a pattern. */
  result(): Trend['histogram'] {
    if (this.bins.size === 0) return null;
    const [lowest, highest] = [Math.min(...this.bins.keys()), Math.max(...this.bins.keys())];
    const barsOf = (size: number): number => Math.floor(highest / size) - Math.floor(lowest / size) + 1;
    const most = Math.min(BAR_LIMIT, Math.max(this.bins.size, 10));
    const size = [1, 10, 100, 1000].flatMap((ten) => [ten, 2 * ten, 5 * ten]).find((each) => barsOf(each) <= most) ?? 1;
    const [bars, first] = [this.joined(size), Math.floor(lowest / size)];
    const round = (value: number): number => Number(value.toPrecision(14));
    return {
      from: round(first * size * this.width),
      width: round(size * this.width),
      counts: Array.from({ length: barsOf(size) }, (_, i) => bars.get(first + i) ?? 0),
    };
  }

  /** 6.1 / 0.1 is a little less than 61. */
  private binOf(peak: number): number {
    return Math.floor(peak / this.width + 1e-6);
  }

  private joined(size: number): Map<number, number> {
    const joined = new Map<number, number>();
    for (const [bin, count] of this.bins) {
      const bar = Math.floor(bin / size);
      joined.set(bar, (joined.get(bar) ?? 0) + count);
    }
    return joined;
  }
}

/** The trend of results that are added in the order stored, in constant memory. */
export class TrendTally {
  private readonly counts: Counts = { ok: 0, nok: 0, unknown: 0 };
  private readonly spans = new Spans();
  private readonly histogram = new Histogram();
  private readonly reasons = new Map<string, Trend['reasons'][number]>();
  private latest?: Observation;
  private sameUnit = true;
  private sameLimits = true;

  add(observation: Observation): void {
    const { verdict, start, unit, low, high } = observation;
    const peak = verdict === 'unknown' ? null : observation.peak;
    this.counts[verdict]++;
    this.spans.add(start, verdict, peak);
    if (verdict !== 'ok') this.countReason(verdict, observation.reason ?? '');
    if (peak === null) return;
    const { latest = observation } = this;
    this.sameUnit &&= unit === latest.unit;
    this.sameLimits &&= low === latest.low && high === latest.high;
    this.latest = observation;
    this.histogram.add(peak);
  }

  result(): Trend {
    const { counts, sameUnit } = this;
    const all = counts.ok + counts.nok + counts.unknown;
    const latest = sameUnit ? this.latest : undefined;
    return {
      ...counts,
      yield: all > 0 ? counts.ok / all : null,
      unit: latest?.unit ?? null,
      spans: this.spans.list(sameUnit),
      histogram: sameUnit ? this.histogram.result() : null,
      limits: latest ? { low: latest.low, high: latest.high } : null,
      reasons: [...this.reasons.values()].sort((a, b) => b.count - a.count),
      ...(!this.sameLimits && { note: 'the limits differ' }),
      ...(!sameUnit && { note: 'the units differ' }),
    };
  }

  /** A flow may store reasons of its own, and a new one with each part. */
  private countReason(verdict: Verdict, reason: string): void {
    const key = `${verdict} ${reason}`;
    const known = this.reasons.get(key);
    if (known) known.count++;
    else if (this.reasons.size < REASON_LIMIT || reason === 'other')
      this.reasons.set(key, { verdict, reason, count: 1 });
    else this.countReason(verdict, 'other');
  }
}
