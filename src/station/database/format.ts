/** Brings a file to today's format. A kill leaves it in the old one or the new one, and whole. */
import type { Connection } from './connection';
import { Unusable } from './failures';
import { APPLICATION_ID, PAGE_SIZE, STEPS, VERSION } from './schema';

const LOG_BYTES = 4_194_304;
/** Results wait while a file is rewritten. A larger one gets its small pages from a backup and a restore. */
const REPACK_BYTES = 32_000_000;

/** 0 for an empty file. It throws for one that is not ours to write. */
export function formatOf(db: Connection): number {
  const version = db.value('PRAGMA user_version') as number;
  if (version === 0 && db.value('SELECT count(*) FROM sqlite_schema') === 0) return 0;
  if (db.value('PRAGMA application_id') !== APPLICATION_ID || version < 1)
    throw new Unusable('belongs to another program', 'Move it away, or give the station another name or folder.');
  if (version > VERSION)
    throw new Unusable(
      `has format ${version}, and this version of the package knows format ${VERSION}`,
      'Upgrade the package, or give the station another folder.',
    );
  return version;
}

function repack(db: Connection): void {
  if (db.pageSize === PAGE_SIZE || db.bytes > REPACK_BYTES) return;
  try {
    db.exec(`PRAGMA journal_mode = DELETE; PRAGMA page_size = ${PAGE_SIZE}; VACUUM`);
  } catch {
    // It needs room, and the file to itself. Large pages work as well, and the next start tries again.
  }
}

export function prepareFile(db: Connection): void {
  const format = formatOf(db);
  db.exec('PRAGMA synchronous = FULL');
  if (format === 0) db.exec(`PRAGMA page_size = ${PAGE_SIZE}; PRAGMA auto_vacuum = INCREMENTAL`);
  if (format < VERSION)
    db.transaction(() => db.exec(`${STEPS.slice(format).join('')} PRAGMA user_version = ${VERSION}`));
  repack(db);
  db.exec(
    `PRAGMA journal_mode = WAL; PRAGMA journal_size_limit = ${LOG_BYTES};
     PRAGMA wal_autocheckpoint = ${Math.floor((0.95 * LOG_BYTES) / db.pageSize)}`,
  );
}
