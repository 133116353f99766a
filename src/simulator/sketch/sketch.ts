import { bytesOfLong, DELIMITER, PacketParser } from '../../protocol/packets';
import { monotonic } from '../../time';
import type { I2cWire } from '../i2c-wire';
import { type Job, Jobs } from './jobs';
import { DONE, Master } from './master';
import { Rounds } from './rounds';
import { BYTE_MS, Sender, type Timeline } from './sender';
import { StockParser, type StockRequest } from './stock';

const LOOP_MS = 0.015;
const HOST_GONE_MS = 3000;
const MOST_MS_BETWEEN_TURNS = 10;
/** What a status costs the bus. */
const STATUS_MS = 0.25;
const UART_BUFFER = 63;
const ALL_ADDRESSES = Array.from({ length: 124 }, (_, i) => 4 + i);

/** An Arduino that runs our sketch, as its serial pins show it. */
export interface Sketch {
  /** It will send nothing until it is spoken to. */
  readonly idle: boolean;
  /** The bytes start on the line at `now`. */
  receive(bytes: Buffer, now: number): void;
  /** Lets it run, and returns what has left it meanwhile. */
  runUntil(now: number): Buffer;
}

/**
 * A model of firmware/SingleTactBridge, held to the same tests. It catches up on a timeline of its own, so it loses
 * no frame when its process is kept waiting.
 */
export class SimulatedSketch implements Sketch {
  private readonly time: Timeline;
  private readonly sender: Sender;
  private readonly master: Master;
  private readonly rounds: Rounds;
  private readonly jobs: Jobs;
  private readonly packets = new PacketParser();
  private readonly stock = new StockParser();
  private readonly onTheLine: { byte: number; at: number }[] = [];
  private readonly unread: number[] = [];
  private job?: { type: number; id: number; steps: Job };
  /** The id of the watch request that is answered in the next turn. */
  private statusFor?: number;
  /** Undefined outside a session. */
  private heardAt?: number;
  private damaged = 0;

  constructor(wire: I2cWire, startedAt = monotonic()) {
    this.time = { now: startedAt, bootedAt: startedAt };
    this.sender = new Sender(this.time);
    this.master = new Master(wire, this.time);
    this.rounds = new Rounds(this.master, this.sender);
    this.jobs = new Jobs(this.master);
  }

  get idle(): boolean {
    return this.resting && this.onTheLine.length === 0 && this.sender.idle;
  }

  receive(bytes: Buffer, now: number): void {
    const start = Math.max(now, this.onTheLine.at(-1)?.at ?? now);
    bytes.forEach((byte, i) => this.onTheLine.push({ byte, at: start + (i + 1) * BYTE_MS }));
  }

  runUntil(now: number): Buffer {
    while (this.time.now < now) this.loop(now);
    const { sent } = this.sender;
    const pending = sent.findIndex(({ at }) => at > now);
    return Buffer.concat(sent.splice(0, pending < 0 ? sent.length : pending).map(({ bytes }) => bytes));
  }

  private get resting(): boolean {
    return this.rounds.empty && !this.job && this.statusFor === undefined && this.unread.length === 0;
  }

  private loop(until: number): void {
    const { time } = this;
    time.now += LOOP_MS;
    if (this.resting) time.now = Math.max(time.now, Math.min(until, this.onTheLine[0]?.at ?? until));
    if (this.heardAt !== undefined && !this.job && time.now - this.heardAt > HOST_GONE_MS) this.endSession();
    const startedAt = time.now;
    while (!this.rounds.pollNext() && time.now - startedAt < MOST_MS_BETWEEN_TURNS) continue;
    this.listen();
    const step = this.job?.steps.next();
    if (this.job && step?.done) {
      this.sender.packet(0x80 | this.job.type, [this.job.id, ...step.value]);
      this.job = undefined;
    }
  }

  private listen(): void {
    while (this.onTheLine[0]?.at <= this.time.now) {
      const [{ byte }] = this.onTheLine.splice(0, 1);
      if (this.unread.length < UART_BUFFER) this.unread.push(byte);
    }
    if (this.statusFor !== undefined) this.sendStatus(this.statusFor);
    while (!this.job && this.statusFor === undefined && this.unread.length > 0) {
      const byte = this.unread.shift() as number;
      const request = this.stock.push(byte);
      if (request) this.serveStock(request);
      const { damaged } = this.packets;
      const [packet] = this.packets.push(Uint8Array.of(byte));
      if (this.heardAt !== undefined) this.damaged += this.packets.damaged - damaged;
      if (packet?.length >= 2) this.servePacket(packet[0], packet[1], packet.subarray(2));
    }
  }

  private servePacket(type: number, id: number, body: Buffer): void {
    this.heardAt = this.time.now;
    if (type === 5 && body.length === 17) return this.watch(id, body[0], body.subarray(1));
    const steps = this.jobs.create(type, id, body);
    this.job = steps && { type, id, steps };
  }

  private watch(id: number, speed: number, wanted: Buffer): void {
    this.master.fast = speed === 4;
    this.rounds.watch(
      ALL_ADDRESSES.filter((address) => (wanted[address >> 3] >> (address % 8)) & 1),
      wanted[0] % 16,
    );
    this.statusFor = id;
  }

  private sendStatus(id: number): void {
    const { master, rounds } = this;
    this.statusFor = undefined;
    this.time.now += STATUS_MS;
    const absent = Buffer.alloc(16);
    for (const address of rounds.absent) absent[address >> 3] += 2 ** (address % 8);
    this.sender.packet(0x85, [
      id,
      master.held,
      master.cleared % 256,
      ...bytesOfLong(rounds.garbled + this.damaged).slice(2),
      ...absent,
    ]);
  }

  private serveStock({ address, id, location, count, data }: StockRequest): void {
    if (data && this.heardAt !== undefined) return;
    this.endSession();
    if (!data && address === 4 && id === 0xb7 && count === 15) {
      this.sender.raw([DELIMITER]);
      return this.sender.packet(0x90, [1]);
    }
    const { ticks } = this.sender;
    const result = data ? this.master.write(address, location, data) : this.master.read(address, location, count);
    const failed = typeof result === 'number' && result !== DONE;
    const bytes = typeof result === 'number' ? Buffer.alloc(data ? 0 : count) : result;
    this.sender.raw([
      0xff,
      0xff,
      0xff,
      0xff,
      address,
      Number(failed),
      id,
      ...bytesOfLong(ticks),
      bytes.length,
      ...bytes,
      0xfe,
      0xfe,
      0xfe,
      0xfe,
    ]);
  }

  private endSession(): void {
    this.heardAt = this.jobs.lastWrite = undefined;
    this.rounds.watch([]);
    this.master.fast = false;
  }
}
