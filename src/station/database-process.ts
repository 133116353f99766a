import { type ChildProcess, fork } from 'node:child_process';
import { join } from 'node:path';
import { SingleTactError } from '../errors';
import { DAMAGE_REMEDY } from './database/failures';
import type { Answer, Argument, Method, Reply } from './requests';

interface Pending {
  pieces: unknown[][];
  resolve(answer: unknown): void;
  reject(error: SingleTactError): void;
}

/** Silence is counted in ticks, so a stall of this process is not held against the other. */
const TICK_MS = 1000;
const SILENT_TICKS = 5;
const SILENT_TICKS_AT_START = 20;
const SILENT_TICKS_REWRITING = 600;
const KILL_AFTER_MS = 3000;

/** `libsql` aborts when it reads text that is not UTF-8, which only a damaged file holds. */
function describeEnd(how: string): string {
  const remedy =
    how === 'SIGABRT' ? `the file is damaged. ${DAMAGE_REMEDY}` : "check the machine's memory, and the file.";
  return `lost its process (${how}). It is started again. If this goes on, ${remedy}`;
}

/** The process that has a database open, seen from Node-RED's. It is single-use. */
export class DatabaseProcess {
  /** Why it takes no more requests. */
  failure?: SingleTactError;
  /** No other process would do better before the next deploy. */
  isRefused = false;

  private readonly child: ChildProcess;
  private readonly ended: Promise<unknown>;
  private readonly pending = new Map<number, Pending>();
  private readonly watchdog = setInterval(() => this.tick(), TICK_MS);
  private nextId = 1;
  private silentTicks = 0;
  private patience = SILENT_TICKS_AT_START;

  constructor(private readonly file: string) {
    // The parent's own flags, such as --inspect, must not carry over. A small young generation keeps it lean.
    this.child = fork(join(__dirname, 'database', 'main.js'), [file], {
      execArgv: ['--max-semi-space-size=2'],
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    this.child.on('message', (reply: Reply) => this.receive(reply));
    this.ended = new Promise<string>((resolve) => {
      this.child.on('exit', (code, signal) => resolve(signal ?? `exit code ${code}`));
      this.child.on('error', (error) => this.child.pid === undefined && resolve(error.message));
    }).then((how) => this.fail(this.storageError(describeEnd(how))));
  }

  ask<M extends Method>(method: M, argument: Argument<M>): Promise<Answer<M>> {
    if (this.failure) return Promise.reject(this.failure);
    return new Promise((resolve, reject) => {
      const id = this.nextId++;
      this.pending.set(id, { pieces: [], resolve, reject });
      // A process that cannot be reached is about to be reported as ended.
      if (this.child.connected) this.child.send({ id, method, argument }, () => undefined);
    });
  }

  /** Resolves when the process has ended, or has been told to in a way that it cannot refuse. */
  async stop(): Promise<void> {
    this.fail(
      new SingleTactError('BUSY', 'The station was closed before it could answer. Ask again after the deploy.'),
    );
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([this.ended, new Promise((resolve) => (timer = setTimeout(resolve, KILL_AFTER_MS)))]);
    clearTimeout(timer);
    this.child.kill('SIGKILL');
  }

  private receive({ id, isRewriting, piece, done, error }: Reply): void {
    this.silentTicks = 0;
    if (isRewriting) this.patience = SILENT_TICKS_REWRITING;
    const pending = this.pending.get(id);
    if (piece) pending?.pieces.push(piece);
    if (!pending || !(done || error)) return;
    this.patience = SILENT_TICKS;
    this.pending.delete(id);
    if (error) {
      const failure = new SingleTactError(error.code, error.message);
      this.isRefused ||= error.isFinal === true;
      pending.reject(failure);
      if (error.reopen) this.fail(failure);
    } else {
      pending.resolve(
        pending.pieces.length > 0 ? ([] as unknown[]).concat(...pending.pieces, done?.answer) : done?.answer,
      );
    }
  }

  private tick(): void {
    this.silentTicks = this.pending.size > 0 ? this.silentTicks + 1 : 0;
    if (this.silentTicks <= this.patience) return;
    this.fail(
      this.storageError(
        `has not answered for ${this.patience} s. Check the disk, and keep the station's folder off network drives.`,
      ),
    );
    this.child.kill('SIGKILL');
  }

  private storageError(text: string): SingleTactError {
    return new SingleTactError('STORAGE_FAILED', `The database ${this.file} ${text}`);
  }

  private fail(error: SingleTactError): void {
    this.failure ??= error;
    clearInterval(this.watchdog);
    for (const { reject } of this.pending.values()) reject(this.failure);
    this.pending.clear();
    if (this.child.connected) this.child.disconnect();
  }
}
