/**
 * What statistics and trends need of a block's results, in a few columns. A full block's is kept, since reading a month
 * of whole results would take a Pi's card minutes. It is only a cache.
 */
import { LAST_TIME } from '../entry';
import type { Filter } from '../filter';
import type { Observation } from '../statistics';
import type { Connection, Value } from './connection';
import type { Steps } from './queries';
import { BLOCK } from './schema';
import { Selection } from './selection';

type Kind = Omit<Observation, 'start' | 'peak' | 'peakAt'> & { topic: string; recipe: string | null };
type Terms = Pick<Kind, 'unit' | 'low' | 'high'>;

interface Digest {
  /** Whole milliseconds. */
  starts: number[];
  peaks: (number | null)[];
  /** From the start. */
  peakAts: (number | null)[];
  /** Each result's place in `kinds`. */
  places: number[];
  kinds: Kind[];
}

/**
 * JSON text crosses from the addon several times faster than rows would. Writing numbers into it is most of the work,
 * so a row whose unit and limits are the given ones leaves them out.
 */
const COLUMNS = `
  json_group_array(start) AS starts, json_group_array(peak) AS peaks, json_group_array(peakAt) AS peakAts,
  group_concat(iif(unit IS ? AND low IS ? AND high IS ?,
    json_array(verdict, reason, sensor, topic, recipe),
    json_array(verdict, reason, sensor, topic, recipe, unit, low, high)), char(10)) AS kinds`;
const PEAK_AT = "CAST(result ->> '$.peakAt' AS INTEGER) - CAST(start AS INTEGER)";

function kindOf(text: string, usual: Terms): Kind {
  const [verdict, reason, sensor, topic, recipe, unit = usual.unit, low = usual.low, high = usual.high] =
    JSON.parse(text);
  return { verdict, reason, sensor, topic, recipe, unit, low, high };
}

function digestOf(db: Connection, rows: string, values: Value[], withPeakAts: boolean): Digest {
  const [usual] = db.rows<Terms>(`SELECT unit, low, high ${rows} LIMIT 1`, ...values);
  if (!usual) return { starts: [], peaks: [], peakAts: [], places: [], kinds: [] };
  const [columns] = db.rows<Record<string, string>>(
    `SELECT ${COLUMNS} FROM (
       SELECT CAST(start AS INTEGER) AS start, peak, ${withPeakAts ? PEAK_AT : 'NULL'} AS peakAt,
         verdict, reason, sensor, topic, recipe, unit, low, high ${rows} ORDER BY id)`,
    ...[usual.unit, usual.low, usual.high, ...values],
  );
  const known = new Map<string, number>();
  const places = columns.kinds.split('\n').map((text) => known.get(text) ?? known.set(text, known.size).size - 1);
  const [starts, peaks, peakAts] = [columns.starts, columns.peaks, columns.peakAts].map((text) => JSON.parse(text));
  return { starts, peaks, peakAts, places, kinds: [...known.keys()].map((text) => kindOf(text, usual)) };
}

/** A kept digest knows no parts and no set-up, and its times are not exact. */
function keptDigest(db: Connection, filter: Filter, first: number): Digest | undefined {
  const { from = -LAST_TIME, to = LAST_TIME, part, partStartsWith, setup } = filter;
  if (setup || (part ?? partStartsWith) !== undefined) return undefined;
  const text = db.value<string>(
    'SELECT digest FROM digests JOIN blocks USING (block) WHERE block = ? AND earliest >= ? AND latest <= ?',
    ...[first / BLOCK, from, to],
  );
  return text === undefined ? undefined : (JSON.parse(text) as Digest);
}

/** Hands a filter's results to a tally, in the order stored. */
export function* observe(
  db: Connection,
  filter: Filter,
  tally: { add(observation: Observation): void },
  { withPeakAts }: { withPeakAts: boolean },
): Steps<void> {
  const selection = new Selection(db, filter);
  const matches = (kind: Kind): boolean =>
    (['verdict', 'recipe', 'topic'] as const).every((field) => (filter[field] ?? kind[field]) === kind[field]);
  for (const first of selection.blocks) {
    const { starts, peaks, peakAts, places, kinds } =
      keptDigest(db, filter, first) ?? digestOf(db, selection.sql, selection.valuesFor(first), withPeakAts);
    const wanted = kinds.map(matches);
    places.forEach((place, i) => {
      if (!wanted[place]) return;
      const { verdict, reason, sensor, unit, low, high } = kinds[place];
      const [start, after] = [starts[i], peakAts[i]];
      const peakAt = after === null ? null : start + after;
      tally.add({ verdict, reason, sensor, unit, low, high, start, peak: peaks[i], peakAt });
    });
    yield;
  }
}

/** Not of the newest block, which still grows, nor of the oldest, which shrinks. */
export function* keepDigests(db: Connection): Steps<void> {
  const missing = db.rows<{ block: number }>(
    `SELECT block FROM blocks
     WHERE block > (SELECT min(id) / ${BLOCK} FROM results) AND block < (SELECT max(id) / ${BLOCK} FROM results)
       AND block NOT IN (SELECT block FROM digests)
     ORDER BY block DESC`,
  );
  for (const { block } of missing) {
    const selection = new Selection(db, {});
    const digest = JSON.stringify(digestOf(db, selection.sql, selection.valuesFor(block * BLOCK), true));
    db.transaction(() => db.run('INSERT OR REPLACE INTO digests VALUES (?, ?)', block, digest));
    yield;
  }
}
