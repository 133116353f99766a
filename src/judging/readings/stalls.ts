import { monotonic } from '../../time';

/** A pause this long between two ticks means that the whole process stood still. */
const STALL_MS = 300;
/** What waited outside the process in that time has come in by then. */
const CATCH_UP_MS = 200;

/** A message that arrives just after a stall may have been sent at any time in it. */
export class Stalls {
  private tickedAt = Infinity;
  private stall?: { from: number; to: number };

  /** The earliest epoch ms at which a message that arrives now may have been sent, if that is not now. */
  get since(): number | undefined {
    const { stall, tickedAt } = this;
    const now = monotonic();
    const from = stall && now - stall.to < CATCH_UP_MS ? stall.from : now - tickedAt > STALL_MS ? tickedAt : undefined;
    return from === undefined ? undefined : Date.now() - (now - from);
  }

  tick(): void {
    const now = monotonic();
    if (now - this.tickedAt > STALL_MS) this.stall = { from: this.tickedAt, to: now };
    this.tickedAt = now;
  }
}
