import type { FrameRecord, Identity } from '../../protocol/records';
import { INDEX_WRAP } from '../../protocol/registers';
import type { Packet } from '../../protocol/streaming';
import { ticksToMs } from '../bridge-clock';

/** A loss of exactly 256 packets leaves no gap in the sequence, but it takes longer than this. */
const UNBROKEN_MS = 200;

/** Works out each record's board and frame index. A step counts only if no packet was lost since its slot's last whole record. */
export class FrameIndices {
  private readonly slots = new Map<number, Identity>();
  private last?: Packet;

  /** Every sound packet must pass here, in order. */
  follow(packet: Packet): void {
    const { last } = this;
    const unbroken =
      last && packet.sequence === (last.sequence + 1) % 256 && ticksToMs(last.ticks, packet.ticks) < UNBROKEN_MS;
    if (!unbroken) this.slots.clear();
    this.last = packet;
  }

  /** Undefined when it cannot be known. The frame is then dropped, and the next one's index counts it as missed. */
  of({ slot, whole, step }: FrameRecord): Identity | undefined {
    const previous = this.slots.get(slot);
    const identity = whole ?? (previous && { address: previous.address, index: (previous.index + step) % INDEX_WRAP });
    if (identity) this.slots.set(slot, identity);
    return identity;
  }
}
