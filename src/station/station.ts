import { basename, join } from 'node:path';
import { SingleTactError, withCode } from '../errors';
import { backupFolderOf, backupPathOf, backupsOf, copyDatabase, findBackup } from './backups';
import { DatabaseProcess } from './database-process';
import type { EventEntry } from './events';
import type { Retention } from './options';
import type { Answer, Argument, Change, Method, Setup, Written } from './requests';
import { SensorNames } from './sensor-names';
import { QUEUE_LIMIT, WriteQueue } from './write-queue';

/** A node that uses a station. */
export interface User extends Retention {
  /** An mqtt node's id, and those of all mqtt nodes in the flows. */
  publisher?: { id: string; deployed: string[] };
  /** Something was written or queued, or `problem` changed. */
  changed(): void;
  /** Called on one user only, once for each fault. */
  failed(error: SingleTactError): void;
}

const FIRST_RETRY_MS = 1000;
const LAST_RETRY_MS = 10_000;
const TIDY_EVERY_MS = 60_000;
const TIDY_EVERY_RESULTS = 50;
const QUERY_LIMIT = 100;

/** A station's database, as its nodes share it. It is open while it has users, and mends itself after a fault. */
export class Station {
  readonly names = new SensorNames((source) => this.ask('name', source));
  /** Why nothing can be written. */
  fault?: SingleTactError;

  private readonly users = new Set<User>();
  private process?: DatabaseProcess;
  private needsSetUp = true;
  private writing?: Promise<void>;
  private readonly awaitingSetUp: (() => void)[] = [];
  private lastChange: Promise<unknown> = Promise.resolve();
  private retry?: NodeJS.Timeout;
  private retryMs = FIRST_RETRY_MS;
  private tidyTimer?: NodeJS.Timeout;
  private tidyFault?: SingleTactError;
  private tidying = false;
  private sinceTidy = Infinity;
  private overflowed = false;
  private queries = 0;
  private copying?: AbortController;
  private needsNewProcess = false;

  constructor(
    private readonly file: string,
    readonly queue: WriteQueue,
  ) {}

  get problem(): SingleTactError | undefined {
    return this.fault ?? this.tidyFault;
  }

  get inUse(): boolean {
    return this.users.size > 0;
  }

  join(user: User): void {
    const isFirst = !this.inUse;
    this.users.add(user);
    this.needsSetUp = true;
    this.tidyTimer ??= setInterval(() => this.tidy(), TIDY_EVERY_MS);
    this.startWriting();
    // What an earlier run left has no caller to wait for.
    if (isFirst && this.queue.size > 0) this.lastChange = Promise.resolve(this.writing);
  }

  /** Resolves when what the user handed over is on disk, or cannot be put there. */
  async leave(user: User): Promise<void> {
    const isLast = this.users.size === 1;
    if (isLast && this.fault && !this.process?.isRefused) this.startWriting();
    await this.writing;
    this.users.delete(user);
    this.needsSetUp = true;
    if (this.inUse) return;
    this.copying?.abort();
    clearTimeout(this.retry);
    clearInterval(this.tidyTimer);
    await this.process?.stop();
  }

  /** Never rejects. What could not be written comes back without an id. */
  change(change: Change): Promise<Written> {
    const written = new Promise<Written>((resolve) => {
      if (this.queue.add(change, resolve, this.fault !== undefined)) return;
      resolve({ counts: this.queue.counts });
      if (!this.overflowed)
        this.report(
          new SingleTactError(
            'STORAGE_FAILED',
            `No more than ${QUEUE_LIMIT} results can wait for the database ${this.file}, and newer ones are lost. Mend its fault, or send them more slowly.`,
          ),
        );
      this.overflowed = true;
    });
    this.lastChange = written;
    if (this.fault) {
      void this.queue.keep();
      this.announce();
    } else {
      this.startWriting();
    }
    return written;
  }

  record(event: EventEntry): void {
    void this.change(event);
  }

  /** Resolves with the copy's path. It holds every change that was made before. */
  backUp(): Promise<string> {
    return this.whileCopying(async (signal) => {
      const { file } = this;
      // The answer shows that the file is open, and has those changes.
      await this.query('events', { limit: 0 });
      const copy = backupPathOf(file, (backupsOf(file)[0]?.number ?? 0) + 1);
      await copyDatabase(file, copy, join(backupFolderOf(file), `${basename(file)}.tmp`), signal);
      this.tidy();
      return copy;
    });
  }

  /** Resolves with the backup's path, once that has taken the database's place. Results are stored until then. */
  restore(filename: string | undefined, eventOf: (backup: string) => EventEntry): Promise<string> {
    return this.whileCopying(async (signal) => {
      const { file } = this;
      // Only an attempt to open the file shows whether it is another Node-RED's.
      await this.ask('events', { limit: 0 }).catch(() => undefined);
      if (this.process?.isRefused) throw this.process.failure;
      const backup = findBackup(file, filename);
      await copyDatabase(backup, `${file}-restore`, `${file}-restore.tmp`, signal);
      signal.throwIfAborted();
      this.needsNewProcess = true;
      while (this.fault && this.needsNewProcess) {
        this.startWriting();
        await this.writing;
      }
      // The next write is the new process's first.
      await this.change(eventOf(backup));
      if (this.fault) throw this.fault;
      return backup;
    });
  }

