import type { IClientOptions, MqttClient } from 'mqtt';
import { errnoOf, messageOf, SingleTactError } from '../../errors';
import { type BrokerAddress, originOf } from './options';
import { type Publication, publication } from './topics';

export interface LinkOptions {
  address: BrokerAddress;
  /** Credentials, TLS and the client's id. */
  client: IClientOptions;
  /** What all its topics start with, up to and with the last slash. */
  prefix: string;
  subscriptions: string[];
}

export interface LinkEvents {
  /** `online` or `fault` changed. */
  changed(): void;
  /** Once for each outage. */
  failed(error: SingleTactError): void;
  message(topic: string, payload: Buffer, retained: boolean): void;
}

const KEEPALIVE_S = 5;
const CONNECT_TIMEOUT_MS = 10_000;
const RETRY_MS = 1000;
/** A connection that ends sooner belongs to the outage before it. */
const SETTLED_MS = 10_000;
const GOODBYE_MS = 2000;
/** With this many bytes unsent, what may be dropped is. */
const CONGESTED_BYTES = 256_000;
const ONLINE = publication('state', 'online');
const OFFLINE = publication('state', 'offline');

function remedyFor(error: unknown): string {
  const evidence = `${errnoOf(error)} ${messageOf(error)}`;
  if (/not authorized|username or password/i.test(evidence)) return 'Check the user and the password.';
  if (/CERT|certificate/i.test(evidence))
    return "Give the TLS configuration the broker's CA, and use the host name that is in its certificate.";
  return 'Check the url, that the broker runs, and whether its port needs mqtts://, ws:// or wss://.';
}

/** The connection to a broker, which keeps `state` true. A client is used once, so nothing is queued or sent again behind our back. */
export class BrokerLink {
  online = false;
  fault?: SingleTactError;

  private client?: MqttClient;
  private retry?: NodeJS.Timeout;
  private closed = false;
  private reported = false;
  private readonly unacknowledged = new Set<(acknowledged: boolean) => void>();

  constructor(
    private readonly options: LinkOptions,
    private readonly events: LinkEvents,
  ) {
    void this.connect();
  }

  /** At QoS 0. Returns whether it was sent. */
  offer({ topic, text, qos, retain }: Publication): boolean {
    if (!this.online || !this.client || this.client.stream.writableLength > CONGESTED_BYTES) return false;
    this.client.publish(this.options.prefix + topic, text, { qos, retain });
    return true;
  }

  /** At QoS 1. Resolves with whether the broker acknowledged it before the connection ended. */
  deliver({ topic, text, qos, retain }: Publication): Promise<boolean> {
    return new Promise((resolve) => {
      if (!this.online || !this.client) return resolve(false);
      this.unacknowledged.add(resolve);
      this.client.publish(this.options.prefix + topic, text, { qos, retain }, (error) => {
        this.unacknowledged.delete(resolve);
        resolve(!error);
      });
    });
  }

  /** The broker acknowledges in order, so by the time it has `offline` it has answered all that went before. */
  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.retry);
    const { client, online } = this;
    this.online = false;
    if (client && online) {
      let timer: NodeJS.Timeout | undefined;
      const goodbye = client
        .publishAsync(this.options.prefix + OFFLINE.topic, OFFLINE.text, { qos: OFFLINE.qos, retain: OFFLINE.retain })
        .then(() => client.endAsync());
      await Promise.race([
        goodbye.catch(() => undefined),
        new Promise((resolve) => (timer = setTimeout(resolve, GOODBYE_MS))),
      ]);
      clearTimeout(timer);
    }
    this.drop();
  }

  private async connect(): Promise<void> {
    const { address, prefix } = this.options;
    let cause: unknown;
    let since: number | undefined;
    try {
      const { connect } = await import('mqtt');
      if (this.closed) return;
      const client = connect({
        ...this.options.client,
        ...address,
        // A WebSocket's URL is made from this.
        ...(address.path && { hostname: new URL(originOf(address)).hostname }),
        // A command that waited in a session would act on a later part.
        clean: true,
        keepalive: KEEPALIVE_S,
        connectTimeout: CONNECT_TIMEOUT_MS,
        reconnectPeriod: 0,
        queueQoSZero: false,
        // Filling that cache would hold up the flows, and take megabytes.
        writeCache: false,
        will: {
          topic: prefix + OFFLINE.topic,
          payload: Buffer.from(OFFLINE.text),
          qos: OFFLINE.qos,
          retain: OFFLINE.retain,
        },
      });
      this.client = client;
      client.on(
        'message',
        (topic, payload, { retain }) => this.online && this.events.message(topic.slice(prefix.length), payload, retain),
      );
      client.once('connect', () => {
        since = performance.now();
        this.greet(client);
      });
      await new Promise<void>((resolve, reject) => client.on('error', reject).once('close', resolve));
    } catch (error) {
      cause = error;
    }
    if (!this.closed) this.lose(cause, since);
  }

  private greet(client: MqttClient): void {
    if (this.closed) return;
    const { prefix, subscriptions } = this.options;
    this.online = true;
    this.fault = undefined;
    // Whoever sees `online` may send a command at once.
    if (subscriptions.length > 0) {
      client.subscribe(
        subscriptions.map((topic) => prefix + topic),
        { qos: 1 },
        (error, _granted, answer) => {
          if (!error || !answer) return;
          this.fault = new SingleTactError(
            'LINK_UNAVAILABLE',
            `The broker refuses to send commands. Let this user subscribe to ${subscriptions.join(', ')} under ${prefix}`,
          );
          this.events.failed(this.fault);
          this.events.changed();
        },
      );
    }
    void this.deliver(ONLINE);
    this.events.changed();
  }

  private lose(cause: unknown, since?: number): void {
    const broker = `the broker at ${originOf(this.options.address)}`;
    const why = cause === undefined ? 'it closed the connection' : messageOf(cause) || errnoOf(cause);
    this.drop();
    this.fault =
      since === undefined
        ? new SingleTactError(
            'LINK_UNAVAILABLE',
            `Cannot connect to ${broker} (${why}). ${remedyFor(cause)} Results wait in the database.`,
          )
        : new SingleTactError(
            'LINK_LOST',
            `Lost ${broker} (${why}). Results wait in the database. If this goes on, check the network, and that no other station has this name.`,
          );
    const isNewOutage = !this.reported || (since !== undefined && performance.now() - since > SETTLED_MS);
    if (isNewOutage) this.events.failed(this.fault);
    this.reported = true;
    // Stations that lost a broker together do not all come back in the same moment.
    this.retry = setTimeout(() => void this.connect(), RETRY_MS * (1 + Math.random()));
    this.events.changed();
  }

  private drop(): void {
    this.online = false;
    this.client?.end(true);
    this.client?.stream.destroy();
    this.client = undefined;
    for (const resolve of this.unacknowledged) resolve(false);
    this.unacknowledged.clear();
  }
}
