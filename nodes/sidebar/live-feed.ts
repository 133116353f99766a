import { randomUUID } from 'node:crypto';
import type { BusHost } from '../../src/acquisition/host/bus-host';
import type { Cursor } from '../../src/acquisition/host/channel';
import type { Frame } from '../../src/acquisition/frame';
import type { FramePage } from './api';

/** An address is watched for this long after an editor last asked for it. */
const LEASE_MS = 2500;
const FRAME_LIMIT = 16_384;

/** Recent frames for editors to fetch. They ask, nothing is pushed, and with nobody asking it holds and polls nothing. */
export class LiveFeed {
  /** A deploy replaces the feed, and a position in the old one means nothing here. */
  private readonly id = randomUUID();
  private readonly cursors = new Map<number, Cursor>();
  private readonly leases = new Map<number, { timer: NodeJS.Timeout; stop: () => void }>();
  private frames: Frame[] = [];
  private dropped = 0;

  constructor(private readonly host: BusHost) {}

  watches(address: number): boolean {
    return this.leases.has(address);
  }

  fetch(addresses: number[], after: string): FramePage {
    for (const address of addresses) this.lease(address);
    const end = this.dropped + this.frames.length;
    const [id, position] = after.split(':');
    const from = id === this.id && Number(position) >= 0 ? Number(position) : end;
    return {
      next: `${this.id}:${end}`,
      frames: this.frames.slice(Math.max(0, from - this.dropped)).filter(({ address }) => addresses.includes(address)),
      overrun: from < this.dropped,
    };
  }

  release(address: number): void {
    const lease = this.leases.get(address);
    clearTimeout(lease?.timer);
    lease?.stop();
    this.leases.delete(address);
    if (this.leases.size === 0) this.drop(this.frames.length);
  }

  close(): void {
    for (const address of this.leases.keys()) this.release(address);
  }

  private lease(address: number): void {
    if (this.leases.get(address)?.timer.refresh()) return;
    const cursor = this.cursors.get(address) ?? this.host.cursor(address);
    this.cursors.set(address, cursor);
    const stop = this.host.listen(cursor, {
      frame: (frame) => this.frames.push(frame) >= FRAME_LIMIT && this.drop(FRAME_LIMIT / 2),
      // The bus's summary carries the faults.
      fault: () => undefined,
    });
    this.leases.set(address, { stop, timer: setTimeout(() => this.release(address), LEASE_MS) });
  }

  private drop(count: number): void {
    this.frames = this.frames.slice(count);
    this.dropped += count;
  }
}
