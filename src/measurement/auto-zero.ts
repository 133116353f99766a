import { spreadOf } from './averages';
import { DRIFT_LIMIT } from './zero-options';

const COUNTS_PER_MS = 0.5 / 1000;
const BLOCK_MS = 250;
const BLOCKS = 8;
/** A gap in the readings earns no more than this. */
const LONGEST_STEP_MS = 1000;
/** In counts, over the blocks' means. A rise is held to less, as it may be a slow press. */
const STEADY = { spread: 4, rise: 1.5 };

/** Follows the drift of a sensor at rest. */
export class AutoZero {
  /** The counts to take off. */
  drift = 0;
  private means: number[] = [];
  private block?: { since: number; sum: number; count: number };

  constructor(private readonly band: number) {}

  get isAtEnd(): boolean {
    return Math.abs(this.drift) >= DRIFT_LIMIT;
  }

  reset(): void {
    this.drift = 0;
    this.interrupt();
  }

  /** `offset` is how far a reading lies from zero, with no drift taken off. True if the zero followed. */
  add(offset: number, time: number): boolean {
    const { block } = this;
    if (Math.abs(offset - this.drift) > this.band || (block && time < block.since)) {
      this.interrupt();
      return false;
    }
    if (block && time - block.since < BLOCK_MS) {
      block.sum += offset;
      block.count++;
      return false;
    }
    this.block = { since: time, sum: offset, count: 1 };
    return block !== undefined && this.follow(block.sum / block.count, time - block.since);
  }

  private interrupt(): void {
    this.block = undefined;
    if (this.means.length > 0) this.means = [];
  }

  private follow(mean: number, elapsed: number): boolean {
    const { means, drift } = this;
    if (means.push(mean) > BLOCKS) means.shift();
    if (means.length < BLOCKS / 2 || spreadOf(means) > STEADY.spread) return false;
    const rise = ((mean - means[0]) * (BLOCKS - 1)) / (means.length - 1);
    if (mean > drift && rise > STEADY.rise) return false;
    const most = COUNTS_PER_MS * Math.min(elapsed, LONGEST_STEP_MS);
    const wanted = Math.min(Math.max(mean, drift - most), drift + most);
    this.drift = Math.min(Math.max(wanted, -DRIFT_LIMIT), DRIFT_LIMIT);
    return this.drift !== drift;
  }
}
