/** Changes that the database could not take, kept for the next start. */
import fs from 'node:fs';
import { dirname } from 'node:path';
import { SingleTactError } from '../errors';
import { syncFolder } from './durable';
import { shortHash } from './hash';
import type { Change } from './requests';

/** Each line is `1 <checksum> <JSON>`. Later versions of the package must go on reading this. */
const VERSION = 1;
/** Twice what a queue can hold. */
const FILE_LIMIT = 400_000_000;
const LINES_PER_WRITE = 100;

function lineOf(json: string): string {
  return `${VERSION} ${shortHash(json)} ${json}`;
}

/** Undefined unless it is this user's own file, since one of the places is open to all. */
function linesIn(file: string): string[] | undefined {
  try {
    const stats = fs.lstatSync(file);
    if (!stats.isFile() || stats.uid !== (process.getuid?.() ?? stats.uid) || stats.size > FILE_LIMIT) return undefined;
    return fs.readFileSync(file, 'utf8').split('\n');
  } catch {
    return undefined;
  }
}

function lossIn(file: string, damaged: number): SingleTactError {
  return new SingleTactError(
    'STORAGE_FAILED',
    `Of the results and events that waited for the database, ${damaged} cannot be read: ${file} was cut short or changed. The others are kept. Look for their parts in that file, which is renamed to .unreadable once the others are stored.`,
  );
}

/** It uses the first of its places that can be written, and never makes its caller wait for the disk. */
export class WaitingFile {
  /** The file that holds all that was last given to `keep`. */
  path?: string;

  /** The files that hold anything, and whether all of it could be read. */
  private readonly used = new Map<string, { isWhole: boolean }>();
  private kept = new WeakSet<Change>();
  private jobs = Promise.resolve();
  private next?: () => Change[];

  constructor(private readonly places: string[]) {}

  /** What an earlier run left. `onLoss` hears of each file that has damaged lines. */
  load(onLoss: (error: SingleTactError) => void): Change[] {
    return this.places.flatMap((file) => {
      const lines = linesIn(file)
        ?.map((line) => line.trim())
        .filter(Boolean);
      if (!lines) return [];
      const texts = lines.flatMap((line) => {
        const json = line.slice(line.indexOf('{'));
        return lineOf(json) === line ? json : [];
      });
      const damaged = lines.length - texts.length;
      this.used.set(file, { isWhole: damaged === 0 });
      if (damaged > 0) onLoss(lossIn(file, damaged));
      const changes = texts.map((json) => JSON.parse(json) as Change);
      if (this.used.size === 1) [this.path, this.kept] = [file, new WeakSet(changes)];
      return changes;
    });
  }

  /** Makes the disk follow the queue: it adds what is new, and removes the file when nothing waits. Never rejects. */
  keep(waiting: () => Change[]): Promise<void> {
    if (!this.next)
      this.jobs = this.jobs.then(() => {
        const changes = this.next?.() ?? [];
        this.next = undefined;
        return changes.length > 0 ? this.add(changes) : this.clear();
      });
    this.next = waiting;
    return this.jobs;
  }

  private async add(changes: Change[]): Promise<void> {
    for (const file of new Set([this.path ?? this.places[0], ...this.places])) {
      if (file !== this.path) this.kept = new WeakSet();
      const news = changes.filter((change) => !this.kept.has(change));
      try {
        if (news.length > 0) await this.append(file, news);
        for (const change of news) this.kept.add(change);
        this.path = file;
        return;
      } catch {
        this.path = undefined;
      }
    }
  }

  private async append(file: string, changes: Change[]): Promise<void> {
    await fs.promises.mkdir(dirname(file), { recursive: true });
    const isNew = !this.used.has(file);
    const handle = await fs.promises.open(file, isNew ? 'ax' : 'a', 0o600);
    if (isNew) this.used.set(file, { isWhole: true });
    try {
      for (let first = 0; first < changes.length; first += LINES_PER_WRITE) {
        // The break comes first, to end a line that a kill has cut short.
        const lines = changes.slice(first, first + LINES_PER_WRITE).map((each) => `\n${lineOf(JSON.stringify(each))}`);
        await handle.writeFile(lines.join(''));
      }
      await handle.sync();
    } finally {
      await handle.close();
    }
    if (isNew) syncFolder(dirname(file));
  }

  private async clear(): Promise<void> {
    for (const [file, { isWhole }] of this.used) {
      // One that stays is read again at the next start, and nothing is stored twice.
      await (isWhole ? fs.promises.rm(file, { force: true }) : fs.promises.rename(file, `${file}.unreadable`)).then(
        () => this.used.delete(file),
        () => undefined,
      );
    }
    this.path = undefined;
  }
}
