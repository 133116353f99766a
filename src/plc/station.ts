/** What the handshake needs of a health message and of a result. Both come over wires, and are checked. */
import { type Verdict } from '../judging/result';
import { input, isRecord } from '../options/fields';
import { VERDICTS } from '../station/entry';
import { type Reason, REASON_NUMBERS } from './words';

type Fields = Record<string, unknown>;

/** One sensor of one monitor. Each gives a result for every part. */
export interface Judge {
  monitor: string;
  /** Its topic and address. */
  sensor: string;
  bySignal: boolean;
  pressing: boolean;
  /** Its latest cycle or press, by which a result can be told to be that one's. */
  latest?: number;
  recipe?: string;
  number?: number;
}

export interface Station {
  ready: boolean;
  locked: boolean;
  setup: boolean;
  judges: Judge[];
  /** Changes whenever a recipe that was refused may have become one to choose. */
  recipes: string;
}

export interface Outcome {
  verdict: Verdict;
  reason: Reason;
  peak: number;
}

export interface Result extends Outcome {
  sensor: string;
  /** The cycle or press that it is for, as in `Judge.latest`. */
  of: number;
  /** False for a part that got no press, which is for no cycle or press. */
  pressed: boolean;
  recipe?: string;
  /** The same for a result that comes twice, as over two wires. */
  print: string;
}

const numberIn = (value: unknown): number | undefined => (Number.isFinite(value) ? (value as number) : undefined);
const textIn = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
const sensorOf = (topic: unknown, address: unknown): string => `${address} ${topic ?? ''}`;

export function isHealth(payload: unknown): payload is Fields & { judging: unknown[] } {
  return isRecord(payload) && Array.isArray(payload.judging);
}

export function isResult(payload: unknown): payload is Fields {
  return isRecord(payload) && 'verdict' in payload;
}

export function readStation(health: Fields & { judging: unknown[] }): Station {
  const entries = health.judging.filter(isRecord);
  const judges = entries.map((entry): Judge => ({
    monitor: String(entry.node),
    sensor: sensorOf(entry.topic, entry.address),
    bySignal: entry.cycleBy === 'signal',
    pressing: entry.pressing === true,
    latest: numberIn(entry.cycleBy === 'signal' ? entry.cycle : entry.lastStart),
    recipe: textIn(entry.recipe),
    number: numberIn(entry.number),
  }));
  return {
    ready: health.ready === true && judges.length > 0,
    locked: health.locked === true,
    setup: health.setup === true,
    judges,
    recipes: JSON.stringify(entries.map(({ recipes, recipe }) => [recipes, recipe])),
  };
}

export function readResult(topic: unknown, result: Fields): Result {
  const verdict = input.choice("The result's verdict", result.verdict, VERDICTS);
  const reason = Object.hasOwn(REASON_NUMBERS, String(result.reason)) ? (result.reason as Reason) : 'other';
  const of = numberIn(result.cycle) ?? input.number("The result's start", result.start, { min: 0 });
  const sensor = sensorOf(topic, result.address);
  return {
    ...(result.setup === true && verdict === 'ok' ? { verdict: 'unknown', reason: 'setup' } : { verdict, reason }),
    peak: numberIn(result.peak) ?? 0,
    sensor,
    of,
    pressed: result.peak !== null || result.cycle !== undefined,
    recipe: textIn(result.recipe),
    print: JSON.stringify([sensor, of, reason, result.peak, result.limits, result.envelopeId]),
  };
}
