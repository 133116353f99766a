import { INDEX_WRAP, indexDistance, mayBeRamp } from '../../protocol/registers';
import type { Sample } from '../frame';
import { FACTORY_RATE, MAX_RATE, RateMeter, SLOW_RATE } from '../rate-meter';
import { SecondZero } from './second-zero';
import { TornIndices } from './torn-index';

/** How far the time of a read may be off. */
const SLACK_MS = 30;
/** How far a board's rate may drift during an outage. */
const DRIFT = 0.01;
/** How much faster a board gets when it is no longer polled without pause. */
const RELIEF = 0.1;
const SHORT_GAP_MS = 250;
/** A damaged index can put the track this far ahead, and the true frames then seem to go backwards. */
const BACKSTEP = 200;

export interface Step {
  sample: Sample;
  missed: number;
  restart: boolean;
  /** The board has taken its second zero with a load on it. */
  zeroed?: true;
}

/** How many frames the counter advanced, or that it started over. */
type Advance = number | 'restart';

function distance(from: Sample, to: Sample): number {
  return indexDistance(from.index, to.index);
}

function mostFrames(from: Sample, to: Sample): number {
  return (to.time - from.time + SLACK_MS) * MAX_RATE;
}

/**
 * Accounts for one board's frames. The 16-bit index alone cannot tell a wrap from a restart or from damage, so each
 * step is held against the time that passed and the board's measured rate.
 */
export class FrameTracker {
  private readonly meter = new RateMeter();
  private readonly torn = new TornIndices();
  private last?: Sample;
  private secondZero?: SecondZero;
  /** A sample whose index makes no sense. It counts only if the next one follows on from it. */
  private doubted?: Sample;

  /** The frames to deliver: none for a repeat or a doubted sample, and more than one when such a sample is borne out. */
  accept(sample: Sample): Step[] {
    const settled = this.torn.add(sample, this.meter.rate ?? FACTORY_RATE);
    return settled.length === 1 ? this.account(settled[0]) : settled.flatMap((each) => this.account(each));
  }

  /** For a read on request, which has no next sample to wait for, and may repeat a frame. */
  acceptNow(sample: Sample): Step {
    const { last } = this;
    const advance = last ? this.explain(last, sample) : 1;
    if (advance === 0) return { sample, missed: 0, restart: false };
    return advance === undefined ? this.jump(last as Sample, sample) : this.step(sample, advance);
  }

  private account(sample: Sample): Step[] {
    const { last, doubted } = this;
    const advance = last && this.explain(last, sample);
    if ((!last || advance === 'restart') && mayBeRamp(sample)) return [];
    if (!last) return [this.step(sample, 1)];
    if (advance === 0) return [];
    if (advance !== undefined) return [this.step(sample, advance)];

    if (doubted && distance(doubted, sample) === 0) return [];
    if (!doubted || distance(doubted, sample) > mostFrames(doubted, sample)) {
      this.doubted = sample;
      return [];
    }
    return [this.jump(last, doubted), this.step(sample, distance(doubted, sample))];
  }

  private explain(last: Sample, sample: Sample): Advance | undefined {
    const { index } = sample;
    const elapsed = sample.time - last.time;
    const ahead = distance(last, sample);
    const measured = this.meter.rate;
    const rate = measured ?? (ahead / elapsed > (SLOW_RATE + FACTORY_RATE) / 2 ? FACTORY_RATE : SLOW_RATE);
    if (elapsed < SHORT_GAP_MS && (ahead === 0 || (measured === undefined && ahead <= mostFrames(last, sample))))
      return ahead;

    const expected = elapsed * rate;
    const withWraps = ahead + INDEX_WRAP * Math.max(0, Math.round((expected - ahead) / INDEX_WRAP));
    const tolerance = expected * (measured === undefined ? 0.25 : DRIFT + this.meter.error) + SLACK_MS * rate + 3;
    // With a tolerance near a whole wrap any index would fit, and a restart is then the safer answer.
    if (Math.abs(withWraps - expected) <= tolerance && tolerance < INDEX_WRAP / 8) return withWraps;
    const surplus = withWraps - expected;
    if (surplus > 0 && surplus <= tolerance + RELIEF * expected && RELIEF * expected < INDEX_WRAP / 8) return withWraps;
    if (ahead === 0 && expected < INDEX_WRAP / 2) return 0;

    const fastest = measured === undefined && index < last.index ? MAX_RATE : rate * 1.25;
    if (index <= (elapsed + SLACK_MS) * fastest + 2) return 'restart';
    if (ahead <= mostFrames(last, sample)) {
      this.meter.reset();
      return ahead;
    }
    return ahead >= INDEX_WRAP - BACKSTEP ? 0 : undefined;
  }

  /** The counter really did leap. Only a leap forwards can be counted. */
  private jump(last: Sample, sample: Sample): Step {
    const ahead = distance(last, sample);
    const step = this.step(
      sample,
      ahead < INDEX_WRAP / 2 && sample.index > mostFrames(last, sample) ? ahead : 'restart',
    );
    this.meter.reset();
    return step;
  }

  private step(sample: Sample, advance: Advance): Step {
    const { last } = this;
    this.last = sample;
    this.doubted = undefined;
    const restart = advance === 'restart';
    const missed = restart ? 0 : advance - 1;
    if (!last || restart) this.secondZero = new SecondZero(restart);
    else this.meter.add(advance, sample.time - last.time);
    return this.secondZero?.movedAt(sample, missed)
      ? { sample, missed, restart, zeroed: true }
      : { sample, missed, restart };
  }
}
