/** In frames per millisecond: a board with factory settings. A line does not say what its board's rate is. */
const ASSUMED_RATE = 0.265;
const SPACINGS_KEPT = 31;

/** How many frames on a board is after this time. Each line counts as one at least. */
export function framesIn(ms: number): number {
  return Math.max(1, Math.round(ms * ASSUMED_RATE));
}

/**
 * Gives one sensor's lines a time and an estimated frame count. Adapters, networks and stalls deliver lines in
 * bunches, so those are dated back by the usual spacing, and none counts as quicker than that.
 */
export class Pace {
  private readonly spacings: number[] = [];
  private time?: number;
  private index = 0;

  /** For lines that came together at `now`. The index starts at 0, and never wraps. */
  stamp(lines: number, now: number): { index: number; time: number }[] {
    const spacing = this.time === undefined ? undefined : (now - this.time) / lines;
    const usual = [...this.spacings].sort((a, b) => a - b)[this.spacings.length >> 1] ?? spacing ?? 0;
    if (spacing !== undefined && this.spacings.push(spacing) > SPACINGS_KEPT) this.spacings.shift();
    return Array.from({ length: lines }, (_, i) => {
      const time = now - (lines - 1 - i) * Math.min(usual, spacing ?? 0);
      if (this.time !== undefined) this.index += framesIn(Math.max(usual, time - this.time));
      this.time = time;
      return { index: this.index, time };
    });
  }
}
