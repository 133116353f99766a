import { FOOTER } from '../protocol/bridge';
import { MAX_READ } from '../protocol/i2c';

const UNKNOWN = -1;

/**
 * The host's copy of the bridge's reply buffer. When no board answers, the bridge sends that buffer again as if it
 * were data, so bytes that differ from the copy can only have come from a board.
 */
export class ReplyBuffer {
  private readonly bytes = new Int16Array(MAX_READ + 4).fill(UNKNOWN);

  /** Call this when the bridge may have sent a reply that the host did not see. */
  forget(): void {
    this.bytes.fill(UNKNOWN);
  }

  /** Compares a reply's data with the copy, then takes it in, with the footer that the bridge puts behind it. */
  update(data: Uint8Array): 'changed' | 'same' | 'unknown' {
    let verdict: 'changed' | 'same' | 'unknown' = this.bytes[0] === UNKNOWN ? 'unknown' : 'same';
    for (let i = 0; i < data.length; i++) {
      if (this.bytes[i] !== UNKNOWN && this.bytes[i] !== data[i]) verdict = 'changed';
    }
    this.bytes.set(data);
    this.bytes.fill(FOOTER, data.length, data.length + 4);
    return verdict;
  }
}
