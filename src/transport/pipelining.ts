/** Four read requests fit the bridge's 63-byte receive buffer. A fifth is lost. */
const MAX_DEPTH = 4;
const STRIKE = 8;
const FALL_BACK_AT = 6 * STRIKE;
const FIRST_RETRY_MS = 30_000;
const LAST_RETRY_MS = 3_600_000;
const AFTER_NOISE_MS = 2000;

/**
 * Decides how many requests may be in flight. A bridge that keeps losing overlapping requests gets one at a time.
 * A spell of line noise looks the same, so pipelining is tried again: soon if lone requests suffer too, else rarely.
 */
export class Pipelining {
  private score = 0;
  private retryAt: number | undefined;
  private backoff = FIRST_RETRY_MS;

  get depth(): number {
    return this.retryAt === undefined ? MAX_DEPTH : 1;
  }

  answered(overlapped: boolean, now: number): void {
    if (this.retryAt === undefined) {
      if (overlapped && this.score > 0) this.score--;
    } else if (now >= this.retryAt) {
      this.retryAt = undefined;
      this.score = FALL_BACK_AT - STRIKE;
    }
  }

  lost(overlapped: boolean, now: number): void {
    if (this.retryAt !== undefined) {
      if (!overlapped) this.retryAt = now + AFTER_NOISE_MS;
    } else if (overlapped && (this.score += STRIKE) >= FALL_BACK_AT) {
      this.retryAt = now + this.backoff;
      this.backoff = Math.min(this.backoff * 4, LAST_RETRY_MS);
    }
  }
}
