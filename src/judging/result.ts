import type { CycleBy } from './cycle/cycle-options';
import type { State } from './cycle/states';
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
  | 'no recipe'
  | 'no part'
  | 'part late'
  | 'no response'
  | 'not taught'
  | 'locked'
  | 'cycle aborted';
export type Failure =
  'peak too low' | 'peak too high' | 'too long' | 'too short' | 'outside window' | 'outside envelope' | 'double hit';
export type Lamp = 'not ready' | 'setup' | 'pressing' | 'waiting' | Verdict;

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
  /** Null for `no press` and `part late`, like `peakAt`, `mean` and `impulse`. */
  peak: number | null;
  /** Epoch milliseconds, like `start`. */
  peakAt: number | null;
  mean: number | null;
  impulse: number | null;
  /** For those two, when the part was announced. */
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
  envelopeId?: string;
  /** It was made in set-up or while teaching, and is no part of production. */
  setup?: true;
  /** The id of its cycle by signal. All sensors and monitors that one `start` reached have the same. */
  cycle?: number;
}

export type Summary = Omit<CycleResult, 'curve' | 'envelope'>;

export function summaryOf<Result extends object>(result: Result): Omit<Result, 'curve' | 'envelope'> {
  const kept = Object.entries(result).filter(([key]) => key !== 'curve' && key !== 'envelope');
  return Object.fromEntries(kept) as Omit<Result, 'curve' | 'envelope'>;
}

/** Where a monitor stands with one sensor, for a screen. */
export interface Judging {
  topic: string;
  address?: number;
  /** The names to choose from. */
  recipes: string[];
  state: State['name'];
  /** As this monitor sees it. Health also waits for the result, and knows of the other nodes. */
  lamp: Lamp;
  /** The `start` of the result that the lamp stands for. */
  shown?: number;
  /** The latest result that was not `ok`: for a minute, or while locked. */
  failure?: Summary;
  cycleBy: CycleBy;
  /** The id of the open or latest cycle by signal. */
  cycle?: number;
  /** In set-up, or teaching. */
  setup: boolean;
  locked: boolean;
  smoothed?: true;
  unit: string;
  /** These hold for the next press. */
  recipe?: string;
  number?: number;
  requirePart: boolean;
  envelopeId?: string;
  limits: Limits;
  part?: string;
  /** A press has begun, and has no verdict yet. */
  pressing: boolean;
  /** The `start` of the latest press. A result with an earlier one is of an earlier part. */
  lastStart?: number;
  /** `varies`: the presses differ so much that `advised` of them are needed. */
  teaching?: { done: number; presses: number; varies?: true; advised?: number };
  /** The recipe has an envelope. */
  taught: boolean;
}
