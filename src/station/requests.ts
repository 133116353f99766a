/** What passes between Node-RED's process and a database's. */
import type { ErrorCode } from '../errors';
import type { Attempt, Counts, Entry, StoredResult } from './entry';
import type { EventEntry, StoredEvent } from './events';
import type { EventPage, Filter, Page } from './filter';
import type { Sensor, Source } from './names';
import type { Retention } from './options';
import type { Statistics } from './statistics';
import type { Trend } from './trend';

/** An event waits its turn among the results, so that each is on the right side of it. */
export type Change = Entry | EventEntry;

export function isEvent(change: Change): change is EventEntry {
  return 'what' in change;
}

export function counted(counts: Counts, change: Change): Counts {
  if (isEvent(change)) return change.what === 'shift' ? { ok: 0, nok: 0, unknown: 0 } : counts;
  return change.setup ? counts : { ...counts, [change.verdict]: counts[change.verdict] + 1 };
}

export interface Written {
  counts: Counts;
  /** An event has none of these. */
  id?: number;
  sensor?: Sensor;
  attempt?: Attempt;
}

export interface Setup extends Retention {
  /** The ids of the mqtt nodes that publish this station's results. */
  publishers: string[];
  /** Those of all mqtt nodes in the flows, disabled ones too. */
  deployed: string[];
}

export interface Due {
  results: { sensor: Sensor; result: StoredResult }[];
  /** How many went to make room before the broker had them, since that was last asked. */
  dropped: number;
}

export interface Requests {
  /** Opens the file if it is not yet open. */
  setUp(setup: Setup): { counts: Counts; sensors: Sensor[] };
  write(changes: Change[]): Written[];
  name(source: Source): Sensor;
  find(page: Page): StoredResult[];
  get(id: number): StoredResult;
  stats(filter: Filter): Statistics;
  trend(filter: Filter): Trend;
  events(page: EventPage): StoredEvent[];
  export(request: { filter: Filter; station: string }): string[];
  due(request: { publisher: string; limit: number }): Due;
  acknowledge(request: { publisher: string; id: number }): void;
  /** Removes what is past the limits. */
  tidy(request: { isCopying: boolean }): void;
}

export type Method = keyof Requests;
export type Argument<M extends Method> = Parameters<Requests[M]>[0];
export type Answer<M extends Method> = ReturnType<Requests[M]>;

export interface Request {
  id: number;
  method: Method;
  argument: unknown;
}

/** A long array comes in pieces, since reading one large message would hold up the flows. A reply with only an id is a sign of life. */
export interface Reply {
  id: number;
  /** The file is being rewritten, in steps that give no sign of life. */
  isRewriting?: true;
  piece?: unknown[];
  done?: { answer?: unknown };
  error?: { code: ErrorCode; message: string; reopen: boolean; isFinal?: boolean };
}
