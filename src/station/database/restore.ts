/**
 * Puts a copy in a database's place. The files' names say how far that has got, so after a kill it goes on:
 * `<database>-restore` is a checked copy that waits, and `<database>-replaced` has yet to be read and set aside.
 */
import fs from 'node:fs';
import { backupFolderOf, backupPathOf } from '../backups';
import { makeFolder, rename } from '../durable';
import type { Connection, Value } from './connection';
import { isFull } from './failures';
import { lastIdIn, raiseLastId } from './numbering';

/** A damaged page costs no more rows than this. */
const ROWS_PER_TRY = 16;
const ROWS_PER_TRANSACTION = 2048;

/** The file goes last, so that its log is never left to another. */
function move(from: string, to: string): void {
  for (const side of ['-wal', '-journal']) if (fs.existsSync(from + side)) rename(from + side, to + side);
  fs.rmSync(`${from}-shm`, { force: true });
  if (fs.existsSync(from)) rename(from, to);
}

function setAside(file: string, from: string): void {
  makeFolder(backupFolderOf(file));
  let to = backupPathOf(file, 'replaced');
  while (fs.existsSync(to)) to = to.replace(/\.sqlite$/, '+.sqlite');
  move(from, to);
}

/** Byte 18 is 2 in a file that uses a log, and 1 in a backup. SQLite would apply the log all the same. */
function hasForeignLog(file: string): boolean {
  if (!fs.existsSync(file) || !fs.statSync(`${file}-wal`, { throwIfNoEntry: false })?.size) return false;
  const header = Buffer.alloc(19);
  const descriptor = fs.openSync(file, 'r');
  try {
    fs.readSync(descriptor, header);
  } finally {
    fs.closeSync(descriptor);
  }
  return header.toString('latin1').startsWith('SQLite format 3') && header[18] === 1;
}

/** Call it before the file is opened. True if that is now a copy. */
export function takeCopy(file: string): boolean {
  if (fs.existsSync(`${file}-restore`)) {
    if (fs.existsSync(`${file}-replaced`) && fs.existsSync(file)) setAside(file, `${file}-replaced`);
    move(file, `${file}-replaced`);
    rename(`${file}-restore`, file);
  } else if (hasForeignLog(file)) {
    rename(`${file}-wal`, `${file}-old-wal`);
    return true;
  }
  return fs.existsSync(`${file}-replaced`);
}

/** Reads what it can of a file that may be damaged anywhere. */
class Salvage {
  isComplete = true;

  constructor(private readonly db: Connection) {}

  attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (isFull(error, this.db.file)) throw error;
      this.isComplete = false;
      return undefined;
    }
  }

  /** The replaced file may have an earlier format. */
  copy(table: string, conflict: 'IGNORE' | 'REPLACE', where = 'true', ...values: Value[]): void {
    const { db } = this;
    const columns = db.value<string | null>("SELECT group_concat(name) FROM pragma_table_info(?, 'replaced')", table);
    if (columns === null) return;
    db.run(
      `INSERT OR ${conflict} INTO main.${table} (${columns}) SELECT ${columns} FROM replaced.${table} WHERE ${where}`,
      ...values,
    );
  }

  /** False if some of them cannot be read. */
  results(first: number, count: number): boolean {
    const { db } = this;
    const copy = (table: string): void => this.copy(table, 'IGNORE', 'id BETWEEN ? AND ?', first, first + count - 1);
    const hasResults = this.attempt(() => db.transaction(() => (copy('results'), true)));
    return Boolean(hasResults && this.attempt(() => db.transaction(() => (copy('curves'), true))));
  }

  /** The id after this one, where that can be read. */
  after(id: number): number {
    return this.attempt(() => this.db.value<number>('SELECT min(id) FROM replaced.results WHERE id > ?', id)) ?? id + 1;
  }
}

/** Adds to a copy what the replaced file has stored since. True if that was all of it. */
export function carryOver(db: Connection): boolean {
  const replaced = `${db.file}-replaced`;
  if (!fs.existsSync(replaced)) return false;
  const salvage = new Salvage(db);
  if (!salvage.attempt(() => (db.run('ATTACH ? AS replaced', replaced), true))) return false;
  const last = salvage.attempt(() =>
    db.value<number>("SELECT seq FROM replaced.sqlite_sequence WHERE name = 'results'"),
  );
  const newest = last ?? salvage.attempt(() => db.value<number>('SELECT max(id) FROM replaced.results')) ?? 0;
  // A kill may have come between some results and their curves.
  const known = Math.max(0, lastIdIn(db) - ROWS_PER_TRANSACTION);
  for (let id = salvage.after(known); id <= newest; id = salvage.after(id + ROWS_PER_TRANSACTION - 1)) {
    if (salvage.results(id, ROWS_PER_TRANSACTION)) continue;
    for (let offset = 0; offset < ROWS_PER_TRANSACTION; offset += ROWS_PER_TRY)
      salvage.results(id + offset, ROWS_PER_TRY);
  }
  const steps = [
    () => raiseLastId(db, newest),
    () => salvage.copy('events', 'IGNORE'),
    () => salvage.copy('outboxes', 'REPLACE', 'acknowledged >= ?', known),
    () =>
      salvage.copy(
        'sensors',
        'REPLACE',
        'total >= coalesce((SELECT total FROM main.sensors own WHERE own.name = replaced.sensors.name), 0)',
      ),
    () =>
      newest >= lastIdIn(db) && db.run('UPDATE main.counts SET (ok, nok, unknown) = (SELECT * FROM replaced.counts)'),
  ];
  for (const step of steps) salvage.attempt(() => db.transaction(step));
  db.forgetStatements();
  db.exec('DETACH replaced');
  return salvage.isComplete;
}

/** The last step. The replaced file is kept. */
export function finishRestore(file: string): void {
  if (fs.existsSync(`${file}-replaced`)) setAside(file, `${file}-replaced`);
}
