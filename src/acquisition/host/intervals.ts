import { worstRange } from '../../measurement/trust';
import { monotonic } from '../../time';
import type { Frame } from '../frame';

export type Reducer = 'last' | 'mean' | 'min' | 'max';

/** An interval is closed by the first frame of the next. If none comes, by a timer this much later. */
const GRACE_MS = 40;
/** Waking Node-RED for each frame costs more than all that a plain flow does with it. */
const PATIENCE = { share: 0.25, ms: 25 };
/** An interval of more frames than this is sent without them. */
const SPAN_LIMIT = 8192;

/** What is gathered over one interval. */
export interface Collector {
  add(frame: Frame): void;
  /** Hands over what has been added, and starts afresh. */
  flush(): void;
}

/** Cuts a stream into intervals by the frames' own times, so frames that arrive in a rush still fall into the right ones. */
export class Intervals {
  private end?: number;
  private pending = false;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly length: number,
    private readonly collector: Collector,
  ) {}

  get patience(): number {
    return Math.min(PATIENCE.share * this.length, PATIENCE.ms);
  }

  add(frame: Frame, time: number): void {
    this.end ??= time + this.length;
    if (time >= this.end) {
      this.flush();
      this.end += this.length * (Math.floor((time - this.end) / this.length) + 1);
    }
    if (!this.pending) this.flushAfter(Math.max(0, this.end - monotonic()) + this.patience + GRACE_MS);
    this.pending = true;
    this.collector.add(frame);
  }

  flush(): void {
    clearTimeout(this.timer);
    if (!this.pending) return;
    this.pending = false;
    this.collector.flush();
  }

  private flushAfter(ms: number): void {
    const due = monotonic() + ms;
    // A timer that fires late means a stall, and the rest of the interval is then waiting to be read.
    this.timer = setTimeout(() => (monotonic() - due > GRACE_MS ? this.flushAfter(GRACE_MS) : this.flush()), ms);
  }
}

export function batchCollector(emit: (frames: Frame[]) => void): Collector {
  const frames: Frame[] = [];
  return { add: (frame) => frames.push(frame), flush: () => emit(frames.splice(0)) };
}

/** Emits the reduced counts, the latest frame carrying what the whole interval has to tell, and the frames themselves. */
export function reducingCollector(
  reducer: Reducer,
  emit: (counts: number, frame: Frame, frames?: Frame[]) => void,
): Collector {
  let summary: Frame | undefined;
  let frames: Frame[] | undefined = [];
  let totals = { sum: 0, frames: 0, min: Infinity, max: -Infinity };
  return {
    add(frame) {
      const { counts } = frame;
      totals = {
        sum: totals.sum + counts,
        frames: totals.frames + 1,
        min: Math.min(totals.min, counts),
        max: Math.max(totals.max, counts),
      };
      const range = worstRange(summary?.range ?? 'valid', frame.range);
      if (frames && frames.push(frame) > SPAN_LIMIT) frames = undefined;
      summary = { ...summary, ...frame, range, missed: (summary?.missed ?? 0) + frame.missed };
    },
    flush() {
      const frame = summary as Frame;
      const values = { last: frame.counts, mean: totals.sum / totals.frames, min: totals.min, max: totals.max };
      const span = frames;
      summary = undefined;
      frames = [];
      totals = { sum: 0, frames: 0, min: Infinity, max: -Infinity };
      emit(values[reducer], frame, span);
    },
  };
}
