import type { CycleResult, Verdict } from '../judging/result';
import { topicOf } from '../measurement/topics';
import { fromJson, input, isBlank, isRecord } from '../options/fields';
import { addressIn, type Source } from './names';

export const VERDICTS = ['ok', 'nok', 'unknown'] as const;
export type Counts = Record<Verdict, number>;

/** Characters of JSON. The longest curve and envelope take a twentieth of it. */
const SIZE_LIMIT = 1_000_000;
/** The year 9999. */
export const LAST_TIME = 253_402_300_799_999;
/** What storing, finding and publishing add to a result. They are no part of it when it comes round again. */
const ADDED = ['id', 'total', 'stored', 'topic'];
/** A flow may use one of these names for a field of its own. */
const ADDED_TOGETHER = ['id', 'attempt', 'previous'];

/** A result, checked and ready for the database. */
export interface Entry extends Source {
  /** The id that it says it was stored under. It is then the same result, whatever a flow has added to it since. */
  id?: number;
  start: number;
  verdict: Verdict;
  reason?: string;
  peak?: number;
  peakAt?: number;
  unit?: string;
  low?: number;
  high?: number;
  part?: string;
  recipe?: string;
  envelopeId?: string;
  setup?: boolean;
  /** JSON: all of the result but its curve and envelope. */
  result: string;
  /** JSON: `[[time, value], …]`. */
  curve?: string;
  /** JSON: `[[time, low, high], …]`. */
  envelope?: string;
}

/** For a part that its sensor has judged before. */
export interface Attempt {
  attempt: number;
  previous: Verdict;
}

export type StoredResult = Partial<CycleResult & Attempt & Pick<Entry, 'envelopeId' | 'setup'>> & {
  id: number;
  topic: string;
  total: number;
};

type Press = { start: number; peakAt?: number | null };

/** Whether two results of one sensor are two monitors' verdicts on one press. Their triggers may differ. */
export function isSamePress(a: Press, b: Press): boolean {
  return a.start === b.start || (a.peakAt === b.peakAt && Number(a.peakAt) >= Math.max(a.start, b.start));
}

export const CURVE_FIELDS = ['time', 'value'];
export const ENVELOPE_FIELDS = ['time', 'low', 'high'];

function packPoints(name: string, points: unknown, fields: string[]): string | undefined {
  if (points === undefined || points === null) return undefined;
  const isPoint = (point: unknown): boolean =>
    isRecord(point) && fields.every((field) => Number.isFinite(point[field]));
  if (!Array.isArray(points) || !points.every(isPoint))
    throw input.refuse(`The result's ${name}`, points, `an array of {${fields.join(', ')}}`);
  return JSON.stringify(points.map((point: Record<string, number>) => fields.map((field) => point[field])));
}

export function unpackPoints(json: string, fields: string[]): Record<string, number>[] {
  return (JSON.parse(json) as number[][]).map((point) =>
    Object.fromEntries(fields.map((field, i) => [field, point[i]])),
  );
}

export function sizeOf({ result, curve = '', envelope = '' }: Entry): number {
  return result.length + curve.length + envelope.length;
}

/** A monitor's result from a message, without what an earlier pass through the station added. */
export function readResult(payload: unknown, messageTopic: unknown): { result: Record<string, unknown>; entry: Entry } {
  const given = fromJson(payload);
  if (!isRecord(given) || !('verdict' in given))
    throw input.refuse('msg.payload', payload, 'the result of a monitor node in cycle mode');
  const added = ADDED_TOGETHER.every((key) => key in given) ? [...ADDED, ...ADDED_TOGETHER] : ADDED;
  const result = Object.fromEntries(Object.entries(given).filter(([key]) => !added.includes(key)));
  const { curve, envelope, ...summary } = result;
  const limits = isRecord(result.limits) ? result.limits : {};
  const text = (field: string): string | undefined => input.optionalText(`The result's ${field}`, result[field]);
  const topic = topicOf(isBlank(given.topic) ? messageTopic : given.topic);
  const entry: Entry = {
    topic,
    address:
      input.optionalNumber("The result's address", result.address, { min: 0, max: 127, integer: true }) ??
      addressIn(topic),
    start: input.number("The result's start", result.start, { min: 0, max: LAST_TIME }),
    verdict: input.choice("The result's verdict", result.verdict, VERDICTS),
    reason: text('reason'),
    peak: input.optionalNumber("The result's peak", result.peak),
    peakAt: typeof result.peakAt === 'number' ? result.peakAt : undefined,
    unit: text('unit'),
    low: input.optionalNumber("The result's limits.low", limits.low),
    high: input.optionalNumber("The result's limits.high", limits.high),
    part: nameOf('part', result.part),
    recipe: nameOf('recipe', result.recipe),
    envelopeId: typeof result.envelopeId === 'string' ? result.envelopeId : undefined,
    setup: result.setup === true,
    result: JSON.stringify(summary),
    curve: packPoints('curve', curve, CURVE_FIELDS),
    envelope: packPoints('envelope', envelope, ENVELOPE_FIELDS),
  };
  if (sizeOf(entry) > SIZE_LIMIT)
    throw input.error(`The result is larger than ${SIZE_LIMIT} characters of JSON. Take out what was added to it.`);
  return { result, entry };
}

/** A part or a recipe is whatever text it was given as, also text that looks like `${ENV}`. */
function nameOf(field: string, value: unknown): string | undefined {
  if (isBlank(value)) return undefined;
  if (typeof value !== 'string' && typeof value !== 'number')
    throw input.refuse(`The result's ${field}`, value, 'text');
  return String(value).trim();
}
