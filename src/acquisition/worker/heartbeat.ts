import { FRAME_LENGTH, FRAME_LOCATION, SHARED_ADDRESS } from '../../protocol/registers';
import type { TransportSource } from '../../transport/transport';

/** With the 1.5 s that a transport gives a silent bridge, this finds a lost link within 2 s. */
const BEAT_MS = 200;

/** Reads a frame now and then while `needed`, since only a request shows that a link has fallen silent. */
export function startHeartbeat(link: TransportSource, needed: () => boolean): void {
  const beat = async (): Promise<void> => {
    try {
      if (needed()) await link.transport().read(SHARED_ADDRESS, FRAME_LOCATION, FRAME_LENGTH);
    } catch {
      // A lost link is reported by its owner.
    }
    setTimeout(() => void beat(), BEAT_MS);
  };
  setTimeout(() => void beat(), BEAT_MS);
}
