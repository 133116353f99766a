import type { SimulatedBoard } from './board';

export interface Transfer {
  kind: 'read' | 'write';
  address: number;
  /** What the host sends, or what the boards answer. A fault may alter a read's bytes in place. */
  bytes: Buffer;
}

/** A board has nothing more to do for the bytes of a read after a frame's. */
const FRAME_BYTES = 6;

/** The two wires that boards share. */
export class I2cWire {
  /** Fault switch: sees every transfer that a board would take part in. Returning `nack` makes it fail. */
  fault?: (transfer: Transfer) => 'nack' | undefined;
  /** Fault switch, for our sketch: a line is held low, and after how many clock pulses it is let go. */
  heldLow?: 'SDA' | 'SCL';
  pulsesToFree = Infinity;
  reads = 0;
  /** The clock that the master runs, in kHz. */
  speed = 100;

  constructor(readonly boards: SimulatedBoard[]) {}

  pulseClock(): void {
    if (this.heldLow === 'SDA' && --this.pulsesToFree <= 0) this.heldLow = undefined;
  }

  /** Until when a board holds SCL low. No transfer succeeds before then, so a master has to wait or give up. */
  get clockHeldUntil(): number {
    let until = -Infinity;
    for (const board of this.boards) if (board.connected) until = Math.max(until, board.holdsClockUntil);
    return until;
  }

  /** How many milliseconds the slowest board holds the next address byte up. A master asks once for each. */
  stretch(): number {
    let longest = 0;
    for (const board of this.boards) longest = Math.max(longest, board.stretch());
    return longest;
  }

  /** The milliseconds of a start, an address, this many bytes and a stop, without stretching. */
  duration(count: number): number {
    return (2 + 9 * (1 + count)) / this.speed;
  }

  acknowledges(address: number, now: number): boolean {
    return this.answering(address, now).length > 0;
  }

  /** False when nobody acknowledges. */
  write(address: number, bytes: Buffer, now: number): boolean {
    const boards = this.answering(address, now);
    if (boards.length === 0 || this.fault?.({ kind: 'write', address, bytes })) return false;
    for (const board of boards) {
      board.spend(this.duration(bytes.length), now);
      board.receive(bytes, now);
    }
    return true;
  }

  /** Any board can pull the line low, so several that answer at once give the AND of their bytes. */
  read(address: number, count: number, now: number): Buffer | undefined {
    this.reads++;
    const boards = this.answering(address, now);
    const answers = boards.map((board) => board.transmit(count, now));
    for (const board of boards) board.spend(this.duration(Math.min(count, FRAME_BYTES)), now);
    if (answers.length === 0) return undefined;
    const bytes = answers.reduce((line, answer) => Buffer.from(line.map((byte, i) => byte & answer[i])));
    return this.fault?.({ kind: 'read', address, bytes }) ? undefined : bytes;
  }

  private answering(address: number, now: number): SimulatedBoard[] {
    return now < this.clockHeldUntil ? [] : this.boards.filter((board) => board.answers(address, now));
  }
}
