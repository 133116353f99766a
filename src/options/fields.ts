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
export function toNumber(value: unknown): number {
  if (typeof value === 'number') return value;
  if (typeof value !== 'string' || value.length > 100) return NaN;
  const text = value.trim();
  if (HEX.test(text)) return Number(text);
  return DECIMAL.test(text) && !AMBIGUOUS.test(text) ? Number(text.replace(',', '.')) : NaN;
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
    const text = typeof value === 'string' ? value.trim().toLowerCase() : undefined;
    const choice = choices.find((candidate) => candidate.toLowerCase() === text);
    if (choice === undefined) throw this.refuse(field, value, `one of ${choices.join(', ')}`);
    return choice;
  }

  /** Trimmed text, or undefined when blank. An unset `${ENV}` arrives as that literal text, and is refused. */
  optionalText(field: string, value: unknown): string | undefined {
    if (isBlank(value)) return undefined;
    const text = typeof value === 'number' ? String(value) : value;
    if (typeof text !== 'string' || text.length > 4096 || text.includes('\0') || /^\s*\$\{.*\}\s*$/.test(text)) {
      throw this.refuse(field, value, 'text of at most 4096 characters');
    }
    return text.trim();
  }

  boolean(field: string, value: unknown): boolean {
    if (typeof value !== 'boolean') throw this.refuse(field, value, 'true or false');
    return value;
  }
}

/** For a node's properties and the library's options. */
export const property = new FieldReader('INVALID_CONFIG');
/** For messages and the library's arguments. */
export const input = new FieldReader('INVALID_INPUT');
