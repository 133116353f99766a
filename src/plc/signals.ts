/** What a PLC says. All of it is levels. */
import { fromJson, input, isBlank, isRecord, unbuffered } from '../options/fields';

export const SIGNAL_BITS = ['cycle', 'tare', 'acknowledge'] as const;
const NUMBERS = ['recipe', 'heartbeat', 'taken'] as const;
const FIXED_WORDS = 4;
const PART_WORDS = 16;
const WORD = { min: 0, max: 0xffff, integer: true };

export type SignalBit = (typeof SIGNAL_BITS)[number];

export interface Signals extends Record<SignalBit, boolean>, Record<(typeof NUMBERS)[number], number> {
  /** Empty for none. */
  part: string;
}

/** A PLC's bit may come as a boolean or as a number. */
function levelOf(name: string, value: unknown, max = WORD.max): number {
  const given = unbuffered(value);
  if (given === true || given === 'true') return 1;
  if (given === undefined || given === false || given === 'false') return 0;
  return input.number(name, given, { ...WORD, max });
}

/** What follows a NUL is left over from a longer text. */
function partOf(text: string): string {
  const part = text.split('\0')[0].trim();
  if (/[^ -~]/.test(part) || part.length > 2 * PART_WORDS)
    throw input.refuse(
      "The PLC's part",
      part,
      `up to ${2 * PART_WORDS} characters of ASCII, padded with NUL or spaces`,
    );
  return part;
}

function fromWords(given: unknown[]): Signals {
  if (given.length < FIXED_WORDS)
    throw input.error(
      `The PLC's signals have ${given.length} words, but need ${FIXED_WORDS}, or ${FIXED_WORDS + PART_WORDS} with a part. Read more registers.`,
    );
  const [bits, recipe, heartbeat, taken, ...text] = Array.from(given.slice(0, FIXED_WORDS + PART_WORDS), (word, i) =>
    input.number(`Word ${i} from the PLC`, word, WORD),
  );
  if (bits >> SIGNAL_BITS.length !== 0)
    throw input.error(
      `Word 0 from the PLC is ${bits}, but only its bits 0 to 2 have a meaning. Check the first register's address, and the order of the bytes.`,
    );
  const [cycle, tare, acknowledge] = SIGNAL_BITS.map((_, bit) => (bits & (1 << bit)) !== 0);
  const part = partOf(String.fromCharCode(...text.flatMap((word) => [word >> 8, word & 0xff])));
  return { cycle, tare, acknowledge, recipe, heartbeat, taken, part };
}

function fromNames(payload: Record<string, unknown>): Signals {
  const given = input.record("the PLC's signals", payload, [...SIGNAL_BITS, ...NUMBERS, 'part']);
  const [cycle, tare, acknowledge] = SIGNAL_BITS.map((name) => levelOf(`The PLC's ${name}`, given[name], 1) === 1);
  const [recipe, heartbeat, taken] = NUMBERS.map((name) => levelOf(`The PLC's ${name}`, given[name]));
  const text = isBlank(given.part) ? '' : unbuffered(given.part);
  if (typeof text !== 'string' && typeof text !== 'number') throw input.refuse("The PLC's part", text, 'text');
  return { cycle, tare, acknowledge, recipe, heartbeat, taken, part: partOf(String(text)) };
}

/** From words, as an array or as a buffer with the high byte first, or from an object with their names. */
export function readSignals(payload: unknown): Signals {
  if (payload instanceof Uint8Array) {
    const length = Math.min(payload.length >> 1, FIXED_WORDS + PART_WORDS);
    return fromWords(Array.from({ length }, (_, i) => (payload[2 * i] << 8) | payload[2 * i + 1]));
  }
  const given = payload instanceof Uint16Array ? [...payload] : fromJson(payload);
  if (Array.isArray(given)) return fromWords(given);
  if (isRecord(given) && Object.keys(given).length > 0) return fromNames(given);
  throw input.refuse('msg.payload', payload, "the PLC's words or signals, a result, or a health node's message");
}
