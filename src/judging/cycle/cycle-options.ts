import { type FieldReader, fromJson, isBlank, toNumber } from '../../options/fields';
import type { Limits, Window } from '../result';

export const WINDOW_LIMIT = 16;
export const MS_RULE = { min: 0, max: 86_400_000 };
const SETTLE_RULE = { min: 0, max: 10_000 };
const MAX_MISSED_RULE = { min: 0, integer: true };

/** What a recipe can set. */
export const CYCLE_PROPERTIES = [
  'trigger',
  'hysteresis',
  'low',
  'high',
  'minDuration',
  'maxDuration',
  'maxMissed',
  'zeroTolerance',
  'windows',
  'timeout',
  'partTimeout',
  'curve',
  'settle',
  'requirePart',
  'requireEnvelope',
  'lockOnFailure',
] as const;

export const CYCLE_BY = ['force', 'signal'] as const;
export type CycleBy = (typeof CYCLE_BY)[number];

/** A bound that is not set is infinite. */
export interface Band {
  low: number;
  high: number;
  hysteresis: number;
  timeout: number;
}

export interface CycleOptions extends Band {
  trigger: number;
  maxMissed: number;
  minDuration: number;
  maxDuration: number;
  zeroTolerance?: number;
  windows: Window[];
  partTimeout: number;
  curve: boolean;
  settle: number;
  requirePart: boolean;
  requireEnvelope: boolean;
  lockOnFailure: boolean;
}

export function parseBand(
  reader: FieldReader,
  given: Record<string, unknown>,
): Omit<Band, 'hysteresis'> & { hysteresis?: number } {
  const low = reader.optionalNumber('low', given.low) ?? -Infinity;
  const high = reader.optionalNumber('high', given.high) ?? Infinity;
  const hysteresis = reader.optionalNumber('hysteresis', given.hysteresis, { min: 0 });
  const timeout = (reader.optionalNumber('timeout', given.timeout, MS_RULE) ?? 2000) || Infinity;
  if (low > high) throw reader.refuse('low', low, `no more than high (${high})`);
  return { low, high, hysteresis, timeout };
}

/** A list that may also come as JSON text, as it does from an environment variable. */
export function listOf(reader: FieldReader, field: string, given: unknown, limit: number): unknown[] {
  const list = isBlank(given) ? [] : fromJson(given);
  if (!Array.isArray(list) || list.length > limit) throw reader.refuse(field, given, `a list of at most ${limit}`);
  return Array.from(list);
}

function parseWindows(reader: FieldReader, given: unknown, maxDuration: number): Window[] {
  return listOf(reader, 'windows', given, WINDOW_LIMIT).flatMap((item, i) => {
    const name = `windows row ${i + 1}`;
    const row = reader.record(name, item, ['from', 'to', 'low', 'high']);
    if (Object.values(row).every(isBlank)) return [];
    const from = reader.number(`${name}: from`, row.from, { min: 0, max: Math.min(maxDuration, MS_RULE.max) });
    const to = reader.number(`${name}: to`, row.to, { min: from, max: MS_RULE.max });
    const low = reader.optionalNumber(`${name}: low`, row.low);
    const high = reader.optionalNumber(`${name}: high`, row.high, { min: low });
    if (low === undefined && high === undefined)
      throw reader.error(`${name} has neither low nor high. Enter one, or remove the row.`);
    return { from, to, ...(low !== undefined && { low }), ...(high !== undefined && { high }) };
  });
}

/** A level, or a share of the trigger such as `30%`, which suits every unit. */
function parseZeroTolerance(reader: FieldReader, given: unknown, trigger: number): number | undefined {
  if (isBlank(given)) return undefined;
  const percent = typeof given === 'string' && given.trim().endsWith('%');
  const tolerance = percent
    ? Number(((toNumber(given.trim().slice(0, -1)) * trigger) / 100).toPrecision(12))
    : toNumber(given);
  if (!(tolerance > 0 && tolerance < Infinity))
    throw reader.refuse('zeroTolerance', given, 'a number above 0, or a share of the trigger such as 30%');
  return tolerance;
}

export function parseCycleOptions(reader: FieldReader, given: Record<string, unknown>): CycleOptions {
  const { low, high, hysteresis, timeout } = parseBand(reader, given);
  const trigger = reader.number('trigger', given.trigger, { above: 0 });
  if ((hysteresis ?? 0) >= trigger)
    throw reader.refuse('hysteresis', hysteresis, `less than trigger (${trigger}), or a press would never end`);
  if (trigger > high) throw reader.refuse('trigger', trigger, `no more than high (${high}), or every press would fail`);
  const maxDuration = reader.optionalNumber('maxDuration', given.maxDuration, MS_RULE) || Infinity;
  const minDuration = reader.optionalNumber('minDuration', given.minDuration, MS_RULE) ?? 0;
  if (minDuration > maxDuration)
    throw reader.refuse('minDuration', minDuration, `no more than maxDuration (${maxDuration})`);
  const isSet = (field: string): boolean => !isBlank(given[field]) && reader.boolean(field, given[field]);
  return {
    low,
    high,
    timeout,
    trigger,
    minDuration,
    maxDuration,
    hysteresis: hysteresis ?? trigger / 10,
    maxMissed: reader.optionalNumber('maxMissed', given.maxMissed, MAX_MISSED_RULE) ?? 2,
    zeroTolerance: parseZeroTolerance(reader, given.zeroTolerance, trigger),
    windows: parseWindows(reader, given.windows, maxDuration),
    partTimeout: reader.optionalNumber('partTimeout', given.partTimeout, MS_RULE) || Infinity,
    curve: given.curve === true || given.curve === 'true',
    settle: reader.optionalNumber('settle', given.settle, SETTLE_RULE) ?? 0,
    requirePart: isSet('requirePart'),
    requireEnvelope: isSet('requireEnvelope'),
    lockOnFailure: isSet('lockOnFailure'),
  };
}

export function limitsOf({
  trigger,
  low,
  high,
  minDuration,
  maxDuration,
  zeroTolerance,
  windows,
}: CycleOptions): Limits {
  const set = Object.entries({ low, high, minDuration: minDuration || undefined, maxDuration, zeroTolerance }).filter(
    ([, limit]) => Number.isFinite(limit),
  );
  return { trigger, ...Object.fromEntries(set), ...(windows.length > 0 && { windows: structuredClone(windows) }) };
}

/** A longest duration alone does not count: it guards against a stuck press, and says nothing of the force. */
export function checksNothing({ low, high, minDuration, windows }: CycleOptions): boolean {
  return low === -Infinity && high === Infinity && minDuration === 0 && windows.length === 0;
}
