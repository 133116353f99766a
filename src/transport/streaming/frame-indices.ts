import { INDEX_WRAP } from '../../protocol/registers';
import type { FrameRecord, Packet } from '../../protocol/streaming';
import { ticksToMs } from '../bridge-clock';

/** A loss of exactly 256 packets leaves no gap in the sequence, but it takes longer than this. */
const UNBROKEN_MS = 200;

/** Works out each record's frame index. A step counts only if no packet was lost since the board's last whole index. */
export class FrameIndices {
  private readonly indices = new Map<number, number>();
  private last?: Packet;

  /** Every sound packet must pass here, in order. */
  follow(packet: Packet): void {
    const { last } = this;
    const unbroken =
      last && packet.sequence === (last.sequence + 1) % 256 && ticksToMs(last.ticks, packet.ticks) < UNBROKEN_MS;
    if (!unbroken) this.indices.clear();
    this.last = packet;
  }

  /** Undefined when it cannot be known. The frame is then dropped, and the next one's index counts it as missed. */
  of({ address, index, step }: FrameRecord): number | undefined {
    const previous = this.indices.get(address);
    const whole = index ?? (previous === undefined ? undefined : (previous + step) % INDEX_WRAP);
    if (whole !== undefined) this.indices.set(address, whole);
    return whole;
  }
}
