import { INDEX_WRAP, indexDistance, mayBeTorn, untorn } from '../../protocol/registers';
import type { Sample } from '../frame';
import { MAX_RATE } from '../rate-meter';

/** Half of the 256 by which a torn index is off. */
const HALF_TEAR = 128;
/** Even the fastest board makes fewer frames than that in this time. */
const CLOSE_MS = HALF_TEAR / MAX_RATE;

/** By how many frames the step between two samples differs from what the time between them would give. */
function misfit(from: Sample, to: Sample, rate: number): number {
  const off =
    (((indexDistance(from.index, to.index) - (to.time - from.time) * rate) % INDEX_WRAP) + INDEX_WRAP) % INDEX_WRAP;
  return Math.min(off, INDEX_WRAP - off);
}

/**
 * At a rollover of its low byte an index can read 256 too low: 255, 0, 257. So does a restart, 255, 0, 1, and only the
 * next frame tells which it was. Such a sample waits for that frame.
 */
export class TornIndices {
  private last?: Sample;
  private waiting?: Sample;

  /** The samples whose index is now settled: none, one or two. `rate` is in frames per millisecond. */
  add(sample: Sample, rate: number): Sample[] {
    const { waiting } = this;
    if (waiting?.index === sample.index) return [];
    const settled = waiting ? [(this.last = this.settle(waiting, sample, rate))] : [];
    this.waiting = mayBeTorn(sample.index) && !this.followsOn(sample) ? sample : undefined;
    if (!this.waiting) settled.push((this.last = sample));
    return settled;
  }

  private followsOn({ index, time }: Sample): boolean {
    const { last } = this;
    return last !== undefined && time - last.time < CLOSE_MS && indexDistance(last.index, index) <= HALF_TEAR;
  }

  private settle(sample: Sample, next: Sample, rate: number): Sample {
    const { last } = this;
    const mended = { ...sample, index: untorn(sample.index) };
    if (misfit(sample, next, rate) < HALF_TEAR) return sample;
    if (misfit(mended, next, rate) < HALF_TEAR) return mended;
    return last && misfit(last, mended, rate) < HALF_TEAR ? mended : sample;
  }
}
