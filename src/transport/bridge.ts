import type { SingleTactError } from '../errors';
import { encodeRead, encodeWrite, FLUSH, type Reply, ReplyParser } from '../protocol/bridge';
import { FRAME_LENGTH, FRAME_LOCATION, SHARED_ADDRESS } from '../protocol/registers';
import { monotonic } from '../time';
import { BridgeClock } from './bridge-clock';
import { linkError } from './link-error';
import { Pipelining } from './pipelining';
import { StaleReplies } from './stale-replies';
import type { BridgeKind, ByteLink, Reading, Transport } from './transport';

/** How long a reply may take, on top of twice the link's round trip. */
const REPLY_MS = 170;
const SILENCE_MS = 1300;
/** An UNO resets when its port opens, and is deaf for about 2 s. */
const BOOT_MS = 5000;
/** These ids never spell a command, a header or a footer, even in a request that a stray byte has shifted. */
const FIRST_ID = 0x10;
const LAST_ID = 0xa9;

interface Request {
  address: number;
  location: number;
  /** Bytes expected in the reply. */
  count: number;
  /** Present for a write. */
  data?: Uint8Array;
  id: number;
  sentAt: number;
  overlapped: boolean;
  resolve(reading: Reading): void;
  reject(error: SingleTactError): void;
}

/** The USB sensor's firmware is not public, so no more is asked of its replies than the vendor's library asks: the id. */
function answers(reply: Reply, { id, address, count }: Request): boolean {
  if (reply.id !== id) return false;
  return reply.usb
    ? reply.timedOut || reply.data.length >= count
    : reply.address === address && reply.data.length === count;
}

/** The bridge protocol on any byte stream: pipelined requests, matched to replies, with stale replies weeded out. */
export class BridgeTransport implements Transport {
  readonly immediate = false;
  readonly slowWhenAbsent = true;
  readonly ended: Promise<SingleTactError>;
  bridge: BridgeKind = 'stock';
  errors = 0;

  private readonly parser = new ReplyParser();
  private readonly stale = new StaleReplies();
  private readonly clock = new BridgeClock();
  private readonly pipelining = new Pipelining();
  private readonly waiting: Request[] = [];
  private readonly inFlight: Request[] = [];
  private nextId = FIRST_ID;
  private lastReplyAt = 0;
  private roundTrip = 40;
  /** Set from a timeout until the next reply. Meanwhile requests go one at a time. */
  private silentSince?: number;
  private silenceLimit = BOOT_MS;
  private timer?: NodeJS.Timeout;
  private failure?: SingleTactError;
  private announceEnd: (reason: SingleTactError) => void = () => undefined;

  private constructor(
    private readonly link: ByteLink,
    private readonly name: string,
    readonly pacedByReplies: boolean,
  ) {
    this.ended = new Promise((resolve) => (this.announceEnd = resolve));
    link.listen(
      (chunk) => this.receive(chunk),
      (cause, remedy) => this.fail(cause, remedy),
    );
  }

  /** Resolves once the bridge has answered a request. */
  static async open(link: ByteLink, name: string, coarseTimers = false): Promise<BridgeTransport> {
    const bridge = new BridgeTransport(link, name, coarseTimers);
    link.write(FLUSH);
    try {
      while (bridge.lastReplyAt === 0) await bridge.read(SHARED_ADDRESS, FRAME_LOCATION, FRAME_LENGTH);
    } catch {
      throw await bridge.ended;
    }
    bridge.silenceLimit = SILENCE_MS;
    bridge.errors = 0;
    return bridge;
  }

  now(): number {
    return this.link.now?.() ?? monotonic();
  }

  get depth(): number {
    return this.pipelining.depth;
  }

  read(address: number, location: number, count: number): Promise<Reading> {
    return this.submit(address, location, count);
  }

  async write(address: number, location: number, data: Uint8Array): Promise<void> {
    await this.submit(address, location, 0, data);
  }

  private submit(address: number, location: number, count: number, data?: Uint8Array): Promise<Reading> {
    if (this.failure) return Promise.reject(this.failure);
    return new Promise((resolve, reject) => {
      this.waiting.push({ address, location, count, data, id: 0, sentAt: 0, overlapped: false, resolve, reject });
      this.send();
    });
  }

