import { monotonic } from '../time';
import type { I2cWire } from './i2c-wire';

export interface BridgeOptions {
  /** Replies carry the `AA` header of the vendor's USB sensor. */
  usbSensor?: boolean;
  /** The clock's value at the start, in 0.1 ms. */
  firstTicks?: number;
  /** False loses every byte that arrives before the last reply has left. */
  pipelining?: boolean;
  startedAt?: number;
}

/** Bytes that the bridge sends, and when the last of them has left. */
export interface Emission {
  at: number;
  bytes: Buffer;
}

// Times in milliseconds, fitted to the captures of the vendor's sketch.
const UART_BYTE = 10_000 / 115_200;
const I2C_BYTE = 0.1;
const OVERHEAD = 0.2;
const REPLY_GAP = 0.095;
const ABSENT_WAIT = 101.6;
const UART_BUFFER = 63;
const PACKET_BUFFER = 43;

/** The stock Arduino bridge, quirks included. It works out its answers on a timeline, and never waits itself. */
export class SimulatedBridge {
  /** Fault switch: takes no notice of its serial line. */
  deaf = false;
  /** Fault switches: alter the bytes that go to and come from the bridge. */
  garbleRequest?: (bytes: Buffer) => Buffer;
  garbleReply?: (bytes: Buffer) => Buffer;
  /** How many requests it has served. */
  served = 0;

  private readonly packet = Buffer.alloc(PACKET_BUFFER);
  /** Never cleared, which is why an absent board seems to answer. */
  private readonly reply = Buffer.alloc(12 + 255 + 4);
  private readonly toBoard = Buffer.alloc(32);
  private filled = 0;
  /** When the sketch will take each byte that is still in the receive buffer. */
  private unread: number[] = [];
  private lineFreeAt = -Infinity;
  private busyUntil = -Infinity;
  private sentUntil = -Infinity;
  private bootedAt: number;
  private firstTicks: number;

  constructor(
    readonly wire: I2cWire,
    private readonly options: BridgeOptions = {},
  ) {
    this.bootedAt = options.startedAt ?? monotonic();
    this.firstTicks = options.firstTicks ?? 0;
  }

  /** Restarts the sketch. An UNO does this when its port opens, and is deaf for 2 s. */
  reset(deafMs = 0, now = monotonic()): void {
    this.bootedAt = now + deafMs;
    this.firstTicks = this.filled = 0;
    this.unread = [];
    this.reply.fill(0);
    this.toBoard.fill(0);
  }

  receive(chunk: Buffer, now: number): Emission[] {
    const emissions: Emission[] = [];
    for (const byte of this.garbleRequest?.(chunk) ?? chunk) {
      const arrival = (this.lineFreeAt = Math.max(now, this.lineFreeAt) + UART_BYTE);
      if (this.deaf || arrival < this.bootedAt) continue;
      if (this.options.pipelining === false && arrival < this.sentUntil) continue;
      while (this.unread.length > 0 && this.unread[0] <= arrival) this.unread.shift();
      if (this.unread.length >= UART_BUFFER) continue;
      const takenAt = Math.max(arrival, this.busyUntil);
      this.unread.push(takenAt);
      if (this.parse(byte)) emissions.push(...this.serve(takenAt));
    }
    return emissions;
  }

  /** True when the byte completes a request. */
  private parse(byte: number): boolean {
    this.packet[this.filled++] = byte;
    const { packet, filled } = this;
    if (filled <= 4) {
      if (packet.subarray(0, filled).some((seen) => seen !== 0xff)) this.filled = 0;
    } else if (filled >= 15 + (packet[7] === 1 ? 0 : packet[9])) {
      this.filled = 0;
      return packet.readUInt32BE(filled - 4) === 0xfefefefe;
    } else if (filled === PACKET_BUFFER) {
      // On overflow the sketch clears its buffer but counts one byte, so it also loses the next.
      packet[0] = 0;
      this.filled = 1;
    }
    return false;
  }

  private serve(now: number): Emission[] {
    const [address, , id, command, location, count] = this.packet.subarray(4);
    let done: number;
    if (command === 1) done = this.readBoard(address, location, count, now);
    else if (command === 2 && count > 0) done = this.writeBoard(address, location, count, now);
    else return [];

    const length = command === 1 ? count : 0;
    this.reply.fill(this.options.usbSensor ? 0xaa : 0xff, 0, 4).set([address, 0, id], 4);
    this.reply[11] = length;
    this.reply.fill(0xfe, 12 + length, 16 + length);
    const bytes = Buffer.from(this.reply.subarray(0, 16 + length));

    this.served++;
    this.sentUntil = Math.max(done, this.sentUntil + REPLY_GAP) + bytes.length * UART_BYTE;
    this.busyUntil = Math.max(done, this.sentUntil - UART_BUFFER * UART_BYTE);
    return [{ at: this.sentUntil, bytes: this.garbleReply?.(bytes) ?? bytes }];
  }

  private readBoard(address: number, location: number, count: number, now: number): number {
    this.reply.writeUInt32BE((this.firstTicks + Math.floor((now - this.bootedAt) * 10)) % 2 ** 32, 7);
    this.toBoard.set([1, location, count]);
    const askedAt = this.afterAddress(now);
    this.wire.write(address, Buffer.from(this.toBoard.subarray(0, 3)), askedAt);
    const readAt = this.afterAddress(askedAt + 4 * I2C_BYTE);
    const data = this.wire.read(address, Math.min(count, 32), readAt);
    if (!data) return now + ABSENT_WAIT;
    this.reply.set(data, 12);
    return readAt + OVERHEAD + (1 + count) * I2C_BYTE;
  }

  private writeBoard(address: number, location: number, count: number, now: number): number {
    this.toBoard.set([2, location, count, ...this.packet.subarray(10, 10 + count), 0xff]);
    const sentAt = this.afterAddress(now);
    const acknowledged = this.wire.write(address, Buffer.from(this.toBoard), sentAt);
    return sentAt + OVERHEAD + (acknowledged ? 33 : 1) * I2C_BYTE;
  }

  /** When the boards let an address byte through. To this model, a clock that is held for good is an absent board. */
  private afterAddress(now: number): number {
    const held = this.wire.clockHeldUntil;
    return Math.max(now, held < Infinity ? held : now) + this.wire.stretch();
  }
}
