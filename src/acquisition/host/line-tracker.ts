import { INDEX_WRAP } from '../../protocol/registers';
import { framesIn } from '../../transport/text/pace';
import type { Sample } from '../frame';
import type { Step } from './frame-tracker';

/**
 * Accounts for a sensor whose sketch prints lines. Its index is an estimate that keeps up with the clock and never
 * wraps, so one that has fallen far behind was started over.
 */
export class LineTracker {
  private last?: Sample;

  accept(sample: Sample): Step[] {
    return [this.acceptNow(sample)];
  }

  acceptNow(given: Sample): Step {
    const { last = given } = this;
    this.last = given;
    const sample = { ...given, index: given.index % INDEX_WRAP };
    const ahead = given.index - last.index;
    if (ahead === 0 && given.time === last.time) return { sample, missed: 0, restart: false };
    const restart = ahead < framesIn(given.time - last.time) / 2;
    return { sample, missed: restart ? 0 : ahead - 1, restart };
  }
}
