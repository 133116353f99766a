import { SingleTactError } from '../../errors';
import type { Progress } from '../../settings/scan';
import { type Command, type Event, type Job, toError } from '../messages';

const READ_LIMIT = 256;
const SETTINGS_LIMIT = 128;

interface Entry {
  id: number;
  /** Called at the job's turn, so that it can depend on the jobs before it. */
  build(): Job;
  progress?: Progress;
  signal?: AbortSignal;
  /** Called in the order of the queue from the acquisition process, which a promise's continuation would not be. */
  settle(result: unknown, error?: SingleTactError): void;
}

/** A bus's requests to its acquisition process. Reads go at once; settings jobs go one at a time, in order. */
export class Jobs {
  private readonly reads = new Map<number, Entry>();
  private readonly settings: Entry[] = [];
  private readonly sent = new Map<number, Job>();
  private nextId = 1;
  private open = false;

  constructor(private readonly send: (command: Command) => void) {}

  /** The settings job that is under way. */
  get running(): Job | undefined {
    return this.sent.get(this.settings[0]?.id);
  }

  add(lane: 'read' | 'settings', task: Omit<Entry, 'id'>): void {
    const [waiting, limit] = lane === 'read' ? [this.reads.size, READ_LIMIT] : [this.settings.length, SETTINGS_LIMIT];
    if (waiting >= limit) {
      const what = lane === 'read' ? 'reads' : 'settings requests';
      return task.settle(
        undefined,
        new SingleTactError(
          'BUSY',
          `${limit} ${what} are already waiting for this bus. Send them more slowly, or wait for each result.`,
        ),
      );
    }
    const entry = { ...task, id: this.nextId++ };
    if (lane === 'read') {
      this.reads.set(entry.id, entry);
      this.dispatch(entry);
    } else {
      this.settings.push(entry);
      this.dispatchSettings();
    }
  }

  /** Jobs wait while the link opens for the first time. */
  linkOpened(): void {
    this.open = true;
    for (const entry of this.reads.values()) this.dispatch(entry);
    this.dispatchSettings();
  }

  /** Fails the jobs that have not been sent. Those that have will get their own answer, unless the process has gone. */
  linkFailed(error: SingleTactError, processGone: boolean): void {
    this.open = false;
    if (processGone) this.sent.clear();
    for (const entry of [...this.reads.values(), ...this.settings]) {
      if (!this.sent.has(entry.id)) this.finish(entry, undefined, error);
    }
  }

  handle(event: Extract<Event, { id: number }>): void {
    const entry = this.reads.get(event.id) ?? this.settings.find(({ id }) => id === event.id);
    if (!entry) return;
    if (event.type === 'progress') return entry.progress?.(event.done, event.total);
    this.finish(entry, event.result, event.failure && toError(event.failure));
    this.dispatchSettings();
  }

  private finish(entry: Entry, result: unknown, error?: SingleTactError): void {
    this.sent.delete(entry.id);
    if (!this.reads.delete(entry.id)) this.settings.splice(this.settings.indexOf(entry), 1);
    entry.settle(result, error);
  }

  private dispatchSettings(): void {
    while (this.settings[0]?.signal?.aborted && !this.running) {
      this.finish(
        this.settings[0],
        undefined,
        new SingleTactError(
          'LINK_LOST',
          'The request was withdrawn before its turn, and nothing was done. Send it again.',
        ),
      );
    }
    if (this.settings.length > 0) this.dispatch(this.settings[0]);
  }

  private dispatch(entry: Entry): void {
    if (!this.open || this.sent.has(entry.id)) return;
    const job = entry.build();
    this.sent.set(entry.id, job);
    this.send({ type: 'job', id: entry.id, job });
  }
}
