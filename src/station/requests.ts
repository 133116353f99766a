/** What passes between Node-RED's process and a database's. */
import type { ErrorCode } from '../errors';
import type { Counts, Entry, StoredResult } from './entry';
import type { Filter, Page } from './filter';
import type { Sensor, Source } from './names';
import type { Retention } from './options';
import type { Statistics } from './statistics';

/** A reset waits its turn among the results, so that each is counted on the right side of it. */
export type Change = Entry | 'reset';

export interface Written {
  counts: Counts;
  /** A reset has neither. */
  id?: number;
  sensor?: Sensor;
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
  export(request: { filter: Filter; station: string }): string[];
  due(request: { publisher: string; limit: number }): Due;
  acknowledge(request: { publisher: string; id: number }): void;
  /** Removes the results that are past the limits. */
  tidy(nothing: null): void;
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
  piece?: unknown[];
  done?: { answer?: unknown };
  error?: { code: ErrorCode; message: string; reopen: boolean };
}
