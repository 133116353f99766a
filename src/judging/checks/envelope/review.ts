/** How a teaching stands, for whoever teaches. */
import { Curve, type CurvePoint } from '../../press/curve';
import type { BandPoint } from '../../result';
import { bandOf, usualPlacement } from './check';
import { BAND_POINTS } from './format';
import { learn } from './learn';
import { deviation, mean } from './statistics';

/** Fewer presses show no spread. */
const LEAST_PRESSES = 3;
const ADVISED = { steady: 10, varying: 30 };
/** Presses vary when one of these exceeds so many margins. For a duration or a size, it is the standard deviation. */
const VARYING = { roughness: 0.5, duration: 1.2, size: 1.2 };

export interface Review {
  /** The presses that this spread calls for. */
  advised: number;
  /** The presses differ so much that more than these are needed. */
  varies: boolean;
  /** Each is scaled onto the band. An `odd` one is left out of the envelope, and is shown as it was. */
  curves: { points: CurvePoint[]; odd: boolean }[];
  /** Over a press of the usual length and size. Empty while there are too few presses. */
  band: BandPoint[];
}

function drawn(curve: CurvePoint[]): CurvePoint[] {
  const few = new Curve(BAND_POINTS);
  for (const point of curve) few.add(point);
  return few.points;
}

function spreadOf(values: number[]): number {
  return deviation(values) / mean(values);
}

/** `margin` is in percent. */
export function reviewOf(curves: CurvePoint[][], margin: number): Review {
  if (curves.length < LEAST_PRESSES) {
    const plain = curves.map((curve) => ({ points: drawn(curve), odd: false }));
    return { advised: ADVISED.steady, varies: false, curves: plain, band: [] };
  }
  const { envelope, sample } = learn(curves, margin);
  const usual = usualPlacement(envelope);
  const margins = Math.max(
    sample.roughness / VARYING.roughness,
    spreadOf(sample.durations) / VARYING.duration,
    spreadOf(sample.placements.map(({ size }) => size)) / VARYING.size,
  );
  const isVarying = margins > margin / 100;
  return {
    advised: isVarying ? ADVISED.varying : ADVISED.steady,
    varies: isVarying && curves.length < ADVISED.varying,
    curves: curves.map((curve) => {
      const trace = sample.traces[sample.curves.indexOf(curve)];
      if (!trace) return { points: drawn(curve), odd: true };
      const points = drawn(trace.points).map(({ time, value }) => ({
        time: Math.max(0, time * usual.to),
        value: value * usual.size,
      }));
      return { points, odd: false };
    }),
    band: bandOf(envelope, usual),
  };
}
