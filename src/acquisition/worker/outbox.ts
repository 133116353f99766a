import { monotonic } from '../../time';
import { Fifo } from '../fifo';
import { ACK_EVERY, type Event, isEvent, type Item, QUEUE_LIMIT } from '../messages';

const UNACKNOWLEDGED_LIMIT = 2 * ACK_EVERY;
const BATCH_LIMIT = 256;
/** A busy bus sends its frames in batches this far apart, which spares both processes most of their wake-ups. */
const BATCH_MS = 3;

/** Of the events with one key, only the latest matters to a receiver that is far behind. */
function keyOf(event: Event): string {
  if ('id' in event) return `${event.type} ${event.id}`;
  if (event.type === 'written') return `written ${event.aliases.join()}`;
  return 'address' in event ? `${event.type} ${event.address}` : event.type;
}

/**
 * The bounded queue from the acquisition process to its bus. Past the limit the oldest samples go; the receiver sees
 * the jump in the frame index, and counts them as missed.
 */
export class Outbox {
  /** For how many ms all listeners can wait for a sample. */
  patience = 0;
  private readonly items = new Fifo<Item>();
  private readonly overtaken = new Map<string, Event>();
  private unacknowledged = 0;
  private sentAt = -Infinity;
  private scheduled?: { for: number; timer?: NodeJS.Timeout };

  constructor(
    private readonly send: (batch: Item[]) => void,
    private readonly limit = QUEUE_LIMIT,
  ) {}

  push(item: Item): void {
    this.items.push(item);
    if (this.items.length > this.limit) {
      const oldest = this.items.shift() as Item;
      if (isEvent(oldest)) {
        this.overtaken.delete(keyOf(oldest));
        this.overtaken.set(keyOf(oldest), oldest);
      }
    }
    this.schedule(isEvent(item) ? BATCH_MS : Math.max(BATCH_MS, this.patience));
  }

  acknowledge(batches: number): void {
    this.unacknowledged -= batches;
    if (!this.scheduled) this.flush();
  }

  private get canSend(): boolean {
    return this.items.length > 0 && this.unacknowledged < UNACKNOWLEDGED_LIMIT;
  }

  /** Even a batch that is due waits for the running code, so that the frames of one packet travel together. */
  private schedule(spacing: number): void {
    const due = this.sentAt + spacing;
    if ((this.scheduled && (!this.scheduled.timer || this.scheduled.for <= due)) || !this.canSend) return;
    clearTimeout(this.scheduled?.timer);
    this.scheduled = { for: due };
    const wait = due - monotonic();
    if (wait > 0) this.scheduled.timer = setTimeout(() => this.flush(), wait);
    else queueMicrotask(() => this.flush());
  }

  private flush(): void {
    this.scheduled = undefined;
    if (!this.canSend) return;
    const batch: Item[] = [...this.overtaken.values()];
    this.overtaken.clear();
    while (batch.length < BATCH_LIMIT && this.items.length > 0) batch.push(this.items.shift() as Item);
    this.unacknowledged++;
    this.sentAt = monotonic();
    this.send(batch);
    this.schedule(BATCH_MS);
  }
}
