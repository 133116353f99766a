import { messageOf, SingleTactError } from '../../errors';
import { PacketParser } from '../../protocol/packets';
import { FRAME_LENGTH, FRAME_LOCATION, SHARED_ADDRESS } from '../../protocol/registers';
import {
  addressesIn,
  decodePacket,
  type FramesPacket,
  type Packet,
  type ResultPacket,
  SCAN_LENGTH,
  type StatusPacket,
  watchBody,
} from '../../protocol/streaming';
import { monotonic } from '../../time';
import { linkError } from '../link-error';
import type { ByteLink, Feed, Reading, Subscriber, Transport } from '../transport';
import { StreamClock } from './clock';
import { FrameIndices } from './frame-indices';
import { type Answer, DEPTH, Requests } from './requests';
import { WireWatch } from './wire-watch';

/** The watch request is repeated this often. That keeps the sketch pushing, and brings its status. */
const BEAT_MS = 200;
/** Silence is counted in beats, so a stall of this process is not held against the bridge. */
const SILENT_BEATS = 7;
/** A request that meets a stuck bus is repeated for long enough that a lasting fault ends the link first. */
const STUCK_RETRY_MS = 2000;
const SCAN_ATTEMPTS = 6;

/** Our own sketch on any byte stream: it pushes the frames of the watched boards, and serves requests in between. */
export class StreamingTransport implements Transport, Feed {
  readonly bridge = 'streaming';
  readonly feed = this;
  readonly depth = DEPTH;
  readonly immediate = false;
  readonly pacedByReplies = false;
  readonly slowWhenAbsent = false;
  readonly ended: Promise<SingleTactError>;
  errors = 0;

  private readonly parser = new PacketParser();
  private readonly indices = new FrameIndices();
  private readonly clock = new StreamClock();
  private readonly wire = new WireWatch();
  private readonly requests = new Requests((bytes) => this.link.write(bytes));
  private readonly timer = setInterval(() => this.beat(), BEAT_MS);
  private subscriber?: Subscriber;
  private watched: number[] = [];
  private watchChanged = false;
  private silentBeats = 0;
  private failure?: SingleTactError;
  private announceEnd: (reason: SingleTactError) => void = () => undefined;

  private constructor(
    private readonly link: ByteLink,
    private readonly name: string,
    private readonly kilohertz: number,
  ) {
    this.ended = new Promise((resolve) => (this.announceEnd = resolve));
    link.listen(
      (chunk) => this.receive(chunk),
      (cause, remedy) => this.fail(linkError(name, true, cause, remedy)),
    );
  }

  /** Resolves once the sketch has used its I2C bus, since one with a stuck line says hello like any other. */
  static async open(link: ByteLink, name: string, kilohertz: number): Promise<StreamingTransport> {
    const transport = new StreamingTransport(link, name, kilohertz);
    transport.sendWatch();
    try {
      let reading: Reading;
      do reading = await transport.read(SHARED_ADDRESS, FRAME_LOCATION, FRAME_LENGTH);
      while (reading.fault === 'lost');
    } catch {
      throw new SingleTactError('LINK_UNAVAILABLE', messageOf(await transport.ended));
    }
    transport.errors = 0;
    return transport;
  }

  now(): number {
    return monotonic();
  }

  subscribe(subscriber: Subscriber): void {
    this.subscriber = subscriber;
  }

  /** Changes that come in a burst travel together, or they would overrun the sketch's buffer. */
  watch(addresses: number[]): void {
    this.watched = addresses;
    this.watchChanged = true;
    if (!this.requests.watchInFlight) this.sendWatch();
  }

  async read(address: number, location: number, count: number): Promise<Reading> {
    const answer = await this.ask('read', [address, location, count]);
    if (!answer) return { fault: 'lost' };
    const {
      packet: { result, data },
      time,
    } = answer;
    if (result === 'absent') return { fault: 'absent' };
    return result === 'done' && data.length === count ? { data, time } : { fault: 'garbled' };
  }

  async write(address: number, location: number, data: Uint8Array): Promise<void> {
    if (this.failure) throw this.failure;
    await this.requests.ask('write', [address, location, ...data]);
  }

  async survey(from: number, to: number): Promise<number[]> {
    const firsts = Array.from({ length: Math.ceil((to - from + 1) / SCAN_LENGTH) }, (_, i) => from + i * SCAN_LENGTH);
    const found = await Promise.all(firsts.map((first) => this.surveyFrom(first)));
    return found.flat().filter((address) => address <= to);
  }

  /** Without an answer, none of the addresses is ruled out. */
  private async surveyFrom(first: number): Promise<number[]> {
    for (let attempt = 0; attempt < SCAN_ATTEMPTS; attempt++) {
      const answer = await this.ask('scan', [first]);
      if (answer?.packet.result === 'done') return addressesIn(answer.packet.data, first);
    }
    return addressesIn(Uint8Array.of(0xff), first);
  }

  private async ask(kind: Exclude<ResultPacket['kind'], 'write'>, body: number[]): Promise<Answer | undefined> {
    const patientUntil = monotonic() + STUCK_RETRY_MS;
    for (;;) {
      if (this.failure) throw this.failure;
      const answer = await this.requests.ask(kind, body);
      if (answer?.packet.result !== 'stuck' || monotonic() > patientUntil) return answer;
    }
  }

  private beat(): void {
    if (++this.silentBeats > SILENT_BEATS) this.fail(linkError(this.name, true));
    else this.sendWatch();
  }

  private sendWatch(): void {
    if (this.failure) return;
    this.watchChanged = false;
    this.requests.watch(watchBody(this.kilohertz, this.watched));
  }

  private receive(chunk: Buffer): void {
    const now = monotonic();
    const { damaged } = this.parser;
    const packets = this.parser.push(chunk).map(decodePacket);
    this.errors += this.parser.damaged - damaged;
    for (const packet of packets) {
      if (packet && !this.failure) this.take(packet, now);
    }
  }

  private take(packet: Packet, now: number): void {
    this.indices.follow(packet);
    if (packet.kind === 'hello') return;
    if (packet.kind === 'frames') return this.takeFrames(packet, now);
    this.silentBeats = 0;
    this.requests.settle(packet, (askedAt) => this.clock.timeOf(packet.ticks, now, askedAt));
    if (packet.kind === 'watch') this.takeStatus(packet, now);
  }

  private takeFrames({ ticks, records }: FramesPacket, now: number): void {
    const times = this.clock.timesOf(
      records.map((record) => ticks + record.ticks),
      now,
    );
    records.forEach((record, i) => {
      const identity = this.indices.of(record);
      if (identity)
        this.subscriber?.frame({ address: identity.address, index: identity.index, raw: record.raw, time: times[i] });
    });
  }

  private takeStatus(packet: StatusPacket, now: number): void {
    const { held, absent } = packet.status;
    this.errors += this.wire.newErrors(packet);
    if (this.wire.staysStuck(held, now)) {
      return this.fail(
        new SingleTactError(
          'LINK_LOST',
          `An I2C line of ${this.name} is stuck: ${held} is held low, and the bridge cannot free it. ` +
            'Check it for a short and for its pull-up, and switch the boards off and on. It is tried again automatically.',
        ),
      );
    }
    if (!held) this.subscriber?.status(absent);
    if (this.watchChanged) this.sendWatch();
  }

  private fail(failure: SingleTactError): void {
    if (this.failure) return;
    this.failure = failure;
    clearInterval(this.timer);
    this.requests.fail(failure);
    void this.link.close().then(() => this.announceEnd(failure));
  }
}
