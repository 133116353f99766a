import { LAST_TIME } from '../entry';
import type { Filter } from '../filter';
import type { Connection, Value } from './connection';
import { BLOCK } from './schema';

const WHOLE_TEXTS = ['part', 'verdict', 'recipe', 'topic'] as const;
/** Up to this many parts with one start, the index is quicker than reading their blocks. */
const FEW_PARTS = 250;
/** Past this many, no block is ruled out. */
const MANY_PARTS = 20_000;
/** Sorts after all text. */
const LAST_CHARACTER = '\u{10FFFF}';

/** The index that leaves the fewest rows, as a rule. SQLite has no figures to choose by. */
function indexFor({ part, verdict, recipe, topic }: Filter, hasFewParts: boolean): string {
  if (part !== undefined || hasFewParts) return 'INDEXED BY results_part';
  if (verdict !== undefined && verdict !== 'ok') return 'INDEXED BY results_verdict';
  if (recipe !== undefined) return 'INDEXED BY results_recipe';
  if (topic !== undefined) return 'INDEXED BY results_topic';
  return verdict === undefined ? 'NOT INDEXED' : 'INDEXED BY results_verdict';
}

function numbersFrom(db: Connection, sql: string, ...values: Value[]): number[] {
  return JSON.parse(db.value(`SELECT json_group_array(n) FROM (${sql})`, ...values) as string) as number[];
}

/** A filter's rows, block by block. Times need not rise with ids, since a clock can be set back. */
export class Selection {
  /** The first id of each block that may hold some, rising. */
  readonly blocks: number[];
  readonly sql: string;
  private readonly values: Value[];
  private readonly lastId: number;

  constructor(db: Connection, filter: Filter, before = Infinity) {
    const { from = -LAST_TIME, to = LAST_TIME, partStartsWith } = filter;
    const fields = WHOLE_TEXTS.filter((field) => filter[field] !== undefined);
    const range = partStartsWith === undefined ? [] : [partStartsWith, partStartsWith + LAST_CHARACTER];
    const inRange = 'part >= ? AND part < ?';
    const parts =
      partStartsWith === undefined
        ? undefined
        : numbersFrom(db, `SELECT id / ${BLOCK} AS n FROM results WHERE ${inRange} LIMIT ${MANY_PARTS}`, ...range);
    const withParts = parts && parts.length < MANY_PARTS ? new Set(parts) : undefined;
    this.lastId = Math.min(before - 1, db.value<number>('SELECT max(id) FROM results') ?? 0);
    this.blocks = numbersFrom(db, 'SELECT block AS n FROM blocks WHERE latest >= ? AND earliest <= ?', from, to)
      .filter((block) => withParts?.has(block) ?? true)
      .map((block) => block * BLOCK)
      .filter((first) => first <= this.lastId)
      .sort((a, b) => a - b);
    const conditions = [
      'id BETWEEN ? AND ? AND start BETWEEN ? AND ?',
      filter.setup ? 'setup' : 'setup IS NULL',
      ...fields.map((field) => `${field} = ?`),
      ...(parts ? [inRange] : []),
    ];
    const index = indexFor(filter, parts !== undefined && parts.length <= FEW_PARTS);
    this.sql = `FROM results ${index} WHERE ${conditions.join(' AND ')}`;
    this.values = [from, to, ...fields.map((field) => filter[field]), ...range];
  }

  valuesFor(first: number): Value[] {
    return [first, Math.min(first + BLOCK - 1, this.lastId), ...this.values];
  }
}
