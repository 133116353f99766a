import type { Counts, Entry } from '../entry';
import { chooseName, type Sensor, type Source } from '../names';
import type { Change, Written } from '../requests';
import type { Connection } from './connection';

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
    db.run('INSERT INTO sensors (name, topic, address) VALUES (?, ?, ?)', name, topic, address);
  }
  return { name, topic, address };
}

/** A part that got no press has no address if its sensor has been silent since the start. The topic may still tell. */
function sourceOf(db: Connection, { topic, address, reason }: Entry): Source {
  if (address !== undefined || reason !== 'no press') return { topic, address };
  const known = db.rows<{ address: number | null }>('SELECT address FROM sensors WHERE topic = ? LIMIT 2', topic);
  return { topic, address: known.length === 1 ? (known[0].address ?? undefined) : undefined };
}

function insert(db: Connection, entry: Entry, sensor: Sensor): number {
  const { start, topic, verdict, reason, peak, unit, low, high, part, recipe, result, curve, envelope } = entry;
  db.run('UPDATE sensors SET total = total + 1 WHERE name = ?', sensor.name);
  const id = db.run(
    `INSERT INTO results (start, topic, address, sensor, total, verdict, reason, peak, unit, low, high, part, recipe, result)
     VALUES (?, ?, ?, ?, (SELECT total FROM sensors WHERE name = ?), ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
    start,
    topic,
    sensor.address,
    sensor.name,
    sensor.name,
    verdict,
    reason,
    peak,
    unit,
    low,
    high,
    part,
    recipe,
    result,
  );
  if (curve || envelope) db.run('INSERT INTO curves VALUES (?, ?, ?)', id, curve, envelope);
  return id;
}

function idOf(db: Connection, { id, start, result }: Entry, sensor: Sensor): number | undefined {
  return db.value(
    'SELECT id FROM results INDEXED BY results_start WHERE start = ? AND (id = ? OR sensor = ? AND result = ?)',
    start,
    id,
    sensor.name,
    result,
  );
}

/** All or nothing. A result that is there already keeps its id and is not counted again, so a write can be repeated. */
export function write(db: Connection, changes: Change[]): Written[] {
  return db.transaction(() => {
    let counts = countsIn(db);
    const written = changes.map((change): Written => {
      if (change === 'reset') {
        counts = { ok: 0, nok: 0, unknown: 0 };
        return { counts };
      }
      const sensor = sensorOf(db, sourceOf(db, change));
      const known = idOf(db, change, sensor);
      if (known !== undefined) return { counts, sensor, id: known };
      counts = { ...counts, [change.verdict]: counts[change.verdict] + 1 };
      return { counts, sensor, id: insert(db, change, sensor) };
    });
    db.run('UPDATE counts SET ok = ?, nok = ?, unknown = ?', counts.ok, counts.nok, counts.unknown);
    return written;
  });
}
