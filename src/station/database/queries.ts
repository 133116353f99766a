import type { Verdict } from '../../judging/result';
import { input } from '../../options/fields';
import { CSV_HEADER, csvRow } from '../csv';
import { CURVE_FIELDS, ENVELOPE_FIELDS, LAST_TIME, type StoredResult, unpackPoints } from '../entry';
import type { Filter, Page } from '../filter';
import { type Statistics, Tally } from '../statistics';
import type { Connection, Value } from './connection';
import { BLOCK } from './schema';

/** Work that stops at each `yield`, so that a write never waits for all of it. */
export type Steps<T> = Generator<void, T>;

export interface ResultRow {
  id: number;
  topic: string;
  total: number;
  result: string;
}

/** About 50 MB of text. */
const EXPORT_LIMIT = 250_000;
const ROWS_PER_STEP = 250;

export function resultOf({ id, topic, total, result }: ResultRow): StoredResult {
  return { id, topic, total, ...(JSON.parse(result) as object) };
}

/** The index that leaves the fewest rows, as a rule. SQLite has no figures to choose by. */
function indexFor({ part, verdict, recipe, topic }: Filter): string {
  if (part !== undefined) return 'INDEXED BY results_part';
  if (verdict !== undefined && verdict !== 'ok') return 'INDEXED BY results_verdict';
  if (recipe !== undefined) return 'INDEXED BY results_recipe';
  if (topic !== undefined) return 'INDEXED BY results_topic';
  return verdict === undefined ? 'NOT INDEXED' : 'INDEXED BY results_verdict';
}

/** A filter's rows, block by block. Times need not rise with ids, since a clock can be set back. */
class Selection {
  /** The first id of each block that may hold some, rising. */
  readonly blocks: number[];
  readonly sql: string;
  private readonly values: Value[];
  private readonly lastId: number;

  constructor(db: Connection, filter: Filter, before = Infinity) {
    const { from = -LAST_TIME, to = LAST_TIME } = filter;
    const fields = (['part', 'verdict', 'recipe', 'topic'] as const).filter((field) => filter[field] !== undefined);
    this.lastId = Math.min(before - 1, db.value<number>('SELECT max(id) FROM results') ?? 0);
    const blocks = db.value<string>(
      'SELECT json_group_array(block) FROM blocks WHERE latest >= ? AND earliest <= ?',
      from,
      to,
    ) as string;
    this.blocks = (JSON.parse(blocks) as number[])
      .map((block) => block * BLOCK)
      .filter((first) => first <= this.lastId)
      .sort((a, b) => a - b);
    this.sql = `FROM results ${indexFor(filter)} WHERE id BETWEEN ? AND ? AND start BETWEEN ? AND ? ${fields.map((field) => `AND ${field} = ?`).join(' ')}`;
    this.values = [from, to, ...fields.map((field) => filter[field])];
  }

  valuesFor(first: number): Value[] {
    return [first, Math.min(first + BLOCK - 1, this.lastId), ...this.values];
  }
}

export function* find(db: Connection, page: Page): Steps<StoredResult[]> {
  const selection = new Selection(db, page, page.before);
  const sql = `SELECT id, topic, total, result ${selection.sql} ORDER BY id DESC LIMIT ?`;
  const found: StoredResult[] = [];
  for (const block of selection.blocks.toReversed()) {
    found.push(...db.rows<ResultRow>(sql, ...selection.valuesFor(block), page.limit - found.length).map(resultOf));
    if (found.length === page.limit) break;
    yield;
  }
  return found;
}

export function get(db: Connection, id: number): StoredResult {
  const [row] = db.rows<ResultRow & { curve: string | null; envelope: string | null }>(
    'SELECT id, topic, total, result, points AS curve, envelope FROM results LEFT JOIN curves USING (id) WHERE id = ?',
    id,
  );
  if (!row)
    throw input.error(
      `There is no result with id ${id}. It may have passed the station's keepDays or maxMegabytes. Take an id from find.`,
    );
  return Object.assign(
    resultOf(row),
    row.curve && { curve: unpackPoints(row.curve, CURVE_FIELDS) },
    row.envelope && { envelope: unpackPoints(row.envelope, ENVELOPE_FIELDS) },
  );
}

/**
 * JSON text crosses from the addon several times faster than rows would. Writing numbers into it is most of the work,
 * so a row whose unit and limits are the given ones has null for them.
 */
const COLUMNS_FOR_STATS = `
  json_group_array(verdict) AS verdicts, json_group_array(peak) AS peaks, json_group_array(sensor) AS sensors,
  json_group_array(iif(unit IS ? AND low IS ? AND high IS ?, NULL, json_array(unit, low, high))) AS terms`;

export function* stats(db: Connection, filter: Filter): Steps<Statistics> {
  type Terms = [unit: string | null, low: number | null, high: number | null];
  const selection = new Selection(db, filter);
  const sql = `SELECT ${COLUMNS_FOR_STATS} FROM (SELECT verdict, peak, sensor, unit, low, high ${selection.sql} ORDER BY id)`;
  const tally = new Tally();
  let usual: Terms = [null, null, null];
  for (const block of selection.blocks) {
    const [columns] = db.rows<Record<string, string>>(sql, ...usual, ...selection.valuesFor(block));
    const peaks = JSON.parse(columns.peaks) as (number | null)[];
    const sensors = JSON.parse(columns.sensors) as string[];
    const terms = JSON.parse(columns.terms) as (Terms | null)[];
    (JSON.parse(columns.verdicts) as Verdict[]).forEach((verdict, i) => {
      const [unit, low, high] = terms[i] ?? usual;
      tally.add({ verdict, peak: peaks[i], sensor: sensors[i], unit, low, high });
    });
    usual = terms.at(-1) ?? usual;
    yield;
  }
  return tally.result();
}

/** The file, in pieces of a few hundred lines. */
export function* exportCsv(db: Connection, filter: Filter, station: string): Steps<string[]> {
  const selection = new Selection(db, filter);
  let count = 0;
  for (const block of selection.blocks) {
    count += db.value(`SELECT count(*) ${selection.sql}`, ...selection.valuesFor(block)) as number;
    if (count > EXPORT_LIMIT)
      throw input.error(
        `More than ${EXPORT_LIMIT} results match, which is the most for one export. Take a shorter time, with from and to.`,
      );
    yield;
  }
  const pieces = [CSV_HEADER];
  for (const block of selection.blocks) {
    const rows = db.rows<ResultRow>(
      `SELECT id, topic, total, result ${selection.sql} ORDER BY id`,
      ...selection.valuesFor(block),
    );
    yield;
    while (rows.length > 0) {
      pieces.push(
        rows
          .splice(0, ROWS_PER_STEP)
          .map((row) => csvRow(resultOf(row), station))
          .join(''),
      );
      yield;
    }
  }
  return pieces;
}
