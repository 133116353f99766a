import { SingleTactError } from '../errors';
import { encodeRead, encodeWrite, FLUSH, type Reply, ReplyParser } from '../protocol/bridge';
import { FRAME_LENGTH, FRAME_LOCATION, SHARED_ADDRESS } from '../protocol/registers';
import { monotonic } from '../time';
import { BridgeClock, ticksToMs } from './bridge-clock';
import { Pipelining } from './pipelining';
import { ReplyBuffer } from './reply-buffer';
import type { ByteLink, Reading, Transport } from './transport';

/** The bridge waits 100 ms for an absent board, so any read that took less found one. */
const ABSENT_WAIT_MS = 90;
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

/** The bridge protocol on any byte stream: pipelined requests, matched to replies, with stale replies weeded out. */
export class BridgeTransport implements Transport {
  readonly immediate = false;
  readonly slowWhenAbsent = true;
  readonly ended: Promise<SingleTactError>;
  usbSensor = false;
  errors = 0;

  private readonly parser = new ReplyParser();
  private readonly replyBuffer = new ReplyBuffer();
  private readonly clock = new BridgeClock();
  private readonly pipelining = new Pipelining();
  private readonly waiting: Request[] = [];
  private readonly inFlight: Request[] = [];
  /** A late reply with old bytes. The next reply's timestamp will show whether the bridge waited. */
  private suspect?: { request: Request; ticks: number; ifPrompt: Reading; otherwise: Reading };
  private nextId = FIRST_ID;
  private lastTicks = 0;
  private lastReplyAt = 0;
  private roundTrip = 40;
  /** Set from a timeout until the next reply. Meanwhile requests go one at a time. */
  private silentSince?: number;
  private silenceLimit = BOOT_MS;
  private timer?: NodeJS.Timeout;
  private failure?: SingleTactError;
  private announceEnd: (reason: SingleTactError) => void = () => undefined;

  private constructor(private readonly link: ByteLink, private readonly name: string) {
    this.ended = new Promise((resolve) => (this.announceEnd = resolve));
    link.listen((chunk) => this.receive(chunk), (cause) => this.fail(`went away (${cause})`));
  }

  /** Resolves once the bridge has answered a request. */
  static async open(link: ByteLink, name: string): Promise<BridgeTransport> {
    const bridge = new BridgeTransport(link, name);
    link.write(FLUSH);
    try {
      while (bridge.lastReplyAt === 0) await bridge.read(SHARED_ADDRESS, FRAME_LOCATION, FRAME_LENGTH);
    } catch {
      await bridge.ended;
      throw new SingleTactError('LINK_UNAVAILABLE', `${name} opens, but no SingleTact bridge answers there. `
        + 'Check that it is the right port, that the Arduino runs the vendor\'s interface sketch, and that the speed is 115200 baud.');
    }
    bridge.silenceLimit = SILENCE_MS;
    bridge.errors = 0;
    return bridge;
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
      request.sentAt = monotonic();
      this.inFlight.push(request);
      if (this.inFlight.length > 1) for (const other of this.inFlight) other.overlapped = true;
      this.link.write(data ? encodeWrite(address, request.id, location, data) : encodeRead(address, request.id, location, count));
    }
    this.watch();
  }

  private receive(chunk: Buffer): void {
    if (this.failure) return;
    const now = monotonic();
    const discarded = this.parser.discarded;
    const replies = this.parser.push(chunk);
    if (this.parser.discarded > discarded) this.errors++;
    for (const reply of replies) this.match(reply, now);
    this.send();
  }

  private match(reply: Reply, now: number): void {
    const position = this.inFlight.findIndex(({ id, address, count }) =>
      id === reply.id && address === reply.address && count === reply.data.length);
    if (position < 0) {
      this.replyBuffer.forget();
      return;
    }
    if (position > 0) this.lose(position, now);
    const request = this.inFlight.shift() as Request;
    const took = now - request.sentAt;
    if (!request.overlapped) this.roundTrip += (took - this.roundTrip) / 8;
    this.pipelining.answered(request.overlapped, now);
    this.usbSensor = reply.usb;
    this.lastReplyAt = now;
    this.silentSince = undefined;
    this.settleSuspect(reply.ticks);

    // A clock that fell means a reset, which also emptied the bridge's buffer.
    if (reply.ticks < this.lastTicks) this.replyBuffer.forget();
    this.lastTicks = reply.ticks;
    const bytes = this.replyBuffer.update(reply.data);
    if (request.data) return request.resolve({ data: reply.data, time: now });

    const reading = { data: reply.data, time: this.clock.timeOf(reply.ticks, request.sentAt, now) };
    if (reply.timedOut) return request.resolve({ fault: 'absent' });
    if (took < ABSENT_WAIT_MS || bytes === 'changed') return request.resolve(reading);
    this.suspect = { request, ticks: reply.ticks, ifPrompt: reading, otherwise: { fault: bytes === 'same' ? 'absent' : 'lost' } };
    if (this.inFlight.length === 0) this.settleSuspect();
  }

  private settleSuspect(nextTicks?: number): void {
    if (!this.suspect) return;
    const { request, ticks, ifPrompt, otherwise } = this.suspect;
    this.suspect = undefined;
    const prompt = nextTicks !== undefined && ticksToMs(ticks, nextTicks) < ABSENT_WAIT_MS;
    request.resolve(prompt ? ifPrompt : otherwise);
  }

  /** Gives up on the oldest requests. The bridge may have served them, so its buffer is no longer known. */
  private lose(count: number, now: number): void {
    this.settleSuspect();
    this.replyBuffer.forget();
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
    this.timer = setTimeout(() => {
      this.timer = setTimeout(() => {
        this.timer = undefined;
        if (this.inFlight.length > 0 && monotonic() >= this.deadline) this.timeOut();
        this.watch();
      }, 10);
    }, Math.max(1, this.deadline - monotonic()));
  }

  private timeOut(): void {
    const now = monotonic();
    this.silentSince ??= this.awaitedSince;
    if (now - this.silentSince >= this.silenceLimit) return this.fail('stopped answering');
    // While booting, allow for a slow network: a reply that comes after its timeout counts for nothing.
    if (this.lastReplyAt === 0 && now - this.silentSince > BOOT_MS / 2) this.roundTrip *= 2;
    this.lose(this.inFlight.length, now);
    this.link.write(FLUSH);
    this.send();
  }

  private fail(what: string): void {
    if (this.failure) return;
    const failure = new SingleTactError('LINK_LOST', `${this.name} ${what}. Check the cable and the power; it is reopened automatically.`);
    this.failure = failure;
    clearTimeout(this.timer);
    this.settleSuspect();
    for (const request of [...this.inFlight.splice(0), ...this.waiting.splice(0)]) request.reject(failure);
    void this.link.close().then(() => this.announceEnd(failure));
  }
}
