import { NOISE_COUNTS, ZERO_RAW } from '../../protocol/registers';
import type { Sample } from '../frame';

/** Around frame 102, with room for firmware that counts otherwise. */
const FRAMES = { from: 101, to: 104 };
/** The load is taken from this many frames, since one can be a false zero. */
const LOAD_FRAMES = 3;
/** After more missed frames than this, the output no longer shows what happened in them. */
const BLIND_FRAMES = 8;

/** A board takes its zero again at frame 102 after a start. This follows one start, and tells if that moved the zero. */
export class SecondZero {
  private readonly loads: number[] = [];
  private over = false;

  /** Without `isRestart` the index may only have wrapped, so a gap alone proves nothing. */
  constructor(private readonly isRestart: boolean) {}

  /** True for at most one sample. Under the board's averaging, a new zero halves the counts at once. */
  movedAt({ index, raw }: Sample, missed: number): boolean {
    if (this.over) return false;
    const counts = Math.abs(raw - ZERO_RAW);
    const load = Math.max(...this.loads);
    const fell = load > NOISE_COUNTS && counts < 0.6 * load;
    const moved = index >= FRAMES.from && (fell || (this.isRestart && missed > BLIND_FRAMES));
    if (this.loads.push(counts) > LOAD_FRAMES) this.loads.shift();
    this.over = moved || index >= FRAMES.to;
    return moved;
  }
}
