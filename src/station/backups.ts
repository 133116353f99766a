/** A database's copies, in the folder `backups` beside it. */
import { fork } from 'node:child_process';
import fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { SingleTactError } from '../errors';
import { input, show } from '../options/fields';

export const BACKUP_LIMIT = 10;

export interface Backup {
  path: string;
  /** They are ordered by this, since a clock can be set back. */
  number: number;
  time: number;
}

export function backupFolderOf(file: string): string {
  return join(dirname(file), 'backups');
}

/** Such as `station1_7_2026-03-01T06-00-00Z.sqlite`. */
export function backupPathOf(file: string, label: number | 'replaced'): string {
  const time = new Date().toISOString().slice(0, 19).replaceAll(':', '-');
  return join(backupFolderOf(file), `${basename(file, '.sqlite')}_${label}_${time}Z.sqlite`);
}

/** The latest first. One that was renamed is its user's, and is not among them. */
export function backupsOf(file: string): Backup[] {
  const folder = backupFolderOf(file);
  const names = fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory() ? fs.readdirSync(folder) : [];
  return names
    .flatMap((name) => {
      const [, stem, number, date, time] = /^(.*)_(\d+)_([\d-]{10})T([\d-]{8})Z\.sqlite$/.exec(name) ?? [];
      if (stem !== basename(file, '.sqlite')) return [];
      return {
        path: join(folder, name),
        number: Number(number),
        time: Date.parse(`${date}T${time.replaceAll('-', ':')}Z`),
      };
    })
    .sort((a, b) => b.number - a.number);
}

/** The one of that name, or else the latest. A message cannot name a file elsewhere. */
export function findBackup(file: string, filename?: string): string {
  const folder = backupFolderOf(file);
  const path = filename === undefined ? backupsOf(file)[0]?.path : resolve(folder, filename);
  if (path && dirname(path) === folder && fs.statSync(path, { throwIfNoEntry: false })?.isFile()) return path;
  throw input.error(
    `There is no backup ${filename === undefined ? 'of this station' : show(basename(filename))} in ${folder}. Put it there, and send its name.`,
  );
}

/** Writes a whole, checked copy, in a process that holds up neither the flows nor the storing of results. */
export function copyDatabase(from: string, to: string, draft: string, signal: AbortSignal): Promise<void> {
  return new Promise((done, reject) => {
    let failure: string | undefined;
    const child = fork(join(__dirname, 'database', 'copy-main.js'), [from, draft, to], {
      execArgv: [],
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
      signal,
      killSignal: 'SIGKILL',
    });
    const end = (how: unknown): void => {
      if (how === 0 && !failure) return done();
      for (const side of ['', '-journal']) fs.rm(draft + side, () => undefined);
      reject(
        signal.aborted
          ? new SingleTactError('BUSY', 'The station was closed during the copy. Ask again after the deploy.')
          : new SingleTactError('STORAGE_FAILED', failure ?? `The copy of ${from} was cut short (${how}). Try again.`),
      );
    };
    child.on('message', (text: string) => (failure = text));
    child.on('error', (error) => child.pid === undefined && end(error.message));
    child.on('close', (code, name) => end(name ?? code));
  });
}
