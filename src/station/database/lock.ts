import { errnoOf } from '../../errors';
import { Connection } from './connection';
import { isLocked, Unusable } from './failures';

/** The process before this one may still be closing the file. */
const WAIT_MS = 3000;

/** Held for as long as this process lives. */
const held: Connection[] = [];

/**
 * Makes this process the only one that stores into a database. Node has no file locks, so it keeps a transaction open
 * on an empty database beside it. That holds the id of the Node-RED that took it.
 */
export async function lock(file: string): Promise<void> {
  const db = await Connection.open(`${file}-lock`);
  try {
    db.exec(`PRAGMA busy_timeout = ${WAIT_MS}; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF`);
    if (db.value('PRAGMA user_version') !== process.ppid) db.exec(`PRAGMA user_version = ${process.ppid}`);
    db.exec('BEGIN IMMEDIATE');
    held.push(db);
  } catch (error) {
    if (!isLocked(error, file)) throw error;
    const holder = db.value('PRAGMA user_version') as number;
    // The other one lets go at each of its deploys, so trying again would take its backlog after all.
    throw new Unusable(
      `is in use by another Node-RED (process ${holder})`,
      'Stop that one, or give this station another name or folder. Then deploy again.',
      holder !== process.ppid && isRunning(holder),
    );
  }
}

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return errnoOf(error) === 'EPERM';
  }
}
