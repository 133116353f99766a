import { MAX_CLAMPED_RAW, WRAP_RAW, ZERO_RAW } from '../../protocol/registers';

/** No hand or machine moves the output by this much in a frame, unless it lets go at once. A wrap always does. */
const LEAP = 300;
/** How far short of the top, or how far from its earlier rest, an output may be and still count as there. */
const NEAR = 40;
/** The board's averaging spreads a leap over this many frames. */
const LEAP_FRAMES = 8;
/** A quick release swings up to 200 counts below zero. */
const LOWEST_SWING = 50;
/** The level is that of its first moments, since its very first output may still be on the way down. */
const STEADY = { counts: 10, ms: 1000, levelMs: 100 };

interface Wrapped {
  /** The last output before the wrap. */
  held: number;
  sinceLeapUp: number;
  /** It has climbed to the top once more, so a leap up no longer shows that the load is back in range. */
  twice: boolean;
}

/**
 * The output of an uncalibrated board wraps from 1310 to 0 and climbs again, which looks like a release and a new
 * press. This holds the last high output until the board leaps back, or has been at rest for a second.
 */
export class WrapWatch {
  private last = { index: 0, raw: ZERO_RAW, before: ZERO_RAW, slope: 0 };
  private steady = { raw: NaN, since: 0 };
  /** Where it last stood still. With a preload, that is its rest. */
  private rest = ZERO_RAW;
  private wrapped?: Wrapped;

  /** What stands in for the output just now, if anything. */
  get held(): number | undefined {
    return this.wrapped?.held;
  }

  /** The output to pass on for a new frame. */
  add(index: number, raw: number, time: number): number {
    const { last, wrapped } = this;
    // Only the low byte of an index is never torn.
    const frames = (index - last.index) & 0xff || 1;
    if (!(Math.abs(raw - this.steady.raw) <= STEADY.counts)) this.steady = { raw, since: time };
    else if (time - this.steady.since < STEADY.levelMs) this.steady.raw = (this.steady.raw + raw) / 2;
    const isSteady = time - this.steady.since >= STEADY.ms;

    if (wrapped) {
      if (this.isBack(wrapped, raw) || (isSteady && this.isAtRest(raw))) this.wrapped = undefined;
    } else if (last.raw - raw >= LEAP && this.isWrap(raw, frames)) {
      this.wrapped = { held: last.raw, sinceLeapUp: Infinity, twice: false };
    } else if (isSteady && raw <= MAX_CLAMPED_RAW) {
      this.rest = raw;
    }
    this.last = { index, raw, before: wrapped?.held ?? last.raw, slope: (raw - last.raw) / frames };
    return this.held ?? raw;
  }

  /** Whether a leap down left from the top, or landed lower than a release can swing. */
  private isWrap(landing: number, frames: number): boolean {
    const { raw, before, slope } = this.last;
    // A lone high output is a flipped bit.
    if (raw <= MAX_CLAMPED_RAW || raw > WRAP_RAW || before <= 2 * LEAP) return false;
    // An averaged output trails the reading by a frame, and goes half way to it.
    const reach = raw + Math.max(0, slope) * (frames + 1);
    const readings = [landing, 2 * landing - raw];
    return reach >= WRAP_RAW - NEAR || readings.some((reading) => reading >= -1 && reading < LOWEST_SWING);
  }

  private isBack(wrapped: Wrapped, raw: number): boolean {
    wrapped.sinceLeapUp = raw - this.last.raw >= LEAP ? 0 : wrapped.sinceLeapUp + 1;
    if (raw <= MAX_CLAMPED_RAW) return false;
    wrapped.twice ||= wrapped.sinceLeapUp > LEAP_FRAMES;
    return !wrapped.twice;
  }

  private isAtRest(raw: number): boolean {
    return Math.abs(raw - ZERO_RAW) <= NEAR || Math.abs(raw - this.rest) <= NEAR;
  }
}
