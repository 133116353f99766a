/** What changed the judging, as it is reported, stored and read. */

export type What = 'recipe' | 'tare' | 'envelope' | 'setup' | 'acknowledge' | 'shift' | 'limits' | 'restore';

export interface JudgingChange {
  what: What;
  /** Anything that JSON holds. Left out, it is null. */
  from?: unknown;
  to?: unknown;
  /** Who gave the command. */
  by?: string;
  /** The sensor's, unless the change is for all. */
  topic?: string;
}

export interface StoredEvent {
  id: number;
  /** Epoch milliseconds. */
  time: number;
  what: What;
  from: unknown;
  to: unknown;
  by: string | null;
  topic: string | null;
  /** The id of the node whose change it is. */
  node: string | null;
}

/** A change, ready for the database. */
export interface EventEntry {
  /** Tells one that is written again from one that is new. */
  key: string;
  time: number;
  what: What;
  /** JSON. Without `from`, it is an event only if `to` differs from this node's last one. */
  from?: string;
  to: string;
  by?: string;
  topic?: string;
  node?: string;
}
