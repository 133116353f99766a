/** In frames per millisecond: the slowest setting, the factory's, and the fastest with a margin. */
export const SLOW_RATE = 0.14;
export const FACTORY_RATE = 0.265;
export const MAX_RATE = 4.4;

const WINDOW_MS = 2000;
const MIN_SPAN_MS = 50;

/** A board's frame rate over the last two to four seconds, from its frame index. */
export class RateMeter {
  private older = { frames: 0, ms: 0 };
  private newer = { frames: 0, ms: 0 };

  private get span(): number {
    return this.older.ms + this.newer.ms;
  }

  /** Frames per millisecond, or undefined until enough has been seen. */
  get rate(): number | undefined {
    return this.span >= MIN_SPAN_MS ? (this.older.frames + this.newer.frames) / this.span : undefined;
  }

  /** The rate's relative error: each end of the span is known to a frame and a few milliseconds. */
  get error(): number {
    return 2 / (this.older.frames + this.newer.frames) + 10 / this.span;
  }

  add(frames: number, ms: number): void {
    this.newer.frames += frames;
    this.newer.ms += ms;
    if (this.newer.ms >= WINDOW_MS) {
      this.older = this.newer;
      this.newer = { frames: 0, ms: 0 };
    }
  }

  reset(): void {
    this.older = { frames: 0, ms: 0 };
    this.newer = { frames: 0, ms: 0 };
  }
}
