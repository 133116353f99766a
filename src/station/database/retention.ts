import type { Setup } from '../requests';
import type { Connection } from './connection';
import type { Outboxes } from './outboxes';
import type { Steps } from './queries';
import { BLOCK } from './schema';

const DAY_MS = 86_400_000;
const RESULTS_PER_STEP = 50;
const PAGES_PER_STEP = 100;

function megabytesIn(db: Connection, pages: 'page_count' | 'freelist_count'): number {
  return ((db.value(`PRAGMA ${pages}`) as number) * (db.value('PRAGMA page_size') as number)) / 1e6;
}

function removeThrough(db: Connection, id: number): void {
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
}

/** The last of the next few results that must go. They go in the order stored, so one with a wrong date goes no sooner than its neighbours. */
function nextToGo(
  db: Connection,
  outboxes: Outboxes,
  { keepDays, maxMegabytes, publishers }: Setup,
): number | undefined {
  const oldest = db.rows<{ id: number; start: number }>(
    `SELECT id, start FROM results ORDER BY id LIMIT ${RESULTS_PER_STEP}`,
  );
  const used = megabytesIn(db, 'page_count') - megabytesIn(db, 'freelist_count');
  // Only half, so that a few large results do not all go at once.
  if (used > maxMegabytes) return oldest.at((oldest.length - 1) / 2)?.id;
  // Age alone takes no result that a broker still waits for.
  const published = Math.min(...publishers.map((publisher) => outboxes.placeOf(publisher)));
  const cutoff = Date.now() - keepDays * DAY_MS;
  const firstKept = oldest.findIndex(({ id, start }) => start >= cutoff || id > published);
  return (firstKept < 0 ? oldest : oldest.slice(0, firstKept)).at(-1)?.id;
}

/** `setup` is asked at each step, since a deploy may raise the limits meanwhile. */
export function* tidy(db: Connection, outboxes: Outboxes, setup: () => Setup): Steps<void> {
  for (let id = nextToGo(db, outboxes, setup()); id !== undefined; id = nextToGo(db, outboxes, setup())) {
    removeThrough(db, id);
    yield;
  }
  // Free pages are used again. They go back to the disk only while the file is over its limit.
  let size = megabytesIn(db, 'page_count');
  for (let before = Infinity; size > setup().maxMegabytes && size < before; size = megabytesIn(db, 'page_count')) {
    before = size;
    db.rows(`PRAGMA incremental_vacuum(${PAGES_PER_STEP})`);
    yield;
  }
}
