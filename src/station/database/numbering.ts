/** Keeps ids and totals from being used twice, when a database is replaced by an older copy or a new file. */
import { readFileSync } from 'node:fs';
import { isRecord } from '../../options/fields';
import { replace } from '../durable';
import type { Connection } from './connection';

/** The file is written once in this many results. */
const AHEAD = 100;
/** With nothing to tell how far a backup's station got, it is taken to have made this many, and ten a second. */
const LEAST_LEAP = 1_000_000;
const MOST_LEAP = 300_000_000;

interface Total {
  name: string;
  topic: string;
  address: number | null;
  total: number;
}

/** `<database>-totals`. Later versions of the package must go on reading this. */
interface Marks {
  version: 1;
  /** The same in a database, its backups, and the files that took its place. */
  lineage: string;
  id: number;
  /** The total before a new sensor's first. */
  floor: number;
  sensors: Total[];
  /** At most this many results have been stored since. */
  ahead: number;
}

function readMarks(file: string): Marks | undefined {
  const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;
  const isTotal = (item: unknown): boolean =>
    isRecord(item) &&
    typeof item.name === 'string' &&
    typeof item.topic === 'string' &&
    (item.address === null || isCount(item.address)) &&
    isCount(item.total);
  try {
    const marks = JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, '')) as Marks;
    const { version, lineage, id, floor, ahead, sensors } = marks;
    const isWhole = typeof lineage === 'string' && [id, floor, ahead].every(isCount) && sensors.every(isTotal);
    return version === 1 && isWhole ? marks : undefined;
  } catch {
    return undefined;
  }
}

export function lastIdIn(db: Connection): number {
  return db.value<number>("SELECT seq FROM sqlite_sequence WHERE name = 'results'") ?? 0;
}

export function raiseLastId(db: Connection, id: number): void {
  if (id <= lastIdIn(db)) return;
  db.run("DELETE FROM sqlite_sequence WHERE name = 'results'");
  db.run("INSERT INTO sqlite_sequence VALUES ('results', CAST(? AS INTEGER))", id);
}

export class Numbering {
  private readonly file: string;
  private marks?: Marks;

  constructor(private readonly db: Connection) {
    this.file = `${db.file}-totals`;
    this.marks = readMarks(this.file);
  }

  /**
   * Goes on above all that may have been used. `isCopy`: the file was put in another's place. `isComplete`: it has been
   * given all that the other held.
   */
  resume({ isCopy, isComplete }: { isCopy: boolean; isComplete: boolean }): void {
    const { db, marks } = this;
    const own = this.current(0);
    isCopy ||= db.value('SELECT is_backup FROM station') === 1;
    const isStranger = isCopy && marks?.lineage !== own.lineage;
    const isBehind = marks !== undefined && (own.id < marks.id || (isCopy && !isComplete));
    const isNew = marks !== undefined && own.id === 0;
    if (isCopy || isBehind || isNew)
      db.transaction(() => {
        if (isStranger) this.goAbove(own, this.leap());
        if (marks && (isBehind || isStranger || isNew)) this.goAbove(marks, marks.ahead);
        if (marks && !isCopy) db.run('UPDATE station SET lineage = ?', marks.lineage);
        db.run('UPDATE station SET is_backup = 0');
      });
    if (isCopy || isBehind || !marks) this.save(0);
    else this.cover();
  }

  /** Call it after results are stored, and before anybody hears of them. */
  cover(): void {
    const { db, marks } = this;
    const sensors = db.value('SELECT count(*) FROM sensors');
    if (!marks || lastIdIn(db) > marks.id + marks.ahead || sensors !== marks.sensors.length) this.save(AHEAD);
  }

  /** After this, a replacement need skip nothing. */
  close(): void {
    this.db.checkInPlace();
    if (this.marks?.ahead !== 0) this.save(0);
  }

  private leap(): number {
    const newest = this.db.value<number>('SELECT start FROM results ORDER BY id DESC LIMIT 1') ?? Date.now();
    return Math.min(MOST_LEAP, LEAST_LEAP + Math.max(0, Math.ceil((Date.now() - newest) / 100)));
  }

  private goAbove({ id, floor, sensors }: Marks, step: number): void {
    const { db } = this;
    raiseLastId(db, id + step);
    db.run('UPDATE station SET floor = max(floor, ?)', floor + step);
    for (const { name, topic, address, total } of sensors)
      db.run(
        'INSERT INTO sensors VALUES (?, ?, ?, ?) ON CONFLICT (name) DO UPDATE SET total = max(total, excluded.total)',
        name,
        topic,
        address,
        total + step,
      );
  }

  private current(ahead: number): Marks {
    const { db } = this;
    const [station] = db.rows<Pick<Marks, 'lineage' | 'floor'>>('SELECT lineage, floor FROM station');
    const sensors = db.rows<Total>('SELECT name, topic, address, total FROM sensors');
    return { version: 1, ...station, id: lastIdIn(db), sensors, ahead };
  }

  private save(ahead: number): void {
    const marks = this.current(ahead);
    replace(this.file, JSON.stringify(marks));
    this.marks = marks;
  }
}
