import type { IClientOptions, MqttClient } from 'mqtt';
import { errnoOf, messageOf, SingleTactError } from '../../errors';
import { monotonic } from '../../time';
import { type BrokerAddress, originOf } from './options';
import { Session, type SessionEvents } from './session';
import { publication } from './topics';

export interface LinkOptions {
  address: BrokerAddress;
  /** Credentials, TLS and the client's id. */
  client: IClientOptions;
  /** What all its topics start with, up to and with the last slash. */
  prefix: string;
  subscriptions: string[];
}

export interface LinkEvents extends SessionEvents {
  /** `session` or `fault` changed. */
  changed(): void;
  /** Once for each outage. */
  failed(error: SingleTactError): void;
}

const KEEPALIVE_S = 5;
const CONNECT_TIMEOUT_MS = 10_000;
const RETRY_MS = 1000;
/** A connection that ends sooner belongs to the outage before it. */
const SETTLED_MS = 10_000;
const GOODBYE_MS = 2000;
const ONLINE = publication('state', 'online');
const OFFLINE = publication('state', 'offline');

function remedyFor(error: unknown): string {
  const evidence = `${errnoOf(error)} ${messageOf(error)}`;
  if (/not authorized|username or password/i.test(evidence)) return 'Check the user and the password.';
  if (/CERT|certificate/i.test(evidence))
    return "Give the TLS configuration the broker's CA, and use the host name that is in its certificate.";
  return 'Check the url, that the broker runs, and whether its port needs mqtts://, ws:// or wss://.';
}

/** Keeps a connection to a broker, and `state` true. */
export class BrokerLink {
  /** The connection, once the broker has acknowledged `online` on it. */
  session?: Session;
  fault?: SingleTactError;

  private client?: MqttClient;
  private accepted?: Session;
  private retry?: NodeJS.Timeout;
  private closed = false;
  private reported = false;

  constructor(
    private readonly options: LinkOptions,
    private readonly events: LinkEvents,
  ) {
    void this.connect();
  }

  /** The broker acknowledges in order, so by the time it has `offline` it has answered all that went before. */
  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.retry);
    const { client, accepted } = this;
    this.session = undefined;
    if (client && accepted) {
      let timer: NodeJS.Timeout | undefined;
      const goodbye = accepted.deliver(OFFLINE).then(() => {
        accepted.end();
        return client.endAsync();
      });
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
        resubscribe: false,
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
      client.once('connect', () => void this.greet(client));
      await new Promise<void>((resolve, reject) => client.on('error', reject).once('close', resolve));
    } catch (error) {
      cause = error;
    }
    if (!this.closed) this.lose(cause);
  }

  private async greet(client: MqttClient): Promise<void> {
    if (this.closed) return;
    const { prefix, subscriptions } = this.options;
    const session = new Session(client, prefix, this.events);
    this.accepted = session;
    this.fault = undefined;
    // Whoever sees `online` may send a command at once.
    if (subscriptions.length > 0) void this.subscribe(session);
    if (!(await session.insist(ONLINE)) || this.closed) return;
    this.session = session;
    this.events.changed();
  }

  private async subscribe(session: Session): Promise<void> {
    const { prefix, subscriptions } = this.options;
    if ((await session.subscribe(subscriptions)) !== 'refused') return;
    this.fault = new SingleTactError(
      'LINK_UNAVAILABLE',
      `The broker refuses to send commands. Let this user subscribe to ${subscriptions.join(', ')} under ${prefix}`,
    );
    this.events.failed(this.fault);
    this.events.changed();
  }

  private lose(cause: unknown): void {
    const { accepted } = this;
    const broker = `the broker at ${originOf(this.options.address)}`;
    const why = cause === undefined ? 'it closed the connection' : messageOf(cause) || errnoOf(cause);
    this.drop();
    this.fault =
      accepted === undefined
        ? new SingleTactError(
            'LINK_UNAVAILABLE',
            `Cannot connect to ${broker} (${why}). ${remedyFor(cause)} Results wait in the database.`,
          )
        : new SingleTactError(
            'LINK_LOST',
            `Lost ${broker} (${why}). Results wait in the database. If this goes on, check the network, that no other station has this name or client id, and that the broker takes messages of ${accepted.largest} bytes.`,
          );
    const isNewOutage = !this.reported || (accepted !== undefined && monotonic() - accepted.since > SETTLED_MS);
    if (isNewOutage) this.events.failed(this.fault);
    this.reported = true;
    // Stations that lost a broker together do not all come back in the same moment.
    this.retry = setTimeout(() => void this.connect(), RETRY_MS * (1 + Math.random()));
    this.events.changed();
  }

  private drop(): void {
    this.accepted?.end();
    this.client?.end(true);
    this.client?.stream.destroy();
    this.session = undefined;
    this.accepted = undefined;
    this.client = undefined;
  }
}
