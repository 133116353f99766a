import type { SingleTactError } from '../errors';
import { type Counts, type Entry, sizeOf } from './entry';
import { keyOf } from './names';
import { type Change, counted, isEvent, type Written } from './requests';
import type { WaitingFile } from './waiting-file';

export const QUEUE_LIMIT = 20_000;
const CHARACTER_LIMIT = 100_000_000;
const BATCH_LIMIT = 100;
const BATCH_CHARACTERS = 500_000;

interface Waiting {
  change: Change;
  /** Those who have had no answer yet. */
  callers: ((written: Written) => void)[];
}

function weightOf(change: Change): number {
  return isEvent(change) ? change.to.length + (change.from?.length ?? 0) : sizeOf(change);
}

/** Changes that are not in the database yet, oldest first. They stay through a fault, and are written when it has passed. */
export class WriteQueue {
  /** With all that callers were told of, written or not. */
  counts: Counts = { ok: 0, nok: 0, unknown: 0 };
  /** What an earlier run left and cannot be read, until somebody has been told. */
  readonly losses: SingleTactError[] = [];

  private readonly waiting = new Map<string, Waiting>();
  private characters = 0;

  /** It starts with what an earlier run left in the file. */
  constructor(private readonly file?: WaitingFile) {
    for (const change of file?.load((loss) => this.losses.push(loss)) ?? []) this.add(change, () => undefined, true);
  }

  get size(): number {
    return this.waiting.size;
  }

  /** Returns false when it is full. A result that comes by two wires waits once. */
  add(change: Change, caller: (written: Written) => void, failing: boolean): boolean {
    const key = isEvent(change) ? change.key : `${keyOf(change)} ${change.result}`;
    let waiting = this.waiting.get(key);
    if (!waiting) {
      if (failing) this.counts = counted(this.counts, change);
      if (this.size >= QUEUE_LIMIT || this.characters > CHARACTER_LIMIT) return false;
      waiting = { change, callers: [] };
      this.waiting.set(key, waiting);
      this.characters += weightOf(change);
    }
    if (failing) caller({ counts: this.counts });
    else waiting.callers.push(caller);
    return true;
  }

  /** The oldest few, for one transaction. */
  batch(): Change[] {
    const changes: Change[] = [];
    let characters = 0;
    for (const { change } of this.waiting.values()) {
      changes.push(change);
      characters += weightOf(change);
      if (changes.length === BATCH_LIMIT || characters > BATCH_CHARACTERS) break;
    }
    return changes;
  }

  /** The oldest are on disk now. */
  settle(batch: Written[]): void {
    const oldest = this.waiting.entries();
    for (const written of batch) {
      const [key, { change, callers }] = oldest.next().value as [string, Waiting];
      this.waiting.delete(key);
      this.characters -= weightOf(change);
      for (const caller of callers) caller(written);
    }
    if (batch.length > 0) this.countFrom(batch[batch.length - 1].counts);
  }

  /** Takes the database's counts, and adds what was passed on without being written. */
  countFrom(saved: Counts): void {
    this.counts = saved;
    for (const { change, callers } of this.waiting.values()) {
      if (callers.length > 0) break;
      this.counts = counted(this.counts, change);
    }
  }

  /** Tells all who still wait that their change is not written. */
  release(): void {
    for (const { change, callers } of this.waiting.values()) {
      if (callers.length > 0) this.counts = counted(this.counts, change);
      for (const caller of callers.splice(0)) caller({ counts: this.counts });
    }
  }

  /** Puts those in the file that were passed on without being written, or removes it. Gives its path if it holds them all. */
  async keep(): Promise<string | undefined> {
    await this.file?.keep(() =>
      [...this.waiting.values()].filter(({ callers }) => callers.length === 0).map(({ change }) => change),
    );
    return this.file?.path;
  }

  *entries(): Iterable<Entry> {
    for (const { change } of this.waiting.values()) if (!isEvent(change)) yield change;
  }
}
