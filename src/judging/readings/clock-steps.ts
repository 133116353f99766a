import { monotonic } from '../../time';

/** A smaller change of the clock is jitter. */
const STEP_MS = 50;

function clockOffset(): number {
  return Date.now() - monotonic();
}

/** Tells a leap in one sensor's times that the setting of the host's clock caused from a gap in its readings. */
export class ClockSteps {
  private offset = clockOffset();
  private lastTime?: number;

  /** By how much the clock was set between the reading before and this one. Readings stamped before that may still be on their way. */
  before(time: number): number {
    // The date counts whole milliseconds. A fraction here is only the rounding of two large numbers.
    const step = Math.round(clockOffset() - this.offset);
    const leap = time - (this.lastTime ?? time);
    this.lastTime = time;
    const stepped = Math.abs(step) > STEP_MS;
    if (stepped && Math.abs(leap - step) >= Math.abs(leap)) return 0;
    this.offset += step;
    return stepped ? step : 0;
  }
}
