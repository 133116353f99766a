/**
 * How far a reading can be trusted. A frame says it in `missed`, `range`, `restart` and `zeroed`, convert adds
 * `calibrated` and passes the rest on, and whatever sums or judges frames reads it through `trustOf`.
 */
import { input } from '../options/fields';
import { CLAMP_RAW, NOISE_COUNTS, type Range, ZERO_RAW } from '../protocol/registers';

const SEVERITY: unknown[] = ['valid', 'tension', 'over', 'saturated'] satisfies Range[];

export interface Trust {
  /** Frames just before this one that nobody saw. The force could have been anything then. */
  missed: number;
  /** What reads as zero is no longer what it was. */
  zeroMoved: boolean;
  /** `over`: the force is high, but the value is not exact. `saturated`: the force is this or further out. */
  range: Range;
}

export function worstRange(a: Range, b: Range): Range {
  return SEVERITY.indexOf(a) > SEVERITY.indexOf(b) ? a : b;
}

export function hasNewZero(frame: Record<string, unknown>): boolean {
  return frame.restart === true || frame.zeroed === true;
}

export function trustOf(frame: Record<string, unknown>): Trust {
  let range = SEVERITY.includes(frame.range) ? (frame.range as Range) : 'valid';
  if (range === 'over' && frame.calibrated === true) range = 'valid';
  // Frames that were kept from before the clamp was known call it `over`.
  if (frame.raw === CLAMP_RAW) range = 'saturated';
  return {
    missed: input.optionalNumber("A frame's missed", frame.missed, { min: 0 }) ?? 0,
    zeroMoved: hasNewZero(frame),
    range,
  };
}

/** Anything that stands for one frame. */
interface Screened {
  /** The board's own output. Without it, nothing is taken for false. */
  raw?: number;
  missed: number;
  zeroMoved: boolean;
}

/** -1 or 1 when clearly on that side of the board's zero, and else 0. */
function sideOf(raw: number | undefined): number {
  return raw !== undefined && Math.abs(raw - ZERO_RAW) > NOISE_COUNTS ? Math.sign(raw - ZERO_RAW) : 0;
}

/**
 * Over I2C a board sometimes gives a lone, false zero. So a leap to zero is held back until the next frame, and
 * counts as a missed frame if that one leaps back.
 */
export class FalseZeros<T extends Screened> {
  private side = 0;
  private held?: T;

  /** The readings that can now be believed: none, one or two. */
  add(reading: T): T[] {
    const { held, side } = this;
    const atZero = reading.raw !== undefined && Math.abs(reading.raw - ZERO_RAW) <= 1;
    if (!held && side !== 0 && atZero && !reading.zeroMoved) {
      this.held = reading;
      return [];
    }
    this.held = undefined;
    this.side = sideOf(reading.raw);
    if (!held) return [reading];
    // After a gap nothing bears the zero out.
    const isFalse = this.side === side || reading.missed > 0 || reading.zeroMoved;
    return isFalse ? [{ ...reading, missed: reading.missed + held.missed + 1 }] : [held, reading];
  }
}
