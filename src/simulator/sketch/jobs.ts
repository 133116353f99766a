import { ABSENT, DONE, type Master, STUCK } from './master';

/** A request of the host's, in steps. It yields between two, and returns the result and data of its reply. */
export type Job = Generator<void, number[]>;

/** The simulated sketch's reads, writes and scans. */
export class Jobs {
  /** The host repeats a write whose reply it did not get. */
  lastWrite?: { id: number; result: number };

  constructor(private readonly master: Master) {}

  /** Undefined for a request that makes no sense. */
  create(type: number, id: number, body: Buffer): Job | undefined {
    if (type === 1 && body.length === 3 && body[2] >= 1 && body[2] <= 32) return this.read(body[0], body[1], body[2]);
    if (type === 2 && body.length > 2 && body.length <= 30) return this.write(id, body);
    return type === 6 && body.length === 1 ? this.scan(body[0]) : undefined;
  }

  private *read(address: number, location: number, count: number): Job {
    const data: number[] = [];
    while (data.length < count) {
      if (data.length > 0) yield;
      const piece = this.master.read(
        address,
        location + data.length,
        Math.min(count - data.length, this.master.fast ? 16 : 6),
      );
      if (typeof piece === 'number') return [piece];
      data.push(...piece);
    }
    return [DONE, ...data];
  }

  // eslint-disable-next-line require-yield -- it takes one step
  private *write(id: number, body: Buffer): Job {
    if (this.lastWrite?.id !== id)
      this.lastWrite = { id, result: this.master.write(body[0], body[1], body.subarray(2)) };
    return [this.lastWrite.result];
  }

  private *scan(first: number): Job {
    let found = 0;
    for (let bit = 0; bit < 8; bit++) {
      const result = this.master.fetch(first + bit, 6);
      if (result === STUCK) return [STUCK];
      if (result === ABSENT) continue;
      found |= 1 << bit;
      if (bit < 7) yield;
    }
    return [DONE, found];
  }
}
