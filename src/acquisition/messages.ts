import { type ErrorCode, SingleTactError } from '../errors';
import type { BusConfig } from '../options/bus';
import type { WriteRequest } from '../settings/write';
import type { Sample } from './frame';

/** What passes between a bus and its acquisition process. */

export type Job =
  | { action: 'frame'; address: number }
  | { action: 'read'; address: number }
  | { action: 'scan'; from: number; to: number }
  | { action: 'suggestScaling'; address: number; load: number; fsr: number }
  | ({ action: 'write' } & WriteRequest);

export type Command =
  | { type: 'open'; config: BusConfig; queueLimit: number }
  | { type: 'listen'; address: number; on: boolean }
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
  | { type: 'link'; failure?: Failure }
  | { type: 'fault'; address: number; failure: Failure }
  | { type: 'warning'; address: number; text: string }
  /** Flash was written at `address`. The board may answer at any of `aliases`. */
  | { type: 'written'; address: number; aliases: number[] }
  | { type: 'progress'; id: number; done: number; total: number }
  | { type: 'done'; id: number; result?: unknown; failure?: Failure }
  | ({ type: 'health' } & Health);

/** Samples and events travel in one queue, so they keep their order. */
export type Item = Sample | Event;

export function toFailure({ code, message }: Failure): Failure {
  return { code, message };
}

export function toError({ code, message }: Failure): SingleTactError {
  return new SingleTactError(code, message);
}
