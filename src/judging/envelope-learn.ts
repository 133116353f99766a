import type { CurvePoint } from './curve';
import type { Envelope, Span } from './envelope';
import { durationOf, median, place, type Placement } from './envelope-fit';

export const BAND_POINTS = 100;
const STEP = 1 / (BAND_POINTS - 1);
const SHARES = Array.from({ length: BAND_POINTS }, (_, i) => i * STEP);

/** What one margin allows, as multiples of it. With the default, a duration that is 30% off lies well outside. */
const ROOM = { size: 2, duration: 2.5, ends: 0.5, time: 0.1 };
/** A press is first seen up to a frame late, and two more may be missing. */
const LATE_FRAMES = 3;
/** Presses that differ by more than the margin get this many standard deviations. */
const DEVIATIONS = 3.5;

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

function periodOf(curve: CurvePoint[]): number {
  return median(curve.slice(1).map(({ time }, i) => time - curve[i].time)) ?? 0;
}

/** A press in the shape's terms: time as a share of its length, and force as a share of its size. */
class Trace {
  private readonly points: CurvePoint[];

  constructor(curve: CurvePoint[], { from, to, size }: Placement) {
    this.points = curve.map(({ time, value }) => ({ time: (time - from) / (to - from), value: Math.max(0, value) / size }));
  }

  at(share: number): number {
    const next = this.firstAfter(share);
    const before = this.points[next - 1];
    const after = this.points[next];
    if (!before || !after) return (before ?? after).value;
    return before.value + ((after.value - before.value) * (share - before.time)) / (after.time - before.time);
  }

  /** The lowest and highest force between two moments. Outside of the press there may be none at all. */
  extremes(from: number, to: number): Span {
    const { points } = this;
    const edges = [this.at(from), this.at(to)];
    const outside = from < points[0].time || to > points[points.length - 1].time;
    const span = { min: outside ? 0 : Math.min(...edges), max: Math.max(...edges) };
    for (let i = this.firstAfter(from); i < points.length && points[i].time < to; i++) {
      span.min = Math.min(span.min, points[i].value);
      span.max = Math.max(span.max, points[i].value);
    }
    return span;
  }

  private firstAfter(share: number): number {
    let low = 0;
    for (let high = this.points.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.points[middle].time > share) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}

function shapeOf(traces: Trace[]): number[] {
  return SHARES.map((share) => mean(traces.map((trace) => trace.at(share))));
}

/** Learns from the curves of good presses. `margin` is in percent. */
export function learnEnvelope(curves: CurvePoint[][], margin: number): Envelope {
  const share = margin / 100;
  // Readings that share one time stamp still need an axis to lie on.
  const durations = curves.map((curve) => Math.max(1, durationOf(curve)));
  const period = median(curves.map(periodOf));
  const play = LATE_FRAMES * period + ROOM.ends * share * mean(durations);

  const rough = curves.map((curve, i) => ({ from: 0, to: durations[i], size: curve.reduce((peak, { value }) => Math.max(peak, value), Number.MIN_VALUE) }));
  const roughShape = shapeOf(curves.map((curve, i) => new Trace(curve, rough[i])));
  const placements = curves.map((curve, i) => place(roughShape, curve, rough[i], play));
  const traces = curves.map((curve, i) => new Trace(curve, placements[i]));
  const shape = shapeOf(traces);

  // The median leaves out the flanks, whose scatter is one of time.
  const scatter = median(SHARES.map((at) => deviation(traces.map((trace) => trace.at(at)))));
  const roomAt = (level: number): number => (share * (1 + level)) / 2 + 2 * scatter;
  const reach = STEP + period / mean(durations) + ROOM.time * share;
  const spans = SHARES.map((at) => traces.map((trace) => trace.extremes(at - reach, at + reach)));
  const lows = spans.map((all) => Math.min(...all.map(({ min }) => min)));
  const highs = spans.map((all) => Math.max(...all.map(({ max }) => max)));
  return {
    duration: spanOf(durations, ROOM.duration * share),
    size: spanOf(placements.map(({ size }) => size), ROOM.size * share),
    play,
    shape: shape.map(rounded),
    low: lows.map((level) => rounded(level - roomAt(level))),
    high: highs.map((level) => rounded(level + roomAt(level))),
  };
}
