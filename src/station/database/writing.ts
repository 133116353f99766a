import type { Verdict } from '../../judging/result';
import { type Attempt, type Counts, type Entry, isSamePress } from '../entry';
import { chooseName, type Sensor, type Source } from '../names';
import { type Change, counted, isEvent, type Written } from '../requests';
import type { Connection } from './connection';
import { insertEvent } from './events';

/** As many as a convert or monitor node can have. */
const SENSOR_LIMIT = 1000;

export function countsIn(db: Connection): Counts {
  return db.rows<Counts>('SELECT ok, nok, unknown FROM counts')[0];
}

export function sensorsIn(db: Connection): Sensor[] {
  const rows = db.rows<{ name: string; topic: string; address: number | null }>(
    `SELECT name, topic, address FROM sensors ORDER BY rowid DESC LIMIT ${SENSOR_LIMIT}`,
  );
  return rows.map((row) => ({ ...row, address: row.address ?? undefined }));
}

/** A sensor keeps the name that it got when it was first seen. */
export function sensorOf(db: Connection, { topic, address }: Source): Sensor {
  let name = db.value<string>('SELECT name FROM sensors WHERE topic = ? AND address IS ?', topic, address);
  if (name === undefined) {
    name = chooseName(
      { topic, address },
      (candidate) => db.value('SELECT 1 FROM sensors WHERE name = ?', candidate) !== undefined,
    );
    db.run('INSERT INTO sensors SELECT ?, ?, ?, floor FROM station', name, topic, address);
  }
  return { name, topic, address };
}

/** A part that got no press has no address if its sensor has been silent since the start. The topic may still tell. */
function sourceOf(db: Connection, { topic, address, reason }: Entry): Source {
  if (address !== undefined || reason !== 'no press') return { topic, address };
  const known = db.rows<{ address: number | null }>('SELECT address FROM sensors WHERE topic = ? LIMIT 2', topic);
  return { topic, address: known.length === 1 ? (known[0].address ?? undefined) : undefined };
}

interface Try {
  attempt: number | null;
  previous: Verdict | null;
}

function attemptOf({ attempt, previous }: Try): Attempt | undefined {
  return attempt && previous ? { attempt, previous } : undefined;
}

/** A second monitor's verdict on the same press is no new try. Set-up is none either. */
function nextAttempt(db: Connection, entry: Entry, sensor: Sensor): Attempt | undefined {
  if (entry.part === undefined || entry.setup) return undefined;
  const earlier = 'FROM results INDEXED BY results_part WHERE part = ? AND sensor = ? AND setup IS NULL';
  const [last] = db.rows<Try & { verdict: Verdict; start: number; peakAt: number | null }>(
    `SELECT verdict, attempt, previous, start, result ->> '$.peakAt' AS peakAt ${earlier} ORDER BY id DESC LIMIT 1`,
    entry.part,
    sensor.name,
  );
  if (!last) return undefined;
  if (isSamePress(last, entry)) return attemptOf(last);
  // Format 1 did not number the tries.
  const tries =
    last.attempt ??
    (db.value(
      `SELECT count(DISTINCT coalesce(result ->> '$.peakAt', start)) ${earlier}`,
      entry.part,
      sensor.name,
    ) as number);
  return { attempt: tries + 1, previous: last.verdict };
}

function insert(db: Connection, entry: Entry, sensor: Sensor): Pick<Written, 'id' | 'attempt'> {
  const { start, topic, verdict, reason, peak, unit, low, high, part, recipe, result, curve, envelope } = entry;
  const attempt = nextAttempt(db, entry, sensor);
  db.run('UPDATE sensors SET total = total + 1 WHERE name = ?', sensor.name);
  const row = {
    ...{ start, topic, address: sensor.address, sensor: sensor.name },
    ...{ verdict, reason, peak, unit, low, high, part, recipe, result },
    total: db.value<number>('SELECT total FROM sensors WHERE name = ?', sensor.name),
    setup: entry.setup ? 1 : null,
    attempt: attempt?.attempt,
    previous: attempt?.previous,
    envelope_id: entry.envelopeId,
  };
  const columns = Object.keys(row);
  const id = db.run(`INSERT INTO results (${columns}) VALUES (${columns.map(() => '?')})`, ...Object.values(row));
  if (curve || envelope) db.run('INSERT INTO curves VALUES (?, ?, ?)', id, curve, envelope);
  return { id, attempt };
}

function stored(
  db: Connection,
  { id, start, result }: Entry,
  sensor: Sensor,
): Pick<Written, 'id' | 'attempt'> | undefined {
  const [row] = db.rows<Try & { id: number }>(
    'SELECT id, attempt, previous FROM results INDEXED BY results_start WHERE start = ? AND (id = ? OR sensor = ? AND result = ?)',
    start,
    id,
    sensor.name,
    result,
  );
  return row && { id: row.id, attempt: attemptOf(row) };
}

/** All or nothing. What is there already keeps its id and is not counted again, so a write can be repeated. */
export function write(db: Connection, changes: Change[]): Written[] {
  return db.transaction(() => {
    let counts = countsIn(db);
    const written = changes.map((change): Written => {
      if (isEvent(change)) {
        const event = change.what === 'shift' ? { ...change, from: JSON.stringify(counts) } : change;
        if (insertEvent(db, event)) counts = counted(counts, change);
        return { counts };
      }
      const sensor = sensorOf(db, sourceOf(db, change));
      const known = stored(db, change, sensor);
      if (!known) counts = counted(counts, change);
      return { counts, sensor, ...(known ?? insert(db, change, sensor)) };
    });
    db.run('UPDATE counts SET ok = ?, nok = ?, unknown = ?', counts.ok, counts.nok, counts.unknown);
    return written;
  });
}
