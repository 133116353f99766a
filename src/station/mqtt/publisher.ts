import { createHash } from 'node:crypto';
import type { IClientOptions } from 'mqtt';
import { type SingleTactError, withCode } from '../../errors';
import type { Station } from '../station';
import { Backlog } from './backlog';
import { BrokerLink } from './broker-link';
import { type Command, COMMAND_TOPICS, CommandReader } from './commands';
import type { BrokerAddress } from './options';
import { Streams } from './streams';
import { type Health, publication } from './topics';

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

export interface PublisherEvents {
  /** `online` or `faults` may have changed. */
  changed(): void;
  failed(error: SingleTactError): void;
  warn(text: string): void;
  command(command: Command): void;
}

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

  private readonly link: BrokerLink;
  private readonly backlog: Backlog;
  private readonly commands: CommandReader;
  private health?: Health;

  constructor(
    private readonly station: Station,
    { id, address, client, prefix, commands, frames }: PublisherOptions,
    private readonly events: PublisherEvents,
  ) {
    this.commands = new CommandReader((name) => station.names.named(name), events.warn);
    this.link = new BrokerLink(
      {
        address,
        prefix,
        client: { ...client, clientId: client.clientId ?? clientIdFor(prefix) },
        subscriptions: commands ? COMMAND_TOPICS : [],
      },
      {
        changed: () => this.linkChanged(),
        failed: events.failed,
        message: (topic, payload, retained) => this.obey(topic, payload, retained),
      },
    );
    this.backlog = new Backlog(station, this.link, id, events);
    this.streams = new Streams(
      { sensorOf: (source) => station.names.of(source), offer: (message) => this.link.offer(message) },
      frames,
    );
  }

  get online(): boolean {
    return this.link.online;
  }

  get faults(): SingleTactError[] {
    return [this.link.fault, this.station.problem ?? this.backlog.fault, this.backlog.loss].filter(
      (fault) => fault !== undefined,
    );
  }

  /** The station may have results to send. */
  wake(): void {
    this.backlog.wake();
  }

  sendHealth(health: Health): void {
    this.health = health;
    this.link.offer(publication('health', health));
  }

  async close(): Promise<void> {
    this.streams.close();
    await Promise.all([this.backlog.close(), this.link.close()]);
  }

  private linkChanged(): void {
    if (this.health) this.sendHealth(this.health);
    this.wake();
    this.events.changed();
  }

  private obey(topic: string, payload: Buffer, retained: boolean): void {
    try {
      const command = this.commands.read(topic, payload, retained);
      if (command) this.events.command(command);
    } catch (error) {
      this.events.failed(withCode(error, 'INVALID_INPUT'));
    }
  }
}
