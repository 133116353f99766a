import { withCode } from '../../errors';
import { type Command, unreadable } from '../../judging/cycle/command';
import { fromJson, input, isRecord, show, unbuffered } from '../../options/fields';
import type { CommandTopic } from './topics';

const BYTE_LIMIT = 100_000;

/** What a message on a command topic asks for. */
export interface Request {
  kind: CommandTopic;
  /** As the sender named it. */
  sensor?: string;
  command: Command;
}

/** `topic` is `kind` or `sensor/kind`. */
export function partsOf(topic: string): Pick<Request, 'kind' | 'sensor'> {
  const [kind, sensor] = topic.split('/').reverse() as [CommandTopic, string?];
  return { kind, sensor };
}

function textOf(kind: CommandTopic, payload: Buffer): string {
  const decoded = payload.length <= BYTE_LIMIT ? unbuffered(payload) : payload;
  if (typeof decoded !== 'string' || decoded.trim() === '')
    throw input.refuse(`A ${kind} command`, decoded, `UTF-8 text of at most ${BYTE_LIMIT} bytes`);
  return decoded.trim();
}

function tare(text: string, sensor?: string): Omit<Request, 'kind'> {
  const [, word, named] = /^(true|false)\s*(\S+)?$/i.exec(text) ?? [];
  if (!word || (named && sensor !== undefined))
    throw input.error(
      `A tare command must be true or false, and may go on with an address: "true 8". This one is ${show(text)}.`,
    );
  return { sensor: sensor ?? named, command: { tare: word.toLowerCase() === 'true' } };
}

function acknowledge(text: string): Command {
  if (text.toLowerCase() !== 'true') throw input.refuse('An acknowledge command', text, 'true');
  return { acknowledge: true };
}

/** A name such as 10 or true stays text. The monitor checks the recipe. */
function recipe(text: string): Command {
  const parsed = fromJson(text);
  return { recipe: parsed === null || isRecord(parsed) ? parsed : text };
}

/**
 * Throws for a tare or an acknowledge that cannot be read. Such a recipe or part is still a command, for the monitor to
 * refuse: the product has changed or another part has come, whatever its name is.
 */
export function readRequest(topic: string, payload: Buffer): Request {
  const { kind, sensor } = partsOf(topic);
  if (kind === 'tare') return { kind, ...tare(textOf(kind, payload), sensor) };
  if (kind === 'acknowledge') return { kind, sensor, command: acknowledge(textOf(kind, payload)) };
  try {
    const text = textOf(kind, payload);
    return { kind, sensor, command: kind === 'part' ? { part: text } : recipe(text) };
  } catch (error) {
    const why = unreadable(withCode(error, 'INVALID_INPUT').message);
    return { kind, sensor, command: kind === 'part' ? { part: why } : { recipe: why } };
  }
}
