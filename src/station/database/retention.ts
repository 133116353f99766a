import fs from 'node:fs';
import { SingleTactError } from '../../errors';
import { BACKUP_LIMIT, backupsOf } from '../backups';
import { ProvedClock } from '../proved-clock';
import type { Setup } from '../requests';
import type { Connection } from './connection';
import { spentEvents } from './events';
import type { Outboxes } from './outboxes';
import type { Steps } from './queries';
import { BLOCK } from './schema';

const ROWS_PER_STEP = 50;
const BYTES_PER_STEP = 400_000;
/** Twice its usual size. */
const LONG_LOG_BYTES = 8_400_000;

/** Deletes what is past a station's limits. `setup` is asked at each step, since a deploy may raise them meanwhile. */
export class Retention {
  readonly clock: ProvedClock;

  constructor(
    private readonly db: Connection,
    private readonly outboxes: Outboxes,
    private readonly setup: () => Setup,
  ) {
    this.clock = new ProvedClock(
      {
        load: () => JSON.parse(db.value('SELECT clock FROM station') as string),
        save: (stored) => db.transaction(() => db.run('UPDATE station SET clock = ?', JSON.stringify(stored))),
      },
      db.value('SELECT start FROM results ORDER BY id DESC LIMIT 1'),
    );
    this.clock.look();
  }

  *tidy(): Steps<void> {
    const { db } = this;
    while (this.removeEvents() || this.removeResults()) yield;
    // Free pages are used again. They go back to the disk only while the file is over its limit.
    for (let before = Infinity; db.bytes > this.setup().maxMegabytes * 1e6 && db.bytes < before;) {
      before = db.bytes;
      db.rows(`PRAGMA incremental_vacuum(${Math.ceil(BYTES_PER_STEP / db.pageSize)})`);
      yield;
    }
  }

  /** The latest stays, however old. One that cannot be deleted is tried again at the next tidying. */
  async removeBackups(): Promise<void> {
    const isOld = this.clock.olderThan(this.setup().keepDays);
    const spent = backupsOf(this.db.file).filter(
      ({ time }, place) => place >= BACKUP_LIMIT || (place > 0 && isOld(time)),
    );
    await Promise.allSettled(spent.map(({ path }) => fs.promises.rm(path)));
  }

  /** The log cannot start again while anybody reads an earlier state of the file. */
  checkLog(): void {
    const { db } = this;
    const size = fs.statSync(`${db.file}-wal`, { throwIfNoEntry: false })?.size ?? 0;
    if (size < LONG_LOG_BYTES || db.checkpoint(0)) return;
    throw new SingleTactError(
      'STORAGE_FAILED',
      `Another program keeps a read open on the database ${db.file}, so its -wal file grows, whatever maxMegabytes says. Results are still stored. Close that program, or end its query.`,
    );
  }

  private get isOver(): boolean {
    return this.db.bytesInUse > this.setup().maxMegabytes * 1e6;
  }

  private removeEvents(): boolean {
    const { db, isOver } = this;
    const isOld = this.clock.olderThan(this.setup().keepDays);
    const spent = spentEvents(db, ROWS_PER_STEP).filter(({ time }) => isOver || isOld(time));
    if (spent.length > 0)
      db.transaction(() => spent.forEach(({ id }) => db.run('DELETE FROM events WHERE id = ?', id)));
    return spent.length > 0;
  }

  private removeResults(): boolean {
    const { db } = this;
    const id = this.nextToGo();
    if (id === undefined) return false;
    db.transaction(() => {
      db.run(
        'UPDATE outboxes SET dropped = dropped + (SELECT count(*) FROM results WHERE id > acknowledged AND id <= ?) WHERE acknowledged < ?',
        id,
        id,
      );
      db.run('DELETE FROM results WHERE id <= ?', id);
      db.run('DELETE FROM curves WHERE id <= ?', id);
      db.run('DELETE FROM blocks WHERE block < ?', Math.floor(id / BLOCK));
    });
    return true;
  }

  /** The last of the next few results that must go. They go in the order stored, so one with a wrong date goes no sooner than its neighbours. */
  private nextToGo(): number | undefined {
    const { keepDays, publishers } = this.setup();
    const oldest = this.db.rows<{ id: number; start: number }>(
      `SELECT id, start FROM results ORDER BY id LIMIT ${ROWS_PER_STEP}`,
    );
    // Only half, so that a few large results do not all go at once.
    if (this.isOver) return oldest.at((oldest.length - 1) / 2)?.id;
    // Age alone takes no result that a broker still waits for.
    const published = Math.min(...publishers.map((publisher) => this.outboxes.placeOf(publisher)));
    const isOld = this.clock.olderThan(keepDays);
    const firstKept = oldest.findIndex(({ id, start }) => !isOld(start) || id > published);
    return (firstKept < 0 ? oldest : oldest.slice(0, firstKept)).at(-1)?.id;
  }
}
