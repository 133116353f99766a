import type { SimulatedBoard } from './board';

export interface Transfer {
  kind: 'read' | 'write';
  address: number;
  /** What the host sends, or what the boards answer. A fault may alter a read's bytes in place. */
  bytes: Buffer;
}

/** The two wires that boards share. */
export class I2cWire {
  /** Fault switch: sees every transfer that a board would take part in. Returning `nack` makes it fail. */
  fault?: (transfer: Transfer) => 'nack' | undefined;
  /** Fault switch, for our sketch: a line is held low, and after how many clock pulses it is let go. */
  heldLow?: 'SDA' | 'SCL';
  pulsesToFree = Infinity;
  reads = 0;

  constructor(readonly boards: SimulatedBoard[]) {}

  pulseClock(): void {
    if (this.heldLow === 'SDA' && --this.pulsesToFree <= 0) this.heldLow = undefined;
  }

  acknowledges(address: number, now: number): boolean {
    return this.boards.some((board) => board.answers(address, now));
  }

  /** False when nobody acknowledges. */
  write(address: number, bytes: Buffer, now: number): boolean {
    const boards = this.boards.filter((board) => board.answers(address, now));
    if (boards.length === 0 || this.fault?.({ kind: 'write', address, bytes })) return false;
    for (const board of boards) board.receive(bytes, now);
    return true;
  }

  /** Any board can pull the line low, so several that answer at once give the AND of their bytes. */
  read(address: number, count: number, now: number): Buffer | undefined {
    this.reads++;
    const answers = this.boards
      .filter((board) => board.answers(address, now))
      .map((board) => board.transmit(count, now));
    if (answers.length === 0) return undefined;
    const bytes = answers.reduce((line, answer) => Buffer.from(line.map((byte, i) => byte & answer[i])));
    return this.fault?.({ kind: 'read', address, bytes }) ? undefined : bytes;
  }
}
