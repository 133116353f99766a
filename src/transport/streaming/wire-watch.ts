import type { BridgeStatus, StatusPacket } from '../../protocol/streaming';

/** A board that is being plugged in can hold a line for a moment. */
const STUCK_MS = 900;

/** Follows what the sketch's statuses say about its I2C bus. */
export class WireWatch {
  private last?: StatusPacket;
  private heldSince?: number;

  /** Failed transfers since the status before. The counters wrap, and start over with the sketch's clock. */
  newErrors(packet: StatusPacket): number {
    const { last } = this;
    this.last = packet;
    if (!last || packet.ticks < last.ticks) return 0;
    return (
      ((packet.status.errors - last.status.errors) & 0xffff) + ((packet.status.cleared - last.status.cleared) & 0xff)
    );
  }

  staysStuck(held: BridgeStatus['held'], now: number): boolean {
    this.heldSince = held && (this.heldSince ?? now);
    return this.heldSince !== undefined && now - this.heldSince >= STUCK_MS;
  }
}
