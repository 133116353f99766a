import type { MqttClient } from 'mqtt';
import { monotonic, sleep } from '../../time';
import type { Publication } from './topics';

/** `dropped`: the broker has long since answered something later. `cut`: the connection ended first. */
export type Outcome = 'acknowledged' | 'dropped' | 'cut';

/** Not every broker answers in order, so an acknowledgement may be this late. */
const PATIENCE_MS = 3000;
/** With this many bytes unsent, what may be dropped is. */
const CONGESTED_BYTES = 256_000;

interface Unanswered {
  sentAt: number;
  settle(outcome: Outcome): void;
}

export interface SessionEvents {
  /** The broker dropped a message that was sent at this time. */
  dropped(sentAt: number): void;
  message(message: Incoming): void;
}

export interface Incoming {
  /** Without the prefix. */
  topic: string;
  payload: Buffer;
  retained: boolean;
  session: Session;
}

export function bytesOf({ topic, text }: Publication): number {
  return Buffer.byteLength(topic) + Buffer.byteLength(text);
}

/** One connection that a broker has accepted. It is used once, so nothing is queued or sent again behind our back. */
export class Session {
  readonly since = monotonic();
  /** The bytes of its largest message. */
  largest = 0;

  private ended = false;
  /** The topics that the broker was asked about, and its latest answer. */
  private readonly held = new Map<string, Buffer | undefined>();
  private asking: Promise<unknown> = Promise.resolve();
  private readonly unanswered = new Map<number, Unanswered>();

  constructor(
    private readonly client: MqttClient,
    private readonly prefix: string,
    private readonly events: SessionEvents,
  ) {
    client.on('message', (name, payload, { retain }) => {
      const topic = name.slice(prefix.length);
      if (retain && this.held.has(topic)) this.held.set(topic, payload);
      else events.message({ topic, payload, retained: retain, session: this });
    });
    // The client pings when nothing has been acknowledged for a while.
    let pingedAt = 0;
    client.on('packetsend', ({ cmd }) => cmd === 'pingreq' && (pingedAt = monotonic()));
    client.on('packetreceive', ({ cmd }) => cmd === 'pingresp' && this.answered(pingedAt));
  }

  /** At QoS 0. Returns whether it was sent. */
  offer(message: Publication): boolean {
    if (this.ended || this.client.stream.writableLength > CONGESTED_BYTES) return false;
    this.publish(message);
    return true;
  }

  /** At QoS 1. */
  deliver(message: Publication): Promise<Outcome> {
    return new Promise((settle) => {
      if (this.ended) return settle('cut');
      const sentAt = monotonic();
      this.publish(message, (error) => {
        if (error) return;
        this.unanswered.delete(id);
        settle('acknowledged');
        this.answered(sentAt);
      });
      const id = this.client.getLastMessageId();
      this.unanswered.set(id, { sentAt, settle });
    });
  }

  /** Delivers it as often as the broker drops it. Resolves with false if the connection ends first. */
  async insist(message: Publication): Promise<boolean> {
    let outcome: Outcome;
    do outcome = await this.deliver(message);
    while (outcome === 'dropped');
    return outcome === 'acknowledged';
  }

  /** The broker then sends what it retains on these topics, also if they were subscribed to before. */
  subscribe(filters: string[]): Promise<'granted' | 'refused' | 'cut'> {
    return new Promise((resolve) => {
      if (this.ended) return resolve('cut');
      this.client.subscribe(
        filters.map((filter) => this.prefix + filter),
        { qos: 1 },
        (error, _granted, answer) => resolve(error ? (answer ? 'refused' : 'cut') : 'granted'),
      );
    });
  }

  /** What the broker retains on a topic that it has just sent a message on. Undefined if it does not say. */
  retainedOn(topic: string): Promise<{ payload?: Buffer } | undefined> {
    const answer = this.asking.then(() => Promise.race([this.askFor(topic), sleep(PATIENCE_MS).then(() => undefined)]));
    this.asking = answer;
    return answer;
  }

  hangUp(why: string): void {
    this.client.emit('error', new Error(why));
  }

  end(): void {
    this.ended = true;
    for (const { settle } of this.unanswered.values()) settle('cut');
    this.unanswered.clear();
  }

  private async askFor(topic: string): Promise<{ payload?: Buffer } | undefined> {
    const filter = topic.replace(/^[^/]*\//, '+/');
    this.held.set(topic, undefined);
    // A retained message follows the first answer, and so has come by the second.
    for (let round = 0; round < 2; round++) if ((await this.subscribe([filter])) !== 'granted') return undefined;
    return { payload: this.held.get(topic) };
  }

  private publish(message: Publication, acknowledged?: (error?: Error) => void): void {
    const { topic, text, qos, retain } = message;
    this.largest = Math.max(this.largest, this.prefix.length + bytesOf(message));
    this.client.publish(this.prefix + topic, text, { qos, retain }, acknowledged);
  }

  /** The broker has answered what was sent at that time, so a slow link does not explain what is older. */
  private answered(time: number): void {
    const before = Math.min(time, monotonic() - PATIENCE_MS);
    for (const [id, { sentAt, settle }] of this.unanswered) {
      if (sentAt >= before) return;
      this.unanswered.delete(id);
      this.client.removeOutgoingMessage(id);
      this.events.dropped(sentAt);
      settle('dropped');
    }
  }
}
