import type { CurvePoint } from './press/curve';

export type Verdict = 'ok' | 'nok' | 'unknown';
/** Why the data cannot support a verdict. */
export type Doubt =
  | 'frames missed'
  | 'zero moved'
  | 'zero off'
  | 'saturated'
  | 'over range'
  | 'readings stopped'
  | 'start not seen'
  | 'clock was set'
  | 'no press'
  | 'no recipe';
export type Failure =
  'peak too low' | 'peak too high' | 'too long' | 'too short' | 'outside window' | 'outside envelope';

/** Between these ms of a press, every reading lies in the band. */
export interface Window {
  from: number;
  to: number;
  low?: number;
  high?: number;
}

/** What a press is held against. A limit that is not set is left out. */
export interface Limits {
  trigger: number;
  low?: number;
  high?: number;
  minDuration?: number;
  maxDuration?: number;
  zeroTolerance?: number;
  windows?: Window[];
}

export interface BandPoint {
  time: number;
  low: number;
  high: number;
}

export interface CycleResult {
  verdict: Verdict;
  reason: 'within limits' | Failure | Doubt;
  /** Null for `no press`, like `peakAt`, `mean` and `impulse`. */
  peak: number | null;
  /** Epoch milliseconds, like `start`. */
  peakAt: number | null;
  mean: number | null;
  impulse: number | null;
  /** For `no press`, when the part was announced. */
  start: number;
  duration: number;
  frames: number;
  missed: number;
  unit: string;
  address?: number;
  /** The level before the press. Null when it was not seen. */
  rest: number | null;
  limits: Limits;
  recipe?: string;
  part?: string;
  violation?: CurvePoint;
  curve?: CurvePoint[];
  /** The taught band, on the curve's time axis. */
  envelope?: BandPoint[];
}

/** Where a monitor stands with one sensor, for a screen. */
export interface Judging {
  topic: string;
  address?: number;
  /** The names to choose from. */
  recipes: string[];
  /** These three hold for the next press. */
  recipe?: string;
  limits: Limits;
  part?: string;
  /** A press has begun, and has no verdict yet. */
  pressing: boolean;
  /** The `start` of the latest press. A result with an earlier one is of an earlier part. */
  lastStart?: number;
  teaching?: { done: number; presses: number };
  /** The recipe has an envelope. */
  taught: boolean;
}
