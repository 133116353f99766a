/** What can be asked of a station, and the one answer that each request gets. */
import { type ErrorCode, withCode } from '../../errors';
import { input, isRecord } from '../../options/fields';

export const CYCLE_SIGNALS = ['start', 'stop', 'abort'] as const;
/** For a monitor in cycle mode. Those of one message act in this order. */
export const MONITOR_COMMANDS = ['acknowledge', 'setup', 'recipe', 'teach', 'part', 'cycle'] as const;
export const COMMAND_NAMES = ['tare', ...MONITOR_COMMANDS] as const;

export type CycleSignal = (typeof CYCLE_SIGNALS)[number];
export type CommandName = (typeof COMMAND_NAMES)[number];

/** Stands for a recipe or a part that its sender could not decode. The product or the part has changed even so. */
export interface Unreadable {
  unreadable: string;
}

/** It travels as a message with these fields. Without a topic it is for every sensor. */
export type Command = { topic?: string; by?: string } & (
  | { tare: boolean; allowLoaded?: boolean }
  | { recipe: unknown }
  | { part: string | Unreadable }
  | { teach: boolean | 'cancel' | { presses?: number; margin?: number } }
  | { cycle: CycleSignal }
  | { acknowledge: true }
  | { setup: boolean }
);

export interface Answer {
  command: CommandName;
  /** Every node that it reached, and that it is for, took it. */
  accepted: boolean;
  /** Null when it was accepted. */
  code: ErrorCode | null;
  text: string;
}

export function accepted(command: CommandName): Answer {
  return { command, accepted: true, code: null, text: 'Accepted.' };
}

export function refused(command: CommandName, error: unknown): Answer {
  const { code, message } = withCode(error, 'INVALID_INPUT');
  return { command, accepted: false, code, text: message };
}

/** `why` names the cause and the remedy, and becomes the text of the refusal. */
export function unreadable(why: string): Unreadable {
  return { unreadable: why };
}

export function refuseUnreadable(given: unknown): void {
  if (isRecord(given) && typeof given.unreadable === 'string') throw input.error(given.unreadable.slice(0, 1000));
}
