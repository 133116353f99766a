/**
 * What passes between the screen node and its pages. It is private, since both come from one build. Only `toPage`,
 * `fromPage` and their `build` must stay, so that a page can tell that it is out of date.
 */
import type { Lamps } from '../judging/cycle/lamps';
import type { BandPoint, CycleResult, Judging } from '../judging/result';
import type { CurvePoint } from '../judging/press/curve';
import type { CombineOptions } from '../measurement/combine/options';
import type { Counts, StoredResult } from '../station/entry';
import type { StoredEvent } from '../station/events';
import type { Statistics } from '../station/statistics';
import type { Trend } from '../station/trend';
import type { Order } from './orders';
import type { Texts } from './words';

export type ShownResult = Partial<CycleResult> & { id?: number; topic?: string; attempt?: number; previous?: string };

export interface ShownProblem {
  /** Chooses the operator's words. */
  code: string;
  /** The node's own words, for maintenance. */
  detail: string;
  addresses?: number[];
}

export interface ShownHealth extends Lamps {
  ready: boolean;
  simulated: boolean;
  locked: boolean;
  setup: boolean;
  problems: ShownProblem[];
  judging: Judging[];
  sums: CombineOptions[];
}

/** What a sensor has read since the last message. */
export interface Trace {
  topic: string;
  unit: string;
  fullScale?: number;
  value: number;
  /** Epoch milliseconds, and the highest value of that step. */
  points: [number, number][];
  taredAt?: number;
  /** For a sum: its members' forces, and their centre while there is a load. */
  plate?: { values: Record<string, number>; x?: number; y?: number };
}

export interface Shift {
  counts: Counts;
  /** Newest first, and without curves. */
  recent: ShownResult[];
}

export interface ShownLesson {
  curves: { points: CurvePoint[]; odd: boolean }[];
  band?: BandPoint[];
}

/** What a page shows between two changes. */
export interface Kept {
  shift?: Shift;
  press?: ShownResult;
  lessons: ShownLesson[];
}

export interface Welcome extends Kept {
  /** Another one means that the node was deployed again. */
  session: string;
  station?: string;
  texts: Texts;
  hasPin: boolean;
  /** Whom a login plugin knows at this page. */
  user?: string;
  /** Why the node cannot work. */
  fault?: ShownProblem;
}

export interface Refusal {
  code: string;
  detail?: string;
  seconds?: number;
}

export type Search = Record<string, string | number | boolean | undefined>;

export interface Questions {
  hello(nothing: null): Welcome;
  order(order: Order): null;
  find(page: Search): StoredResult[];
  get(id: number): StoredResult;
  stats(filter: Search): Statistics;
  trend(filter: Search): Trend;
  events(page: Search): StoredEvent[];
  export(filter: Search): string;
}

export type Question = keyof Questions;

export interface FromPage {
  build: string;
  /** Random, since a dashboard may hand every answer to every browser. */
  ticket: string;
  question: Question;
  argument: unknown;
}

export type News =
  | { kind: 'health'; session: string; sentAt: number; health: ShownHealth }
  | { kind: 'forces'; traces: Trace[] }
  | { kind: 'kept'; kept: Partial<Kept> }
  | { kind: 'answer'; ticket: string; answer?: unknown; refusal?: Refusal };

export type ToPage = News & { build: string };
