import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import type Libsql from 'libsql';
import { makeFolder } from '../durable';
import { Unusable } from './failures';

export type Value = string | number | null | undefined;

/** How long a write waits for another program's lock. */
const LOCK_WAIT_MS = 1000;

/** One open database file. `libsql` frees a file only when its process ends, so there is no way to open it again. */
export class Connection {
  private readonly statements = new Map<string, Libsql.Statement<unknown[]>>();
  private readonly inode: bigint;

  private constructor(
    private readonly database: Libsql.Database,
    readonly file: string,
  ) {
    this.inode = statSync(file, { bigint: true }).ino;
    this.exec(`PRAGMA busy_timeout = ${LOCK_WAIT_MS}`);
  }

  static async open(file: string): Promise<Connection> {
    const { default: Database } = await import('libsql').catch((error: Error) => {
      throw new Unusable(
        `needs the package libsql, which does not load (${error.message.split('\n')[0]})`,
        'Install this package again, with its optional dependencies.',
      );
    });
    makeFolder(dirname(file));
    return new Connection(new Database(file), file);
  }

  get pageSize(): number {
    return this.value('PRAGMA page_size') as number;
  }

  get bytes(): number {
    return (this.value('PRAGMA page_count') as number) * this.pageSize;
  }

  get bytesInUse(): number {
    return this.bytes - (this.value('PRAGMA freelist_count') as number) * this.pageSize;
  }

  /** Writes to a file that was deleted would succeed, and be lost. */
  checkInPlace(): void {
    if (statSync(this.file, { bigint: true, throwIfNoEntry: false })?.ino === this.inode) return;
    throw new Unusable(
      'was moved or deleted while in use',
      'A new one takes its place. Stop Node-RED before you move it.',
    );
  }

  exec(sql: string): void {
    this.database.exec(sql);
  }

  /** Returns the id of the row that it inserted. */
  run(sql: string, ...values: Value[]): number {
    return Number(this.prepared(sql).run(values.map((value) => value ?? null)).lastInsertRowid);
  }

  rows<Row>(sql: string, ...values: Value[]): Row[] {
    return this.prepared(sql).all(values.map((value) => value ?? null)) as Row[];
  }

  /** The first column of the first row. */
  value<T>(sql: string, ...values: Value[]): T | undefined {
    const [row] = this.rows<Record<string, T>>(sql, ...values);
    return row && Object.values(row)[0];
  }

  transaction<T>(work: () => T): T {
    this.checkInPlace();
    this.exec('BEGIN IMMEDIATE');
    try {
      const outcome = work();
      this.exec('COMMIT');
      return outcome;
    } catch (error) {
      // A statement that failed is left unfinished, and SQLite may have rolled back already.
      this.forgetStatements();
      if (this.database.inTransaction) this.exec('ROLLBACK');
      throw error;
    }
  }

  /** Moves the log into the file, so that a copy of the file alone is whole. False if a reader is in the way. */
  checkpoint(waitMs = LOCK_WAIT_MS): boolean {
    this.checkInPlace();
    this.exec(`PRAGMA busy_timeout = ${waitMs}`);
    try {
      return this.value('PRAGMA wal_checkpoint(TRUNCATE)') === 0;
    } finally {
      this.exec(`PRAGMA busy_timeout = ${LOCK_WAIT_MS}`);
    }
  }

  forgetStatements(): void {
    this.statements.clear();
  }

  private prepared(sql: string): Libsql.Statement<unknown[]> {
    const statement = this.statements.get(sql) ?? this.database.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }
}