  /** Its answer includes every change that was made before. */
  async query<M extends Method>(method: M, argument: Argument<M>): Promise<Answer<M>> {
    if (this.queries >= QUERY_LIMIT)
      throw new SingleTactError(
        'BUSY',
        `${QUERY_LIMIT} queries are waiting for the database. Wait for an answer before you ask again.`,
      );
    this.queries++;
    try {
      await this.lastChange;
      return await this.ask(method, argument);
    } finally {
      this.queries--;
    }
  }

  async ask<M extends Method>(method: M, argument: Argument<M>): Promise<Answer<M>> {
    const isDown = !this.process || this.process.failure !== undefined;
    if (this.inUse && !this.fault && (isDown || this.needsSetUp)) {
      this.startWriting();
      await Promise.race([this.writing, new Promise<void>((resolve) => this.awaitingSetUp.push(resolve))]);
    }
    if (!this.process) throw this.fault;
    return this.process.ask(method, argument);
  }

  private async whileCopying<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    if (this.copying) throw new SingleTactError('BUSY', 'A backup or a restore is under way. Wait for its answer.');
    const { signal } = (this.copying = new AbortController());
    try {
      await this.lastChange;
      return await work(signal);
    } catch (error) {
      throw withCode(error, 'STORAGE_FAILED');
    } finally {
      this.copying = undefined;
    }
  }

  private startWriting(): void {
    this.writing ??= this.write();
  }

  private async write(): Promise<void> {
    clearTimeout(this.retry);
    // The nodes of a deploy all join in one turn, and the database must know of them all.
    await new Promise(setImmediate);
    for (const loss of this.queue.losses.splice(0)) this.report(loss);
    try {
      do {
        const process = await this.setUp();
        // An empty write shows whether a fault has passed.
        if (this.queue.size > 0 || this.fault) this.settle(await process.ask('write', this.queue.batch()));
        // On a slow disk the queue may never be empty, and the publishers cannot wait for that.
        if (!this.needsSetUp) for (const resolve of this.awaitingSetUp.splice(0)) resolve();
        if (this.queue.size > 0) this.announce();
      } while (this.queue.size > 0 || this.needsSetUp || this.needsNewProcess);
      this.fault = undefined;
      this.overflowed = false;
      this.retryMs = FIRST_RETRY_MS;
    } catch (error) {
      this.fail(withCode(error, 'STORAGE_FAILED'));
    }
    this.writing = undefined;
    this.awaitingSetUp.length = 0;
    void this.queue.keep();
    if (this.sinceTidy >= TIDY_EVERY_RESULTS) this.tidy();
    this.announce();
  }

  private async setUp(): Promise<DatabaseProcess> {
    if (!this.process || this.process.failure || this.needsNewProcess) {
      this.needsNewProcess = false;
      await this.process?.stop();
      this.process = new DatabaseProcess(this.file);
    } else if (!this.needsSetUp && !this.fault) {
      return this.process;
    }
    this.needsSetUp = false;
    const { counts, sensors } = await this.process.ask('setUp', this.setup());
    this.queue.countFrom(counts);
    this.names.replace(sensors);
    return this.process;
  }

  /** Where two station nodes name one file, the one that keeps more decides. */
  private setup(): Setup {
    const users = [...this.users];
    return {
      keepDays: Math.max(...users.map(({ keepDays }) => keepDays)),
      maxMegabytes: Math.max(...users.map(({ maxMegabytes }) => maxMegabytes)),
      publishers: users.flatMap(({ publisher }) => publisher?.id ?? []),
      deployed: users.findLast(({ publisher }) => publisher)?.publisher?.deployed ?? [],
    };
  }

  private settle(batch: Written[]): void {
    for (const { sensor } of batch) if (sensor) this.names.learn(sensor);
    this.sinceTidy += batch.length;
    this.queue.settle(batch);
  }

  private fail(error: SingleTactError): void {
    if (!this.fault) this.report(error);
    this.fault = error;
    this.queue.release();
    if (this.process?.isRefused) return;
    this.retry = setTimeout(() => this.startWriting(), this.retryMs);
    this.retryMs = Math.min(2 * this.retryMs, LAST_RETRY_MS);
  }

  /** Nothing is deleted while there is a fault. */
  private tidy(): void {
    if (this.tidying || this.fault) return;
    this.tidying = true;
    this.sinceTidy = 0;
    void this.ask('tidy', { isCopying: this.copying !== undefined })
      .then(
        () => undefined,
        // A process that was stopped on purpose has no fault.
        (error: SingleTactError) => (error.code === 'BUSY' ? undefined : error),
      )
      .then((error) => {
        this.tidying = false;
        if (error && !this.problem) this.report(error);
        this.tidyFault = this.fault ? undefined : error;
        if (this.sinceTidy >= TIDY_EVERY_RESULTS) this.tidy();
        this.announce();
      });
  }

  private report(error: SingleTactError): void {
    [...this.users][0]?.failed(error);
  }

  private announce(): void {
    for (const user of this.users) user.changed();
  }
}
