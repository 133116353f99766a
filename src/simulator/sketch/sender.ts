import { bytesOfLong, encodePacket } from '../../protocol/packets';
import type { Emission } from '../bridge';
import type { BoardFrame } from './master';
import { denseRecord, firstRecord } from './records';

/** An UNO's 115200 baud is really 117,647. */
export const BYTE_MS = 0.085;
/** In bytes that wait in the sketch's queue. */
const BEHIND = 48;
const FULL = 255;
/** All boards beyond this slot share it, so their records have no steps. */
const SHARED_SLOT = 31;
const MAX_GAP_TICKS = 31;
const MAX_AGE_TICKS = 50;
const MAX_RECORDS = 64;

/** The sketch's own time. Whatever takes time moves it on. */
export interface Timeline {
  now: number;
  bootedAt: number;
}

/** The simulated sketch's way out: it builds packets, and works out when the line has carried them. */
export class Sender {
  readonly sent: Emission[] = [];
  private sequence = 0;
  private lineFreeAt = -Infinity;
  private open?: { body: number[]; records: number; firstAt: number };
  private lastFrameAt = -Infinity;
  private dense = false;

  constructor(private readonly time: Timeline) {}

  get ticks(): number {
    return Math.floor((this.time.now - this.time.bootedAt) * 10);
  }

  get idle(): boolean {
    return !this.open && this.sent.length === 0;
  }

  get maxOutput(): number {
    return this.dense ? 2047 : 1023;
  }

  /** From here on the host reads this version of the protocol. */
  restart(version: number): void {
    this.endFrames();
    this.dense = version >= 2;
  }

  raw(bytes: number[]): void {
    this.endFrames();
    this.emit(Buffer.from(bytes), 0);
  }

  packet(type: number, body: number[]): void {
    this.endFrames();
    this.emit(encodePacket([...this.head(type), ...body]), 0);
  }

  frame(slot: number, address: number, { index, output }: BoardFrame, previousIndex = index): void {
    const { ticks, dense } = this;
    const afterLull = ticks - this.lastFrameAt > MAX_GAP_TICKS;
    if (afterLull) this.endFrames();
    const since = this.open ? ticks - this.lastFrameAt : 0;
    const gap = dense ? since - (since % 2) : since;
    const before = this.open?.body.length ?? 0;
    const open = (this.open ??= { body: this.head(dense ? 0x92 : 0x91), records: 0, firstAt: ticks });
    const frames = index - previousIndex;
    const mayStep = this.behind && index >> 5 === previousIndex >> 5 && !(dense && slot >= SHARED_SLOT);
    const step = mayStep && frames > 0 && frames <= 3 ? frames : 0;
    const entry = { slot: Math.min(slot, SHARED_SLOT), address, index, output, step, gap };
    open.body.push(...(dense ? denseRecord(entry, open.records) : firstRecord(entry)));
    this.lastFrameAt = ticks - since + gap;
    this.occupy(open.body.length - before);
    const due = !this.behind && (afterLull || ticks - open.firstAt >= MAX_AGE_TICKS);
    if (++open.records === MAX_RECORDS || due) this.endFrames();
  }

  sendIfDue(): void {
    const { open, ticks } = this;
    if (open && !this.behind && (ticks - this.lastFrameAt > MAX_GAP_TICKS || ticks - open.firstAt >= MAX_AGE_TICKS))
      this.endFrames();
  }

  private get behind(): boolean {
    return this.lineFreeAt - this.time.now >= BEHIND * BYTE_MS;
  }

  private head(type: number): number[] {
    return [type, this.sequence++ % 256, ...bytesOfLong(this.ticks)];
  }

  private endFrames(): void {
    if (this.open) this.emit(encodePacket(this.open.body), this.open.body.length);
    this.open = undefined;
  }

  private emit(bytes: Buffer, alreadyOnTheLine: number): void {
    this.occupy(bytes.length - alreadyOnTheLine);
    this.sent.push({ at: this.lineFreeAt, bytes });
  }

  /** The sketch waits while its queue is full. */
  private occupy(bytes: number): void {
    this.lineFreeAt = Math.max(this.lineFreeAt, this.time.now) + bytes * BYTE_MS;
    this.time.now = Math.max(this.time.now, this.lineFreeAt - FULL * BYTE_MS);
  }
}
