import { SingleTactError } from '../errors';
import { MAX_ADDRESS, SHARED_ADDRESS } from '../protocol/registers';
import { monotonic } from '../time';
import type { BoardReader } from './board-reader';

const RECHECK_MS = 2000;
/** Registers 0-4: the address and both serial numbers. */
const IDENTITY_LENGTH = 5;

export function sharedError(): SingleTactError {
  return new SingleTactError(
    'SHARED_ADDRESS',
    'Several boards are on this bus, and all of them answer address 4. ' +
      "Use each board's own address. To give a board one, connect it alone.",
  );
}

/**
 * Knows whether address 4 reaches more than one board, without a scan. A lone board read through 4 gives its own
 * identity; several give the AND of theirs, which differs from that of a board seen at its own address.
 */
export class Census {
  /** The last check found several boards. */
  shared = false;

  private readonly known = new Set<number>();
  private checkedAt = -Infinity;
  /** A board has appeared since the last check began. */
  private outdated = true;
  private check?: Promise<boolean>;
  private checkingNews = false;

  constructor(private readonly reader: BoardReader) {}

  has(address: number): boolean {
    return this.known.has(address);
  }

  saw(address: number): void {
    // A board that is read through 4 can claim any address, even 0, the general call.
    if (address <= SHARED_ADDRESS || address > MAX_ADDRESS || this.known.has(address)) return;
    this.known.add(address);
    this.outdated = true;
  }

  forget(address: number): void {
    this.known.delete(address);
  }

  /** Whether a frame just read through 4 can be trusted. It never waits, and keeps the verdict fresh. */
  trustsShared(): boolean {
    if (this.outdated || monotonic() - this.checkedAt > RECHECK_MS) this.isShared().catch(() => undefined);
    return !this.shared && !this.outdated && !this.checkingNews;
  }

  /** Asks the bus, unless the last verdict is younger than `maxAge`. */
  async isShared(maxAge = RECHECK_MS): Promise<boolean> {
    while (this.check) await this.check;
    if (!this.outdated && monotonic() - this.checkedAt < maxAge) return this.shared;
    this.checkingNews = this.outdated;
    this.outdated = false;
    this.checkedAt = monotonic();
    try {
      // One damaged read must not stop a stream, so several boards have to show twice.
      this.check = this.looksShared().then((shared) => shared && this.looksShared());
      this.shared = await this.check;
      return this.shared;
    } catch (error) {
      this.outdated = true;
      throw error;
    } finally {
      this.check = undefined;
      this.checkingNews = false;
    }
  }

  private async looksShared(): Promise<boolean> {
    const viaShared = await this.identity(SHARED_ADDRESS, 1);
    if (!viaShared) return false;
    const [claimed] = viaShared;
    for (const address of [...this.known].filter((other) => other !== claimed)) {
      if (await this.identity(address, 2)) return true;
      this.forget(address);
    }
    if (claimed === SHARED_ADDRESS) return false;
    if (claimed < SHARED_ADDRESS || claimed > MAX_ADDRESS) return true;
    return !(await this.identity(claimed, 2))?.equals(viaShared);
  }

  private async identity(address: number, absences: number): Promise<Buffer | undefined> {
    const result = await this.reader.tryRead(address, 0, IDENTITY_LENGTH, absences);
    return typeof result === 'string' ? undefined : result.data;
  }
}
