import type { SingleTactError } from '../../src/errors';
import { input, isBlank, toNumber, unbuffered } from '../../src/options/fields';
import { sleep } from '../../src/time';
import type { Message } from './node';
import { fieldLike } from './spelling';

const WAIT_MS = 500;
const KEPT_IDS = 1000;
/** An inject node sends the time unless it is told not to, and that is no reading. */
const TIMESTAMP_MS = 60_000;

const TAKERS = { tare: 'singletact convert node', judging: 'singletact monitor node in cycle mode' };
type Kind = keyof typeof TAKERS;

const taken = new Set<string>();

export function hasNoPayload({ payload, frame }: Message): boolean {
  return (
    isBlank(payload) ||
    (typeof payload === 'number' && frame === undefined && Math.abs(payload - Date.now()) < TIMESTAMP_MS)
  );
}

/** Which of the fields a message commands. On a reading they only pass through. */
export function commandsIn(msg: Message, fields: readonly string[]): string[] {
  return hasNoPayload(msg) ? fields.filter((field) => msg[field] !== undefined) : [];
}

/**
 * The fields that were meant as commands, but are in the wrong case or have a payload beside them. Where all readings
 * come with frames, a bare number that equals the field is a copy of it, and no reading.
 */
export function botchedIn(
  msg: Message,
  fields: readonly string[],
  expectsFrames: () => boolean,
): Map<string, SingleTactError> {
  const botched = new Map<string, SingleTactError>();
  if (msg.frame !== undefined || Array.isArray(msg.payload)) return botched;
  const isCommand = hasNoPayload(msg);
  const value = toNumber(unbuffered(msg.payload));
  for (const [name, given] of Object.entries(msg)) {
    const field = fieldLike(name, fields);
    if (!field || given === undefined) continue;
    if (name !== field && msg[field] === undefined && (isCommand || Number.isNaN(value))) {
      botched.set(field, input.error(`msg.${name} means nothing here. Spell it msg.${field}.`));
    } else if (!isCommand && (Number.isNaN(value) || (value === toNumber(unbuffered(given)) && expectsFrames()))) {
      botched.set(
        field,
        input.error(`msg.payload is no reading, and msg.${field} is a command only without one. Delete msg.payload.`),
      );
    }
  }
  return botched;
}

export function noteTaken(msg: Message, kind: Kind): void {
  if (taken.add(`${kind} ${msg._msgid}`).size > KEPT_IDS) taken.delete(taken.values().next().value as string);
}

/** One source of commands is wired to convert and monitor alike, and each leaves the other's. One that reaches neither is an error. */
export async function leaveToOther(msg: Message, field: string, kind: Kind): Promise<void> {
  const key = `${kind} ${msg._msgid}`;
  if (!taken.has(key)) await sleep(WAIT_MS);
  if (!taken.has(key))
    throw input.error(`msg.${field} is for a ${TAKERS[kind]}, and reached none. Wire it straight to one.`);
}
