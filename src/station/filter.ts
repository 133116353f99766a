import type { Verdict } from '../judging/result';
import { fromJson, input, isBlank, isRecord, toNumber, unbuffered } from '../options/fields';
import { LAST_TIME, VERDICTS } from './entry';

export interface Filter {
  /** Epoch milliseconds, both included, held against a result's `start`. */
  from?: number;
  to?: number;
  verdict?: Verdict;
  part?: string;
  recipe?: string;
  topic?: string;
  partStartsWith?: string;
  /** The results of set-up and teaching, in place of all others. */
  setup?: boolean;
}

export interface Page extends Filter {
  limit: number;
  before?: number;
}

export type EventPage = Pick<Page, 'from' | 'to' | 'limit' | 'before'>;

const FILTER_KEYS = ['from', 'to', 'verdict', 'part', 'partStartsWith', 'recipe', 'topic', 'setup'] as const;
const PAGE_LIMIT = 10_000;
const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/i;
/** A smaller number is a year, a date without dashes, or seconds: as milliseconds it would be before March 1973. */
const FIRST_TIME = 1e11;
const LONGEST_STEP_MS = 7_200_000;

/** When summer time ends, a local time comes twice. Date.parse gives the first. */
function lastOccurrence(time: number): number {
  const offsetAt = (each: number): number => new Date(each).getTimezoneOffset() * 60_000;
  const after = offsetAt(time + LONGEST_STEP_MS);
  const later = time + after - offsetAt(time);
  return later > time && offsetAt(later) === after ? later : time;
}

/** Text without a zone is local time. A date alone stands for its start or its end. */
function parseIsoTime(text: string, field: 'from' | 'to'): number {
  const [, date, time, zone = ''] = ISO_TIME.exec(text.trim()) ?? [];
  // Date.parse takes 30 February for a day in March.
  if (date === undefined || !new Date(date).toJSON()?.startsWith(date)) return NaN;
  if (field === 'to' && time === undefined) {
    const [year, month, day] = date.split('-').map(Number);
    return Number(new Date(year, month - 1, day + 1)) - 1;
  }
  const parsed = Date.parse(`${date}T${time ?? '00:00'}${zone.toUpperCase()}`);
  return field === 'to' && !zone ? lastOccurrence(parsed) : parsed;
}

function readTime(field: 'from' | 'to', given: unknown): number | undefined {
  const value = unbuffered(given);
  if (isBlank(value)) return undefined;
  // A Date from a function node belongs to another realm, so instanceof would miss it.
  let time = Object.prototype.toString.call(value) === '[object Date]' ? Number(value) : toNumber(value);
  if (time > 0 && time < FIRST_TIME) time = NaN;
  else if (Number.isNaN(time) && typeof value === 'string') time = parseIsoTime(value, field);
  if (!(Math.abs(time) <= LAST_TIME))
    throw input.refuse(field, given, 'epoch milliseconds, or ISO text such as 2026-03-01 or 2026-03-01T06:00');
  return time;
}

function readText(field: string, given: unknown): string | undefined {
  const value = unbuffered(given);
  if (isBlank(value)) return undefined;
  if (typeof value !== 'string' && typeof value !== 'number') throw input.refuse(field, given, 'text');
  return String(value).trim();
}

function fieldsOf<Key extends string>(payload: unknown, keys: readonly Key[]): Partial<Record<Key, unknown>> {
  return isBlank(unbuffered(payload)) ? {} : input.record('msg.payload', payload, keys);
}

function filterOf(fields: Partial<Record<(typeof FILTER_KEYS)[number], unknown>>): Filter {
  const from = readTime('from', fields.from);
  const to = readTime('to', fields.to);
  if (from !== undefined && to !== undefined && from > to) throw input.error('from is later than to. Swap them.');
  return {
    from,
    to,
    verdict: isBlank(fields.verdict) ? undefined : input.choice('verdict', fields.verdict, VERDICTS),
    part: readText('part', fields.part),
    recipe: readText('recipe', fields.recipe),
    topic: readText('topic', fields.topic),
    partStartsWith: readText('partStartsWith', fields.partStartsWith),
    setup: !isBlank(fields.setup) && input.boolean('setup', fields.setup),
  };
}

export function readFilter(payload: unknown): Filter {
  return filterOf(fieldsOf(payload, FILTER_KEYS));
}

function pageOf(payload: unknown, keys: readonly (typeof FILTER_KEYS)[number][]): Page {
  const fields = fieldsOf(payload, [...keys, 'limit', 'before']);
  return {
    ...filterOf(fields),
    limit: input.optionalNumber('limit', fields.limit, { min: 1, max: PAGE_LIMIT, integer: true }) ?? 100,
    before: input.optionalNumber('before', fields.before, { min: 1, integer: true }),
  };
}

export function readPage(payload: unknown): Page {
  return pageOf(payload, FILTER_KEYS);
}

export function readEventPage(payload: unknown): EventPage {
  return pageOf(payload, ['from', 'to']);
}

/** `{filename}`, as a backup gives it, or the name alone. Undefined asks for the latest. */
export function readFilename(payload: unknown): string | undefined {
  const given = fromJson(payload);
  const name = isRecord(given) ? input.record('msg.payload', given, ['filename']).filename : given;
  if (typeof name === 'number') throw input.refuse('msg.payload', name, "a backup's name, or nothing for the latest");
  return input.optionalText('filename', name);
}

/** `{id}`, which a row from `find` also is, or the id alone. */
export function readId(payload: unknown): number {
  const given = fromJson(payload);
  const id = isRecord(given) ? Object.entries(given).find(([key]) => key.toLowerCase() === 'id')?.[1] : given;
  return input.number('id', id, { min: 1, integer: true });
}
