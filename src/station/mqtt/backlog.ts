import { SingleTactError, withCode } from '../../errors';
import type { Entry } from '../entry';
import type { Station } from '../station';
import type { BrokerLink } from './broker-link';
import { identityOf } from './payloads';
import { publication } from './topics';

/** At most this many are unacknowledged, so at most this many come twice after a cut. */
const BATCH = 25;
/** 500 results a second. */
const MS_PER_RESULT = 2;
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
      const began = performance.now();
      const sent = (await this.sendStored()) || (await this.sendUnstored());
      if (sent === 0) continue;
      this.woken = true;
      await new Promise((resolve) =>
        setTimeout(resolve, Math.max(0, began + sent * MS_PER_RESULT - performance.now())),
      );
    } while (this.woken && !this.closed);
    this.sending = undefined;
  }

  private async sendStored(): Promise<number> {
    const { station, link, publisher } = this;
    let due;
    try {
      // Without a broker it still asks, to hear of results that were dropped.
      due = await station.ask('due', { publisher, limit: link.online ? BATCH : 0 });
    } catch (error) {
      this.failToRead(withCode(error, 'STORAGE_FAILED'));
      return 0;
    }
    const { results, dropped } = due;
    this.fault = undefined;
    if (dropped > 0) this.noteLoss(dropped);
    else if (link.online && results.length === 0) this.loss = undefined;
    this.events.changed();
    if (results.length === 0 || this.closed) return 0;
    const answers = await Promise.all(
      results.map(({ sensor, result }) =>
        link.deliver(publication('<sensor>/cycle', { ...result, ...identityOf(sensor) }, sensor.name)),
      ),
    );
    if (answers.includes(false)) return 0;
    // If this cannot be noted, they are sent again: twice is better than never.
    await station.ask('acknowledge', { publisher, id: results[results.length - 1].result.id }).catch(() => undefined);
    return results.length;
  }

  /** While the database fails, verdicts go out all the same. They have no `total` until they are stored, and sent again. */
  private async sendUnstored(): Promise<number> {
    const { station, link } = this;
    if (!station.fault || !link.online || this.closed) return 0;
    const entries = [...station.queue.entries()].filter((entry) => !this.sentUnstored.has(entry)).slice(0, BATCH);
    const answers = await Promise.all(
      entries.map(async (entry) => {
        const sensor = station.names.makeUp(entry);
        const sent = await link.deliver(
          publication(
            '<sensor>/cycle',
            {
              ...(JSON.parse(entry.result) as object),
              ...identityOf(sensor),
              stored: false,
            },
            sensor.name,
          ),
        );
        if (sent) this.sentUnstored.add(entry);
        return sent;
      }),
    );
    return answers.filter(Boolean).length;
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