  private send(): void {
    const depth = this.silentSince === undefined ? this.depth : 1;
    while (this.waiting.length > 0 && this.inFlight.length < depth) {
      // A write travels alone. If it were cut short, the next request's bytes could complete it and land in flash.
      if (this.inFlight.length > 0 && (this.waiting[0].data || this.inFlight[0].data)) break;
      const request = this.waiting.shift() as Request;
      const { address, location, count, data } = request;
      request.id = this.nextId;
      this.nextId = this.nextId === LAST_ID ? FIRST_ID : this.nextId + 1;
      request.sentAt = this.now();
      this.inFlight.push(request);
      if (this.inFlight.length > 1) for (const other of this.inFlight) other.overlapped = true;
      this.link.write(
        data ? encodeWrite(address, request.id, location, data) : encodeRead(address, request.id, location, count),
      );
    }
    this.watch();
  }

  private receive(chunk: Buffer): void {
    if (this.failure) return;
    const now = this.now();
    const discarded = this.parser.discarded;
    const replies = this.parser.push(chunk);
    if (this.parser.discarded > discarded) this.errors++;
    for (const reply of replies) this.match(reply, now);
    this.send();
  }

  private match(reply: Reply, now: number): void {
    const position = this.inFlight.findIndex((request) => answers(reply, request));
    if (position < 0) {
      this.stale.forget();
      return;
    }
    if (position > 0) this.lose(position, now);
    const request = this.inFlight.shift() as Request;
    const took = now - request.sentAt;
    if (!request.overlapped) this.roundTrip += (took - this.roundTrip) / 8;
    this.pipelining.answered(request.overlapped, now);
    this.bridge = reply.usb ? 'usb' : 'stock';
    this.lastReplyAt = now;
    this.silentSince = undefined;
    if (request.data) {
      this.stale.note(reply);
      return request.resolve({ data: reply.data, time: now });
    }
    const reading = {
      data: reply.data.subarray(0, request.count),
      time: this.clock.timeOf(reply.ticks, request.sentAt, now),
    };
    this.stale.judge(reply, reading, took, request.resolve);
    if (this.inFlight.length === 0) this.stale.settle();
  }

  /** Gives up on the oldest requests. The bridge may have served them, so its buffer is no longer known. */
  private lose(count: number, now: number): void {
    this.stale.settle();
    this.stale.forget();
    for (const request of this.inFlight.splice(0, count)) {
      this.errors++;
      this.pipelining.lost(request.overlapped, now);
      request.resolve({ fault: 'lost' });
    }
  }

  private get awaitedSince(): number {
    return Math.max(this.inFlight[0].sentAt, this.lastReplyAt);
  }

  private get deadline(): number {
    return this.awaitedSince + REPLY_MS + Math.min(2 * this.roundTrip, 600);
  }

  /** One timer serves all requests. Its second look lets a process that was itself held up read what has arrived. */
  private watch(): void {
    if (this.timer || this.inFlight.length === 0) return;
    this.timer = setTimeout(
      () => {
        this.timer = setTimeout(() => {
          this.timer = undefined;
          if (this.inFlight.length > 0 && this.now() >= this.deadline) this.timeOut();
          this.watch();
        }, 10);
      },
      Math.max(1, this.deadline - monotonic()),
    );
  }

  private timeOut(): void {
    const now = this.now();
    this.silentSince ??= this.awaitedSince;
    if (now - this.silentSince >= this.silenceLimit) return this.fail();
    // While booting, allow for a slow network: a reply that comes after its timeout counts for nothing.
    if (this.lastReplyAt === 0 && now - this.silentSince > BOOT_MS / 2) this.roundTrip *= 2;
    this.lose(this.inFlight.length, now);
    this.link.write(FLUSH);
    this.send();
  }

  /** Without a cause, the bridge fell silent. */
  private fail(cause?: string, remedy?: string): void {
    if (this.failure) return;
    const failure = linkError(this.name, this.lastReplyAt > 0, cause, remedy);
    this.failure = failure;
    clearTimeout(this.timer);
    this.stale.settle();
    for (const request of [...this.inFlight.splice(0), ...this.waiting.splice(0)]) request.reject(failure);
    void this.link.close().then(() => this.announceEnd(failure));
  }
}
