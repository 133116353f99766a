import { type ErrorCode, SingleTactError } from '../errors';
import type { BusConfig } from '../options/bus';
import type { WriteRequest } from '../settings/write';
import type { BridgeKind } from '../transport/transport';
import type { Sample } from './frame';

/** What passes between a bus and its acquisition process. */

/** Over 10 s of the most that any bus can carry, about 6,000 frames a second. */
export const QUEUE_LIMIT = 65_536;
/** The receiver acknowledges after this many batches. */
export const ACK_EVERY = 16;

export type Job =
  | { action: 'frame'; address: number }
  | { action: 'read'; address: number }
  | { action: 'scan'; from: number; to: number }
  | { action: 'suggestScaling'; address: number; load: number; fsr: number }
  | ({ action: 'write' } & WriteRequest);

export type Command =
  | { type: 'open'; config: BusConfig; queueLimit: number }
  | { type: 'listen'; address: number; on: boolean }
  | { type: 'watch'; on: boolean }
  | { type: 'patience'; ms: number }
  | { type: 'job'; id: number; job: Job }
  | { type: 'ack'; batches: number };

export interface Failure {
  code: ErrorCode;
  message: string;
}

export interface Health {
  /** Failed transfers since the acquisition process started. */
  errors: number;
  /** How many requests may be in flight. */
  depth: number;
}

export type Event =
  | { type: 'link'; failure?: Failure; bridge?: BridgeKind }
  | { type: 'fault'; address: number; failure: Failure }
  | { type: 'warning'; address: number; text: string }
  /** Flash was written at `address`. The board may answer at any of `aliases`. */
  | { type: 'written'; address: number; aliases: number[] }
  | { type: 'progress'; id: number; done: number; total: number }
  | { type: 'done'; id: number; result?: unknown; failure?: Failure }
  | ({ type: 'health' } & Health);

/** Samples and events travel in one queue, so they keep their order. */
export type Item = Sample | Event;

/** Between the processes a sample is a tuple, which is half the JSON. */
export type WireItem = [address: number, index: number, raw: number, time: number] | Event;

export function isEvent(item: Item): item is Event {
  return 'type' in item;
}

export function toWire(item: Item): WireItem {
  return isEvent(item) ? item : [item.address, item.index, item.raw, item.time];
}

export function fromWire(item: WireItem): Item {
  if (!Array.isArray(item)) return item;
  const [address, index, raw, time] = item;
  return { address, index, raw, time };
}

export function toFailure({ code, message }: Failure): Failure {
  return { code, message };
}

export function toError({ code, message }: Failure): SingleTactError {
  return new SingleTactError(code, message);
}
