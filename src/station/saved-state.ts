import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { errnoOf, messageOf, SingleTactError } from '../errors';
import { isRecord } from '../options/fields';
import { makeFolder, rename, writeSynced } from './durable';
import { asideFolderOf, bringBack, setAside, stateFilesIn } from './set-aside';

const FILE_LIMIT = 64 * 1024 * 1024;
/** What lies beside a file while it is written, or after it could not be read. */
const SIDE_FILES = { now: '.tmp', soon: '.next.tmp', unreadable: '.unreadable' };

/** A file of saved state. Later versions of the package must go on reading this. */
interface Stored {
  version: 1;
  /** The ids that must all be in the flows for it to be in use: the node's, and those of the subflows around it. */
  owner: string[];
  state: unknown;
}

/** By file, what could not be written. It still outlasts a deploy. */
const unwritten = new Map<string, string>();

function fileOf(folder: string, id: string, kind: string): string {
  const name = /^[a-z0-9][a-z0-9._-]{0,99}$/.test(id) ? id : createHash('sha256').update(id).digest('hex');
  return path.join(folder, `node-${name}.${kind}.json`);
}

function parse(text: string): Stored {
  const stored: unknown = JSON.parse(text.replace(/^\uFEFF/, ''));
  if (isRecord(stored) && Number(stored.version) > 1) throw new Error('it comes from a later version of this package');
  if (!isRecord(stored) || stored.version !== 1 || !Array.isArray(stored.owner) || !isRecord(stored.state))
    throw new Error('it is damaged');
  return stored as unknown as Stored;
}

function readText(file: string): string {
  if (fs.statSync(file).size > FILE_LIMIT) throw new Error(`it is larger than ${FILE_LIMIT / 2 ** 20} MB`);
  const bytes = fs.readFileSync(file);
  if (!isUtf8(bytes)) throw new Error('it is not UTF-8 text');
  return bytes.toString();
}

/** What one node keeps of one kind, in a file that is always whole: it is written beside the old one, and then renamed. */
export class SavedState {
  private readonly file: string;
  private text?: string;
  private unreadable = false;
  private waiting?: () => unknown;
  private writing = false;
  /** Counts the writes that overtake one in the background. */
  private overtaken = 0;
  /** Lasts until a write succeeds. */
  failure?: SingleTactError;

  constructor(
    private readonly folder: string,
    id: string,
    kind: string,
    private readonly owner: string[],
    private readonly onFailure: (error: SingleTactError) => void,
  ) {
    this.file = fileOf(folder, id, kind);
  }

  /** Whether a save in the background has yet to reach the disk. */
  get isBehind(): boolean {
    return this.writing;
  }

  /** Undefined when nothing was saved. `remedy` ends the error for a file that cannot be read. */
  load(remedy: string): unknown {
    try {
      const kept = unwritten.get(this.file);
      const text = kept ?? readText(bringBack(this.file));
      const { state } = parse(text);
      if (kept) this.write(kept, false);
      else this.text = text;
      return state;
    } catch (error) {
      if (['ENOENT', 'ENOTDIR'].includes(errnoOf(error))) return undefined;
      this.keepAside();
      throw new SingleTactError(
        'STORAGE_FAILED',
        `${this.file} cannot be read: ${error instanceof SyntaxError ? 'it is damaged' : messageOf(error)}. ${remedy}`,
      );
    }
  }

  /** What is saved, also if it is set aside, without moving or changing a file. Undefined if nothing can be read. */
  peek(): object | undefined {
    try {
      const file = fs.existsSync(this.file)
        ? this.file
        : path.join(asideFolderOf(this.folder), path.basename(this.file));
      return parse(unwritten.get(this.file) ?? readText(file)).state as object;
    } catch {
      return undefined;
    }
  }

  /** The next save moves the file aside, and does not overwrite it. */
  keepAside(): void {
    this.unreadable = true;
  }

