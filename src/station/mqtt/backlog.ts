import { SingleTactError, withCode } from '../../errors';
import type { Entry } from '../entry';
import type { Station } from '../station';
import type { BrokerLink } from './broker-link';
import type { ResultSender } from './result-sender';

/** Acknowledgements are noted for this many at a time, so at most this many come twice after a kill. */
const BATCH = 25;
const RETRY_MS = 5000;

export interface BacklogEvents {
  changed(): void;
  failed(error: SingleTactError): void;
}

/** Sends a station's results in the order stored, each until the broker has acknowledged it. */
export class Backlog {
  /** The outbox cannot be read. */
  fault?: SingleTactError;
  /** Results went before the broker had them. It stands until the rest have been sent. */
  loss?: SingleTactError;

  private sending?: Promise<void>;
  private woken = false;
  private closed = false;
  private retry?: NodeJS.Timeout;
  private dropped = 0;
  private readonly sentUnstored = new WeakSet<Entry>();

  constructor(
    private readonly station: Station,
    private readonly link: BrokerLink,
    private readonly sender: ResultSender,
    private readonly publisher: string,
    private readonly events: BacklogEvents,
  ) {}

  wake(): void {
    if (this.closed) return;
    this.woken = true;
    this.sending ??= this.send();
  }

  /** Sends no more, and resolves when what the broker acknowledged has been noted. */
  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.retry);
    await this.sending;
  }

  private async send(): Promise<void> {
    do {
      this.woken = false;
      if ((await this.sendStored()) || (await this.sendUnstored())) this.woken = true;
    } while (this.woken && !this.closed);
    this.sending = undefined;
  }

  /** Resolves with whether there was any to send. */
  private async sendStored(): Promise<boolean> {
    const { station, link, publisher } = this;
    const limit = link.session ? BATCH : 0;
    let due;
    try {
      // Without a broker it still asks, to hear of results that were dropped.
      due = await station.ask('due', { publisher, limit });
    } catch (error) {
      this.failToRead(withCode(error, 'STORAGE_FAILED'));
      return false;
    }
    const { results, dropped } = due;
    this.fault = undefined;
    if (dropped > 0) this.noteLoss(dropped);
    else if (limit > 0 && results.length === 0) this.loss = undefined;
    this.events.changed();
    if (results.length === 0 || !link.session) return false;
    const sent = await this.sender.send(link.session, results);
    // If this cannot be noted, they are sent again: twice is better than never.
    if (sent > 0)
      await station.ask('acknowledge', { publisher, id: results[sent - 1].result.id }).catch(() => undefined);
    return true;
  }

  /** While the database fails, verdicts go out all the same. They have no `total` until they are stored, and sent again. */
  private async sendUnstored(): Promise<boolean> {
    const { station, link } = this;
    if (!station.fault || !link.session) return false;
    const entries = [...station.queue.entries()].filter((entry) => !this.sentUnstored.has(entry)).slice(0, BATCH);
    const sent = await this.sender.send(
      link.session,
      entries.map((entry) => ({
        sensor: station.names.makeUp(entry),
        result: { ...(JSON.parse(entry.result) as object), stored: false },
      })),
    );
    for (const entry of entries.slice(0, sent)) this.sentUnstored.add(entry);
    return entries.length > 0;
  }

  private failToRead(error: SingleTactError): void {
    if (this.closed) return;
    clearTimeout(this.retry);
    this.retry = setTimeout(() => this.wake(), RETRY_MS);
    if (this.station.problem || this.fault) return;
    this.fault = error;
    this.events.failed(error);
    this.events.changed();
  }

  private noteLoss(dropped: number): void {
    const isNew = !this.loss;
    this.dropped = isNew ? dropped : this.dropped + dropped;
    this.loss = new SingleTactError(
      'STORAGE_FAILED',
      `${this.dropped} results were deleted before the broker had them, to keep to the station's limits. Bring the broker back, or raise maxMegabytes.`,
    );
    if (isNew) this.events.failed(this.loss);
  }
}
