import { SingleTactError } from '../errors';

export interface NumberRule {
  min?: number;
  max?: number;
  /** Exclusive lower bound. */
  above?: number;
  integer?: boolean;
}

const DECIMAL = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
const HEX = /^0x[0-9a-f]+$/i;
/** `1,000` is a thousand to some people and one to others. */
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2},\d{3}$/;

/** The most bytes or characters that are read as text or JSON. */
const TEXT_LIMIT = 1_000_000;

/** MQTT and HTTP can hand text over as a buffer. Anything else stays as it is. */
export function unbuffered(value: unknown): unknown {
  if (!(value instanceof Uint8Array) || value.length > TEXT_LIMIT) return value;
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(value);
  } catch {
    return value;
  }
}

/** What JSON text or a buffer of it holds. Anything else stays as it is. */
export function fromJson(value: unknown): unknown {
  const text = unbuffered(value);
  try {
    return typeof text === 'string' && text.length <= TEXT_LIMIT ? JSON.parse(text) : text;
  } catch {
    return text;
  }
}

export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === 'string' && value.trim() === '');
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

/** A short rendering of any value, for an error message. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (value === undefined) return 'missing';
  if (Array.isArray(value)) return 'an array';
  if (ArrayBuffer.isView(value)) return 'a buffer';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/** A number, or text with one numeric meaning; otherwise NaN. */
export function toNumber(given: unknown): number {
  const value = unbuffered(given);
  if (typeof value === 'number') return value;
  if (typeof value !== 'string' || value.length > 100) return NaN;
  const text = value.trim();
  if (HEX.test(text)) return Number(text);
  return DECIMAL.test(text) && !AMBIGUOUS.test(text) ? Number(text.replace(',', '.')) : NaN;
}

function wordOf(value: unknown): string | undefined {
  const text = unbuffered(value);
  return typeof text === 'string' ? text.trim().toLowerCase() : undefined;
}

function describe({ min, max, above, integer }: NumberRule): string {
  const kind = integer ? 'a whole number' : 'a number';
  if (above !== undefined) return `${kind} above ${above}${max === undefined ? '' : ` and up to ${max}`}`;
  if (min === undefined) return kind;
  return max === undefined ? `${kind} of at least ${min}` : `${kind} from ${min} to ${max}`;
}

/** Reads what people type, and names the field when it makes no sense. */
export class FieldReader {
  constructor(private readonly code: 'INVALID_CONFIG' | 'INVALID_INPUT') {}

  error(message: string): SingleTactError {
    return new SingleTactError(this.code, message);
  }

  refuse(field: string, value: unknown, wanted: string): SingleTactError {
    const text = typeof value === 'string' ? value.trim() : '';
    let hint = '';
    if (/^\$\{.*\}$/.test(text)) hint = ' That environment variable is not set.';
    else if (AMBIGUOUS.test(text)) hint = ` Write ${text.replace(',', '')} or ${text.replace(',', '.')}.`;
    return this.error(`${field} is ${show(value)}, but must be ${wanted}.${hint}`);
  }

  number(field: string, value: unknown, rule: NumberRule = {}): number {
    const number = toNumber(value);
    const { min = -Infinity, max = Infinity, above = -Infinity } = rule;
    const fits = Number.isFinite(number) && number >= min && number <= max && number > above;
    if (!fits || (rule.integer && !Number.isInteger(number))) throw this.refuse(field, value, describe(rule));
    return number;
  }

  optionalNumber(field: string, value: unknown, rule: NumberRule = {}): number | undefined {
    return isBlank(value) ? undefined : this.number(field, value, rule);
  }

  choice<T extends string>(field: string, value: unknown, choices: readonly T[], fallback?: T): T {
    if (isBlank(value) && fallback !== undefined) return fallback;
    const text = wordOf(value);
    const choice = choices.find((candidate) => candidate.toLowerCase() === text);
    if (choice === undefined) throw this.refuse(field, value, `one of ${choices.join(', ')}`);
    return choice;
  }

  /** Trimmed text, or undefined when blank. An unset `${ENV}` arrives as that literal text, and is refused. */
  optionalText(field: string, value: unknown): string | undefined {
    if (isBlank(value)) return undefined;
    const text = typeof value === 'number' ? String(value) : unbuffered(value);
    if (typeof text !== 'string' || text.length > 4096 || text.includes('\0') || /^\s*\$\{.*\}\s*$/.test(text)) {
      throw this.refuse(field, value, 'text of at most 4096 characters');
    }
    return text.trim();
  }

  boolean(field: string, value: unknown): boolean {
    const word = typeof value === 'boolean' ? String(value) : wordOf(value);
    if (word !== 'true' && word !== 'false') throw this.refuse(field, value, 'true or false');
    return word === 'true';
  }

  /** An object, or JSON text of one. Its keys may be in any case, and one that is not among `keys` is refused. */
  record<Key extends string>(field: string, value: unknown, keys: readonly Key[]): Partial<Record<Key, unknown>> {
    const given = fromJson(value);
    if (!isRecord(given)) throw this.refuse(field, value, `an object with any of ${keys.join(', ')}`);
    const record: Partial<Record<Key, unknown>> = {};
    for (const [name, item] of Object.entries(given)) {
      const key = this.choice(`A key of ${field}`, name, keys);
      if (key in record) throw this.error(`${field} has ${key} twice. Keep one.`);
      record[key] = item;
    }
    return record;
  }
}

/** For a node's properties and the library's options. */
export const property = new FieldReader('INVALID_CONFIG');
/** For messages and the library's arguments. */
export const input = new FieldReader('INVALID_INPUT');
