import { createHash } from 'node:crypto';
import type { IClientOptions } from 'mqtt';
import type { SingleTactError } from '../../errors';
import type { Station } from '../station';
import { Backlog } from './backlog';
import { BrokerLink } from './broker-link';
import { CommandDesk, type DeskEvents, type Memory } from './command-desk';
import type { BrokerAddress } from './options';
import { Pace } from './pace';
import { ResultSender } from './result-sender';
import { Streams } from './streams';
import type { Roster } from './targets';
import { type Health, publication, SUBSCRIPTIONS } from './topics';

export interface PublisherOptions {
  /** Names its outbox. */
  id: string;
  address: BrokerAddress;
  /** Credentials, TLS, and any client id that the user gave. */
  client: IClientOptions;
  /** What all its topics start with, up to and with the last slash. */
  prefix: string;
  commands: boolean;
  frames: boolean;
}

/** The publisher's view of the flows around it. */
export interface Flows extends DeskEvents, Pick<Roster, 'running'> {
  /** `online`, `isSlowed` or `faults` may have changed. */
  changed(): void;
  memory(): Memory;
}

export const SLOWED =
  'The broker drops messages without a word, as some do above a certain rate. Results are sent again, more slowly, and frames in larger batches. Raise its limit, or turn frames off.';

/**
 * With the same id each time, the broker ends a dead connection when the next one comes, so that no late last will
 * follows `online`. Every broker takes 23 letters and digits.
 */
function clientIdFor(prefix: string): string {
  return `singletact${createHash('sha256').update(prefix).digest('hex')}`.slice(0, 23);
}

/** All that one station says to one broker, and hears from it. */
export class Publisher {
  readonly streams: Streams;

  private readonly pace = new Pace();
  private readonly link: BrokerLink;
  private readonly backlog: Backlog;
  private readonly desk?: CommandDesk;
  private health?: Health;

  constructor(
    private readonly station: Station,
    { id, address, client, prefix, commands, frames }: PublisherOptions,
    private readonly flows: Flows,
  ) {
    const roster = { named: (name: string) => station.names.named(name), running: flows.running };
    this.desk = commands ? new CommandDesk(roster, flows.memory(), flows) : undefined;
    this.link = new BrokerLink(
      {
        address,
        prefix,
        client: { ...client, clientId: client.clientId ?? clientIdFor(prefix) },
        subscriptions: commands ? SUBSCRIPTIONS : [],
      },
      {
        changed: () => this.linkChanged(),
        failed: flows.failed,
        dropped: (sentAt) => this.dropped(sentAt),
        message: (message) => this.desk?.take(message),
      },
    );
    const sender = new ResultSender(this.pace, flows.failed);
    this.backlog = new Backlog(station, this.link, sender, id, flows);
    this.streams = new Streams(
      {
        sensorOf: (source) => station.names.of(source),
        gatherMs: () => this.pace.step.gatherMs,
        offer: (message) => !sender.isRetrying && (this.link.session?.offer(message) ?? false),
      },
      frames,
    );
  }

  get online(): boolean {
    return this.link.session !== undefined;
  }

  /** The broker has lately dropped messages. */
  get isSlowed(): boolean {
    return this.pace.isSlowed;
  }

  get faults(): SingleTactError[] {
    return [this.link.fault, this.station.problem ?? this.backlog.fault, this.backlog.loss].filter(
      (fault) => fault !== undefined,
    );
  }

  /** The database has answered, and may have results to send. */
  stationChanged(): void {
    this.desk?.namesCame();
    this.backlog.wake();
  }

  sendHealth(health: Health): void {
    this.health = health;
    this.link.session?.offer(publication('health', health));
  }

  async close(): Promise<void> {
    this.streams.close();
    await Promise.all([this.desk?.close(), this.backlog.close(), this.link.close()]);
  }

  private linkChanged(): void {
    if (this.health) this.sendHealth(this.health);
    this.backlog.wake();
    this.flows.changed();
  }

  private dropped(sentAt: number): void {
    if (!this.pace.isSlowed) this.flows.warn(SLOWED);
    this.pace.dropped(sentAt);
    // The broker may have dropped the latest health too, and would go on showing an older one.
    this.linkChanged();
  }
}