  /** It is on the disk when this returns true. */
  saveNow(state: unknown): boolean {
    this.waiting = undefined;
    this.overtaken++;
    const text = this.textOf(state);
    if (text !== this.text) this.write(text, true);
    return !this.failure;
  }

  /** For what changes often: nothing waits for the disk, and only the latest is written. */
  saveSoon(read: () => unknown): void {
    this.waiting = read;
    if (!this.writing) void this.writeWaiting();
  }

  /** Writes again what could not be written. True if that mended the failure. */
  retry(): boolean {
    const text = unwritten.get(this.file);
    if (text === undefined || this.writing) return false;
    this.write(text, false);
    return !this.failure;
  }

  private textOf(state: unknown): string {
    return JSON.stringify({ version: 1, owner: this.owner, state } satisfies Stored);
  }

  private write(text: string, report: boolean): void {
    try {
      writeSynced(this.file + SIDE_FILES.now, text);
      this.replaceWith(SIDE_FILES.now, text);
    } catch (error) {
      this.failed(error, text, report);
    }
  }

  private async writeWaiting(): Promise<void> {
    this.writing = true;
    while (this.waiting) {
      const { overtaken } = this;
      const text = this.textOf(this.waiting());
      this.waiting = undefined;
      try {
        makeFolder(this.folder);
        const handle = await fs.promises.open(this.file + SIDE_FILES.soon, 'w');
        await handle
          .writeFile(text)
          .then(() => handle.sync())
          .finally(() => handle.close());
        if (overtaken === this.overtaken) this.replaceWith(SIDE_FILES.soon, text);
        else await fs.promises.rm(this.file + SIDE_FILES.soon, { force: true });
      } catch (error) {
        if (overtaken === this.overtaken) this.failed(error, text, true);
      }
    }
    this.writing = false;
  }

  private replaceWith(side: string, text: string): void {
    if (Buffer.byteLength(text) > FILE_LIMIT) throw new Error(`a file would be larger than ${FILE_LIMIT / 2 ** 20} MB`);
    if (this.unreadable && fs.existsSync(this.file)) fs.renameSync(this.file, this.file + SIDE_FILES.unreadable);
    this.unreadable = false;
    rename(this.file + side, this.file);
    this.text = text;
    this.failure = undefined;
    unwritten.delete(this.file);
  }

  private failed(error: unknown, text: string, report: boolean): void {
    const isNews = report && !this.failure;
    this.text = undefined;
    unwritten.set(this.file, text);
    this.failure = new SingleTactError(
      'STORAGE_FAILED',
      `${this.folder} cannot be written (${errnoOf(error) || messageOf(error)}). Tares, recipes and envelopes still work, but a restart would bring back older ones or none. Free some space, or let Node-RED write there.`,
    );
    if (isNews) this.onFailure(this.failure);
  }
}

/** Does something with each file whose owner matches. One whose owner cannot be told stays where it is. */
function forOwners(folder: string, matches: (owner: string[]) => boolean, act: (name: string) => void): void {
  for (const file of stateFilesIn(folder).filter((each) => each.endsWith('.json'))) {
    try {
      if (matches(parse(readText(file)).owner)) act(path.basename(file));
    } catch {
      // It cannot be read or moved, and harms nothing where it is.
    }
  }
}

export function setAsideSaved(folder: string, isGone: (owner: string[]) => boolean): void {
  forOwners(folder, isGone, (name) => {
    const file = path.join(folder, name);
    for (const side of [SIDE_FILES.unreadable, '']) setAside(file + side);
    for (const side of [SIDE_FILES.now, SIDE_FILES.soon]) fs.rmSync(file + side, { force: true });
  });
}

/** A node that starts fetches its own. This is for those that are back, but disabled. */
export function bringBackSaved(folder: string, isBack: (owner: string[]) => boolean): void {
  forOwners(asideFolderOf(folder), isBack, (name) => void bringBack(path.join(folder, name)));
}
