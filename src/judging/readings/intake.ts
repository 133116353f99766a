import { FalseZeros } from '../../measurement/trust';
import { INDEX_WRAP, indexDistance, ZERO_RAW } from '../../protocol/registers';
import { ClockSteps } from './clock-steps';
import type { Reading, spannedBy } from './readings';

/** Between frames that have no index, a step this long and this many times the usual one is a gap. */
const GAP = { ms: 100, steps: 5 };
const PACE_WEIGHT = 0.1;
/** Readings with more frames than this between them are too far apart to show up a false zero. */
const SCREENED_MISSED = 2;

type Spanned = ReturnType<typeof spannedBy>;

function saturatedLow({ raw, value }: Reading): boolean {
  return raw === undefined ? value < 0 : raw < ZERO_RAW;
}

/** Makes what arrives from one sensor fit for judging: every gap counted, and no false zero believed. */
export class Intake {
  private readonly steps = new ClockSteps();
  private readonly screen = new FalseZeros<Reading>();
  /** The flow changes this sensor's payloads, so the frames behind them are on another scale. */
  private altered = false;
  private last?: Reading;
  private pace = Infinity;

  /** A press is judged by every frame, also where a message has one value for many. */
  forPresses(reading: Reading, spanned: Spanned): Reading[] {
    this.altered ||= spanned !== undefined && spanned.payload !== reading.value;
    if (!spanned) return this.screen.add(this.count(reading));
    const counted = spanned.readings.map((each) => this.count(each));
    if (!this.altered) return counted.flatMap((each) => this.screen.add(each));
    const highest = (of: (each: Reading) => number): number =>
      counted.reduce((most, each) => Math.max(most, of(each)), -Infinity);
    return [
      {
        ...reading,
        missed: highest(({ missed }) => missed),
        clockStep: counted.reduce((sum, { clockStep = 0 }) => sum + clockStep, 0),
        hides: { peak: highest(({ value }) => value), shown: spanned.payload },
      },
    ];
  }

  /** Limits hold for the value that the flow chose to send. A saturated one has an infinite `level`. */
  forLimits(reading: Reading, spanned: Spanned): (Reading & { level: number })[] {
    reading.clockStep = this.steps.before(reading.time);
    const saturated = spanned?.readings.filter(({ range }) => range === 'saturated').at(-1);
    if (spanned || reading.missed > SCREENED_MISSED)
      reading.raw = reading.range === 'saturated' ? (saturated ?? reading).raw : undefined;
    return this.screen.add(reading).map((each) => {
      const end = saturatedLow(each) ? -Infinity : Infinity;
      return Object.assign(each, { level: each.range === 'saturated' ? end : each.value });
    });
  }

  /** Frames can also get lost after the in node: in a deploy, or in a node that drops messages. */
  private count(reading: Reading): Reading {
    const { last, pace } = this;
    reading.clockStep = this.steps.before(reading.time);
    this.last = reading;
    if (!last || reading.restart) return reading;
    const elapsed = reading.time - last.time - reading.clockStep;
    if (elapsed > 0) this.pace = pace === Infinity ? elapsed : pace + (elapsed - pace) * PACE_WEIGHT;
    let skipped = 0;
    if (reading.index !== undefined && last.index !== undefined) {
      const distance = indexDistance(last.index, reading.index);
      skipped = distance < INDEX_WRAP / 2 ? distance - 1 : 0;
    } else if (reading.stamped && elapsed > GAP.ms && elapsed > GAP.steps * pace) {
      skipped = Math.round(elapsed / pace) - 1;
    }
    reading.missed = Math.max(reading.missed, skipped);
    return reading;
  }
}
