/** A process that copies one database. Its arguments are that file, a draft, and the copy. It sends what went wrong. */
import fs from 'node:fs';
import { setPriority } from 'node:os';
import { dirname } from 'node:path';
import { makeFolder, rename, sync } from '../durable';
import { Connection } from './connection';
import { describeFailure, Unusable } from './failures';
import { formatOf } from './format';
import { PAGE_SIZE } from './schema';

/** Left on the disk for the results that keep coming. */
const SPARE_BYTES = 10_000_000;

const [from, draft, to] = process.argv.slice(2);

function checkRoom(db: Connection): void {
  const needed = db.bytesInUse + SPARE_BYTES;
  const { bavail, bsize } = fs.statfsSync(dirname(draft));
  if (bavail * bsize < needed)
    throw new Unusable(`needs ${Math.ceil(needed / 1e6)} MB for a copy`, `Free some space in ${dirname(draft)}.`);
}

async function copy(): Promise<void> {
  const db = await Connection.open(from);
  const format = formatOf(db);
  if (format === 0) throw new Unusable('is empty', 'Choose another file.');
  makeFolder(dirname(draft));
  for (const side of ['', '-journal']) fs.rmSync(draft + side, { force: true });
  checkRoom(db);
  // The backup API starts again at each write, and never ends on a busy line. This reads one moment's state.
  db.exec(`PRAGMA page_size = ${PAGE_SIZE}`);
  db.run('VACUUM INTO ?', draft);
  db.run('ATTACH ? AS draft', draft);
  if (db.value('PRAGMA draft.integrity_check(1)') !== 'ok') throw new Error('The copy is malformed.');
  if (format > 1) db.run('UPDATE draft.station SET is_backup = 1');
  db.forgetStatements();
  db.exec('DETACH draft');
  sync(draft);
  // Without the Node-RED that asked, nobody would hear of it.
  await new Promise(setImmediate);
  if (process.connected) rename(draft, to);
}

try {
  setPriority(10);
} catch {
  // It runs at a lower one already.
}
copy().then(
  () => process.exit(),
  (error) => process.send?.(describeFailure(error, from).message, () => process.exit(1)),
);
