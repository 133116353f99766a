import { access, constants, mkdir, readdir, unlink } from 'node:fs/promises';
import { join } from 'node:path';
import { errnoOf, messageOf, SingleTactError } from '../../errors';
import { shortHash } from '../../station/hash';
import { type ClockStore, ProvedClock } from '../../station/proved-clock';
import { createFile, extendFile, readHead } from './files';
import { type Span, spanIn } from './layout';
import type { LogOptions } from './options';

const FILE_LIMIT = 100_000;

export interface LogFile extends Span {
  name: string;
  path: string;
  size: number;
  /** Rows are still being added. */
  current: boolean;
}

/** Names the cause and the remedy. */
export function storageError(folder: string, error: unknown): SingleTactError {
  if (error instanceof SingleTactError) return error;
  const failed = (cause: string, remedy: string): SingleTactError =>
    new SingleTactError('STORAGE_FAILED', `Nothing can be recorded in ${folder}, because ${cause}. ${remedy}`);
  const errno = errnoOf(error);
  if (/ENOSPC|EDQUOT|EFBIG/.test(errno))
    return failed('the disk is full', 'Free some space, and lower maxMegabytes. Recording resumes by itself.');
  if (/EACCES|EPERM|EROFS/.test(errno))
    return failed('it is read-only', "Let Node-RED's user write to it, or choose another folder.");
  if (/ENOTDIR|EEXIST/.test(errno)) return failed("a file stands in the folder's place", 'Choose another folder.');
  return failed(`of this error: ${messageOf(error)}`, 'Check the disk, or choose another folder.');
}

/** One log's files in a folder that it may share, kept within the log's limits. */
export class LogFolder {
  readonly maxBytes: number;
  private readonly ending: string;
  private readonly files = new Map<string, LogFile>();
  private bytes = 0;
  private clock?: ProvedClock;

  constructor(
    readonly path: string,
    owner: string,
    private readonly options: LogOptions,
    private readonly clockStore?: ClockStore,
  ) {
    this.maxBytes = options.maxMegabytes * 1e6;
    this.ending = `_${shortHash(owner)}.csv`;
  }

  /** Applies the limits, and throws if the folder is unfit or a file will not go. */
  async sweep(): Promise<void> {
    const refusal = await this.makeRoom(0);
    await access(this.path, constants.W_OK);
    if (refusal) throw refusal;
  }

  /** `textFor` gives the file's first lines, once its name is known. */
  async create(stem: string, span: Span, textFor: (name: string) => string): Promise<LogFile> {
    await this.makeRoom(Buffer.byteLength(textFor(`${stem}-${FILE_LIMIT}${this.ending}`)));
    for (let copy = 1; ; copy++) {
      const name = `${stem}${copy > 1 ? `-${copy}` : ''}${this.ending}`;
      const path = join(this.path, name);
      const text = textFor(name);
      if (await createFile(path, text))
        return this.remember({ ...span, name, path, size: Buffer.byteLength(text), current: true });
    }
  }

  /** False if the file is no longer as it was left. */
  async append(file: LogFile, text: string): Promise<boolean> {
    const bytes = Buffer.from(text);
    if (!this.hasRoom(bytes.length)) await this.makeRoom(bytes.length);
    if (this.files.get(file.name) !== file) return false;
    if (!(await extendFile(file.path, file.size, bytes))) {
      // If it is still there and this log's, the next look finds it, with its new size.
      this.forget(file);
      return false;
    }
    file.size += bytes.length;
    this.bytes += bytes.length;
    return true;
  }

  close(): void {
    this.clock?.close();
  }

  private hasRoom(bytes: number): boolean {
    return this.bytes + bytes <= this.maxBytes && this.files.size < FILE_LIMIT;
  }

  /** Deletes what is too old, then the oldest until there is room. It returns why a file would not go, and throws that if room is short. */
  private async makeRoom(bytes: number): Promise<SingleTactError | undefined> {
    await this.look();
    this.clock ??= new ProvedClock(this.clockStore, this.newestDate());
    const isOld = this.clock.olderThan(this.options.keepDays);
    let refusal: SingleTactError | undefined;
    for (const file of [...this.files.values()].sort(
      (a, b) => Number(a.current) - Number(b.current) || a.start - b.start,
    )) {
      const expired = !file.current && isOld(file.start) && isOld(file.until);
      if (!expired && this.hasRoom(bytes)) continue;
      try {
        await this.delete(file);
      } catch (error) {
        refusal ??= new SingleTactError(
          'STORAGE_FAILED',
          `The old recording ${file.path} cannot be deleted (${errnoOf(error)}). Close what has it open, or let Node-RED's user delete it.`,
        );
      }
    }
    if (refusal && !this.hasRoom(bytes)) throw refusal;
    return refusal;
  }

  private newestDate(): number | undefined {
    if (this.files.size === 0) return undefined;
    return Math.min(
      Date.now(),
      [...this.files.values()].reduce((newest, { until }) => Math.max(newest, until), 0),
    );
  }

  /** People add and remove files, so what counts is what the folder holds now. */
  private async look(): Promise<void> {
    await mkdir(this.path, { recursive: true });
    const entries = await readdir(this.path, { withFileTypes: true });
    const names = new Set(
      entries.filter((entry) => entry.isFile() && entry.name.endsWith(this.ending)).map(({ name }) => name),
    );
    for (const file of this.files.values()) if (!names.delete(file.name)) this.forget(file);
    for (const name of names) {
      const file = await this.recognise(name).catch(() => undefined);
      if (file) this.remember(file);
    }
  }

  private async recognise(name: string): Promise<LogFile | undefined> {
    const path = join(this.path, name);
    const head = await readHead(path);
    const span = head && spanIn(head.text, name);
    return span && { ...span, name, path, size: head.size, current: false };
  }

  /** Someone may have saved another file under that name since. */
  private async delete(file: LogFile): Promise<void> {
    if (await this.recognise(file.name)) await unlink(file.path);
    this.forget(file);
  }

  private remember(file: LogFile): LogFile {
    this.files.set(file.name, file);
    this.bytes += file.size;
    return file;
  }

  private forget(file: LogFile): void {
    this.files.delete(file.name);
    this.bytes -= file.size;
  }
}
