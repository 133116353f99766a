import { ticksToMs } from '../bridge-clock';

/** An UNO's resonator may be 0.5% slow. Running its clock twice that fast keeps it pressed against the arrivals. */
const HASTE = 1.01;
const LEAST_STEP_MS = 0.002;

/**
 * Ties the sketch's clock to the host's. Nothing is stamped later than it arrived, so times follow the quickest
 * packets, and those that waited in a buffer keep their spacing. A reset looks like a leap forwards, and is cut short.
 */
export class StreamClock {
  private ticks = 0;
  private time = Infinity;
  private lastFrameAt = -Infinity;

  /** A reply also cannot be older than its request. */
  timeOf(ticks: number, arrivedAt: number, askedAt = -Infinity): number {
    const predicted = this.time + ticksToMs(this.ticks, ticks) * HASTE;
    this.time = Math.max(askedAt, Math.min(predicted, arrivedAt));
    this.ticks = ticks;
    return this.time;
  }

  /** The times of a packet's frames. Each is later than every frame before it, whatever the clock has been set to. */
  timesOf(stamps: number[], arrivedAt: number): number[] {
    const newest = stamps[stamps.length - 1];
    const end = this.timeOf(newest, arrivedAt);
    return stamps.map((ticks) => {
      this.lastFrameAt = Math.max(end - ticksToMs(ticks, newest), this.lastFrameAt + LEAST_STEP_MS);
      return this.lastFrameAt;
    });
  }
}
