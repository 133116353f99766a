import { bytesOfLong, encodePacket } from '../../protocol/packets';
import type { Emission } from '../bridge';

/** An UNO's 115200 baud is really 117,647, and it takes a moment to load each byte. */
export const BYTE_MS = 0.089;
/** In bytes: Serial's buffer, and the sketch's queue in front of it. */
const BEHIND = 64 + 24;
const FULL = 64 + 255;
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

  constructor(private readonly time: Timeline) {}

  get ticks(): number {
    return Math.floor((this.time.now - this.time.bootedAt) * 10);
  }

  get idle(): boolean {
    return !this.open && this.sent.length === 0;
  }

  raw(bytes: number[]): void {
    this.endFrames();
    this.emit(Buffer.from(bytes), 0);
  }

  packet(type: number, body: number[]): void {
    this.endFrames();
    this.emit(encodePacket([...this.head(type), ...body]), 0);
  }

  frame(address: number, index: number, output: number, previousIndex = index): void {
    const { ticks } = this;
    const afterLull = ticks - this.lastFrameAt > MAX_GAP_TICKS;
    if (afterLull) this.endFrames();
    const gap = this.open ? ticks - this.lastFrameAt : 0;
    const before = this.open?.body.length ?? 0;
    const open = (this.open ??= { body: this.head(0x91), records: 0, firstAt: ticks });
    const advance = index - previousIndex;
    const step = this.behind && advance > 0 && advance <= 3 && index >> 5 === previousIndex >> 5 ? advance : 0;
    open.body.push(...bytesOfLong((address << 17) | (gap << 12) | (step << 10) | output).slice(1));
    if (step === 0) open.body.push(index >> 8, index & 0xff);
    this.lastFrameAt = ticks;
    this.occupy(open.body.length - before);
    const goesAlone = afterLull && !this.behind;
    if (++open.records === MAX_RECORDS || goesAlone) this.endFrames();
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
