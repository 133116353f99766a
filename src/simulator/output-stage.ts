import type { Habits } from './habits';

const SECOND_ZERO_FRAME = 102;
/** The firmware weighs a reading by 50 in 16 bits, which overflows above 1310. */
const WEIGHT = 50;

/** The part of a board that turns readings into outputs. It has no clock: each call of `next` is one frame. */
export class OutputStage {
  /** The reading that gives an output of zero counts. */
  baseline = 0;
  /** A divisor: 1 is unity. */
  scaling = 1;
  /** Frames made since the start. */
  frames = 0;

  private readonly averaging: boolean;
  private readonly wraps: boolean;
  private readonly zeroing: boolean;
  private readonly ramp: boolean;
  private mean = 0;
  private zeroDue = false;

  constructor(habits: Habits, calibrated = false) {
    this.averaging = habits.averaging ?? false;
    this.wraps = (habits.wraps ?? false) && !calibrated;
    this.zeroing = habits.zeroing ?? false;
    this.ramp = habits.ramp ?? false;
  }

  /** An output depends on the frames before it, so none may be left out. */
  get remembers(): boolean {
    return this.averaging || this.zeroing || this.ramp;
  }

  /** Power-on or a reset, with this reading on the sensor. */
  restart(reading: number): void {
    this.frames = 0;
    this.baseline = Math.round(reading);
  }

  /** The board has been read for the first time since its start. */
  firstRead(): void {
    this.zeroDue = this.zeroing;
  }

  /** The output of the next frame, for a reading in counts at unity scaling. */
  next(reading: number): number {
    const frame = this.frames++;
    if (this.zeroDue || (this.zeroing && (frame === 0 || frame === SECOND_ZERO_FRAME))) {
      this.baseline = Math.round(reading);
      this.zeroDue = false;
    }
    const level = this.levelOf(reading);
    this.mean = this.averaging && frame > 0 ? (this.mean + level) >> 1 : level;
    if (!this.ramp || frame > 7) return this.mean;
    return frame === 0 ? 0 : Math.max(0, this.mean - (128 >> frame));
  }

  /** What a reading comes to before any averaging. A mean that is rounded down settles one lower, at 255 and 1022. */
  levelOf(reading: number): number {
    const lift = Number(this.averaging);
    const level = Math.max(0, Math.round((reading - this.baseline) / this.scaling) + 255 + lift || 0);
    return this.wraps ? Math.floor(((level * WEIGHT) % 65_536) / WEIGHT) || 0 : Math.min(1022 + lift, level);
  }
}
