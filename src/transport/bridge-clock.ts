/** Milliseconds between two timestamps of a bridge, across the wrap. After a reset the result is huge. */
export function ticksToMs(from: number, to: number): number {
  return ((to - from) >>> 0) / 10;
}

/**
 * Ties a bridge's clock to the host's. The bridge gives the spacing of reads. The host knows that each read fell
 * between its request and its reply, and holding the result to that window takes up drift, resets and bad bytes.
 */
export class BridgeClock {
  private ticks = 0;
  private time = -Infinity;

  timeOf(ticks: number, sentAt: number, arrivedAt: number): number {
    const predicted = this.time + ticksToMs(this.ticks, ticks);
    const unrelated = predicted < sentAt - 1000 || predicted > arrivedAt + 1000;
    const estimate = unrelated ? sentAt + Math.min(2, (arrivedAt - sentAt) / 2) : predicted;
    this.time = Math.max(Math.min(Math.max(estimate, sentAt), arrivedAt), this.time + 0.01);
    this.ticks = ticks;
    return this.time;
  }
}
