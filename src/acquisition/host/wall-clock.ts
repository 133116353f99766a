import { monotonic } from '../../time';

/** `Date.now` counts whole milliseconds, so a smaller difference is rounding and not a clock being set. */
const STEP_MS = 3;

/** Turns monotonic times into epoch times, and follows the host's clock when it is set. */
export class WallClock {
  private offset = Date.now() + 0.5 - monotonic();

  synchronise(): void {
    const before = monotonic();
    const offset = Date.now() + 0.5 - before;
    const uninterrupted = monotonic() - before < 1;
    if (uninterrupted && Math.abs(offset - this.offset) > STEP_MS) this.offset = offset;
  }

  toEpoch(time: number): number {
    return Math.round((time + this.offset) * 1000) / 1000;
  }
}
