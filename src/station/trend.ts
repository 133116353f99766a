import type { Verdict } from '../judging/result';
import type { Counts } from './entry';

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
  /** Those of the latest result. */
  limits: { low: number | null; high: number | null } | null;
  /** Of all but `ok`, the most frequent first. */
  reasons: { verdict: Verdict; reason: string; count: number }[];
  note?: 'the limits differ' | 'the units differ';
}
