import type { CurvePoint } from '../../press/curve';
import type { Envelope, Span } from './envelope';
import { durationOf, median, place, type Placement } from './fit';
import { Trace } from './trace';

export const ENVELOPE_VERSION = 1;
export const BAND_POINTS = 100;
const STEP = 1 / (BAND_POINTS - 1);
const SHARES = Array.from({ length: BAND_POINTS }, (_, i) => i * STEP);

/** What one margin allows, as multiples of it. With the default, a duration that is 30% off lies well outside. */
const ROOM = { size: 2, duration: 2.4, ends: 0.5, time: 0.2, force: 0.8 };
/** A press is first seen up to a frame late, and two more may be missing. */
const LATE_FRAMES = 3;
/** Presses that differ by more than the margin get this many standard deviations. */
const DEVIATIONS = 3;
/** A fault of shape may take up only a small part of a press. */
const SHAPE_WEIGHT = 3;

/** Readings that share one time stamp still need an axis to lie on. */
function lengthOf(curve: CurvePoint[]): number {
  return Math.max(1, durationOf(curve));
}

function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

function deviation(values: number[]): number {
  const centre = mean(values);
  return Math.sqrt(values.reduce((sum, value) => sum + (value - centre) ** 2, 0) / Math.max(1, values.length - 1));
}

function rounded(value: number): number {
  return Math.round(value * 1000) / 1000;
}

/** Around the mean, with room for every one of the values. */
function spanOf(values: number[], share: number): Span {
  const centre = mean(values);
  const furthest = Math.max(...values.map((value) => Math.abs(value - centre)));
  const room = Math.max(share * centre, DEVIATIONS * deviation(values), furthest + (share * centre) / 4);
  return { min: Math.max(0, centre - room), max: centre + room };
}

/** The pause in which a moment of the press usually lies. Frames that come in bunches do not shorten it. */
function periodOf(curve: CurvePoint[]): number {
  const squares = curve.slice(1).reduce((sum, { time }, i) => sum + (time - curve[i].time) ** 2, 0);
  return squares / lengthOf(curve);
}

function shapeOf(traces: Trace[]): number[] {
  return SHARES.map((share) => mean(traces.map((trace) => trace.at(share))));
}

function roughly(curve: CurvePoint[]): Placement {
  return {
    from: 0,
    to: lengthOf(curve),
    size: curve.reduce((peak, { value }) => Math.max(peak, value), Number.MIN_VALUE),
  };
}

/** The curves in the order of their likeness to the median press, in length, peak and shape. */
export function mostUsualFirst(curves: CurvePoint[][]): CurvePoint[][] {
  const rough = curves.map(roughly);
  const levels = curves.map((curve, i) => shapeOf([new Trace(curve, rough[i])]));
  const usual = {
    to: median(rough.map(({ to }) => to)),
    size: median(rough.map(({ size }) => size)),
    levels: SHARES.map((_, at) => median(levels.map((each) => each[at]))),
  };
  const distances = rough.map(({ to, size }, i) => {
    const unlikeness = Math.sqrt(mean(levels[i].map((level, at) => (level - usual.levels[at]) ** 2)));
    return Math.hypot(Math.log(to / usual.to), Math.log(size / usual.size), SHAPE_WEIGHT * unlikeness);
  });
  return curves
    .map((_, i) => i)
    .sort((a, b) => distances[a] - distances[b])
    .map((i) => curves[i]);
}

/** An envelope around every one of the curves. `margin` is in percent. */
export function enclose(curves: CurvePoint[][], margin: number): Envelope {
  const share = margin / 100;
  const durations = curves.map(lengthOf);
  const period = median(curves.map(periodOf));
  const play = LATE_FRAMES * period + ROOM.ends * share * mean(durations);

  const rough = curves.map(roughly);
  const roughShape = shapeOf(curves.map((curve, i) => new Trace(curve, rough[i])));
  const placements = curves.map((curve, i) => place(roughShape, curve, rough[i], play));
  const traces = curves.map((curve, i) => new Trace(curve, placements[i]));
  const shape = shapeOf(traces);

  // The median leaves out the flanks, whose scatter is one of time.
  const scatter = median(SHARES.map((at) => deviation(traces.map((trace) => trace.at(at)))));
  const roomAt = (level: number): number => (ROOM.force * share * (1 + level)) / 2 + 2 * scatter;
  const frame = period / mean(durations);
  const reach = Math.max(STEP, ROOM.time * share) + frame / 4;
  const spans = SHARES.map((at) => traces.map((trace) => trace.extremes(at - reach, at + reach, frame)));
  const lows = spans.map((all) => Math.min(...all.map(({ min }) => min)));
  const highs = spans.map((all) => Math.max(...all.map(({ max }) => max)));
  return {
    version: ENVELOPE_VERSION,
    duration: spanOf(durations, ROOM.duration * share),
    size: spanOf(
      placements.map(({ size }) => size),
      ROOM.size * share,
    ),
    play,
    shape: shape.map(rounded),
    low: lows.map((level) => rounded(level - roomAt(level))),
    high: highs.map((level) => rounded(level + roomAt(level))),
  };
}
