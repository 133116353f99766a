/** Tells a command from a reading that carries the same field. */
import type { SingleTactError } from '../../src/errors';
import { input, isBlank, toNumber, unbuffered } from '../../src/options/fields';
import type { Message } from './node';
import { fieldLike } from './spelling';

/** An inject node sends the time unless it is told not to, and that is no reading. */
const TIMESTAMP_MS = 60_000;

export function hasNoPayload({ payload, frame }: Message): boolean {
  return (
    isBlank(payload) ||
    (typeof payload === 'number' && frame === undefined && Math.abs(payload - Date.now()) < TIMESTAMP_MS)
  );
}

/** Which of the fields a message commands. On a reading they only pass through. */
export function commandsIn<Name extends string>(msg: Message, fields: readonly Name[]): Name[] {
  return hasNoPayload(msg) ? fields.filter((field) => msg[field] !== undefined) : [];
}

/**
 * The fields that were meant as commands, but are in the wrong case or have a payload beside them. Where all readings
 * come with frames, a bare number that equals the field is a copy of it, and no reading.
 */
export function botchedIn<Name extends string>(
  msg: Message,
  fields: readonly Name[],
  expectsFrames: () => boolean,
): Map<Name, SingleTactError> {
  const botched = new Map<Name, SingleTactError>();
  if (msg.frame !== undefined || Array.isArray(msg.payload)) return botched;
  const isCommand = hasNoPayload(msg);
  const value = toNumber(unbuffered(msg.payload));
  for (const [name, given] of Object.entries(msg)) {
    const field = fieldLike(name, fields) as Name | undefined;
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
