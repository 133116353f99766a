import type { Verdict } from '../../judging/result';
import { input } from '../../options/fields';
import { CSV_HEADER, csvRow } from '../csv';
import { CURVE_FIELDS, ENVELOPE_FIELDS, type StoredResult, unpackPoints } from '../entry';
import type { Filter, Page } from '../filter';
import { type Statistics, Tally } from '../statistics';
import { type Trend, TrendTally } from '../trend';
import type { Connection } from './connection';
import { observe } from './digests';
import { Selection } from './selection';

/** Work that stops at each `yield`, so that a write never waits for all of it. */
export type Steps<T> = Generator<void, T>;

export interface ResultRow {
  id: number;
  topic: string;
  total: number;
  result: string;
  attempt: number | null;
  previous: Verdict | null;
}

export const RESULT_COLUMNS = 'id, topic, total, result, attempt, previous';

/** About 50 MB of text. */
const EXPORT_LIMIT = 250_000;
const ROWS_PER_STEP = 250;

export function resultOf({ id, topic, total, result, attempt, previous }: ResultRow): StoredResult {
  return { id, topic, total, ...(JSON.parse(result) as object), ...(attempt && previous && { attempt, previous }) };
}

export function* find(db: Connection, page: Page): Steps<StoredResult[]> {
  const selection = new Selection(db, page, page.before);
  const sql = `SELECT ${RESULT_COLUMNS} ${selection.sql} ORDER BY id DESC LIMIT ?`;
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
    `SELECT ${RESULT_COLUMNS}, points AS curve, envelope FROM results LEFT JOIN curves USING (id) WHERE id = ?`,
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

export function* stats(db: Connection, filter: Filter): Steps<Statistics> {
  const tally = new Tally({ isSorted: filter.verdict !== undefined });
  yield* observe(db, filter, tally, { withPeakAts: true });
  return tally.result();
}

export function* trend(db: Connection, filter: Filter): Steps<Trend> {
  const tally = new TrendTally();
  yield* observe(db, filter, tally, { withPeakAts: false });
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
      `SELECT ${RESULT_COLUMNS} ${selection.sql} ORDER BY id`,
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
