/** The room around taught presses. The margin sets the least of it, and presses that differ more get more. */
import type { CurvePoint } from '../../press/curve';
import type { Envelope, Span } from './format';
import { meansOf } from './means';
import { Sample, shapeOf, SHARES, STEP } from './sample';
import { deviation, mean } from './statistics';

/** What one margin allows, as multiples of it. With the default, a duration that is 30% off lies well outside. */
const BY_MARGIN = { size: 2, duration: 2.4, ends: 0.5, time: 0.2, force: 0.8, meanAtFoot: 0.25 };
/** What roughness allows, as multiples of it. A machine that strays in force strays in time, too. */
const BY_ROUGHNESS = { force: 2, time: 0.6, duration: 1, mean: 1 };
/** Standard deviations around the mean, for duration and size. */
const DEVIATIONS = 3;

export interface Enclosure {
  envelope: Envelope;
  sample: Sample;
}

/** The margin as a share, and a factor on all the room that is learned from the presses. */
interface Room {
  share: number;
  times: number;
}

function rounded(value: number): number {
  return Math.round(value * 1000) / 1000;
}

/** Around the mean, with room for every one of the values. `further` is a share of the mean, on top of that. */
function spanOf(values: number[], { share, times }: Room, further = 0): Span {
  const centre = mean(values);
  const furthest = Math.max(...values.map((value) => Math.abs(value - centre)));
  const spread = Math.max(share * centre, times * DEVIATIONS * deviation(values), furthest + (share * centre) / 4);
  const room = spread + times * further * centre;
  return { min: Math.max(0, centre - room), max: centre + room };
}

function bandOf({ traces, frame, scatter, roughness }: Sample, { share, times }: Room): Pick<Envelope, 'low' | 'high'> {
  const roomAt = (level: number): number =>
    Math.max((BY_MARGIN.force * share * (1 + level)) / 2 + 2 * scatter, times * BY_ROUGHNESS.force * roughness);
  const reach = Math.max(STEP, BY_MARGIN.time * share, times * BY_ROUGHNESS.time * roughness) + frame / 4;
  const spans = SHARES.map((at) => traces.map((trace) => trace.extremes(at - reach, at + reach, frame)));
  const lows = spans.map((all) => Math.min(...all.map(({ min }) => min)));
  const highs = spans.map((all) => Math.max(...all.map(({ max }) => max)));
  return {
    low: lows.map((level) => rounded(level - roomAt(level))),
    high: highs.map((level) => rounded(level + roomAt(level))),
  };
}

function meanSpansOf({ curves, placements, play, roughness }: Sample, { share, times }: Room): Span[] {
  const size = mean(placements.map((placement) => placement.size));
  const means = curves.map((curve) => meansOf(curve));
  const shifted = curves.flatMap((curve) => [meansOf(curve, -play / 2), meansOf(curve, play / 2)]);
  // The fewer the presses, the less of the spread they have shown.
  const deviations = 2 + 8 / curves.length;
  return means[0].map((_, at) => {
    const values = means.map((each) => each[at].value);
    const room = Math.max(
      share * (BY_MARGIN.size * mean(values) + BY_MARGIN.meanAtFoot * size),
      times * deviations * deviation(values),
      times * BY_ROUGHNESS.mean * roughness * size,
    );
    const seen = [...values, ...shifted.map((each) => each[at].value)];
    return { min: Math.max(0, Math.min(...seen) - room), max: Math.max(...seen) + room };
  });
}

/** An envelope around every one of the curves, with `times` the usual room. `margin` is in percent. */
export function enclose(curves: CurvePoint[][], margin: number, times = 1): Enclosure {
  const share = (times * margin) / 100;
  const sample = new Sample(curves, BY_MARGIN.ends * share);
  const sizes = sample.placements.map(({ size }) => size);
  const further = BY_ROUGHNESS.duration * sample.roughness;
  const envelope: Envelope = {
    version: 2,
    duration: spanOf(sample.durations, { share: BY_MARGIN.duration * share, times }, further),
    size: spanOf(sizes, { share: BY_MARGIN.size * share, times }),
    play: sample.play,
    shape: shapeOf(sample.traces).map(rounded),
    ...bandOf(sample, { share, times }),
    means: meanSpansOf(sample, { share, times }),
  };
  return { envelope, sample };
}
