import type { CurvePoint } from '../../press/curve';
import type { BandPoint } from '../../result';
import { clamp, durationOf, levelAt, place, type Placement } from './fit';
import type { Envelope, Span } from './format';
import { meansOf } from './means';

export interface Finding {
  violation?: CurvePoint;
  /** On the curve's time axis. */
  band: BandPoint[];
}

/** Where the shape lies on a press of the usual length and size. */
export function usualPlacement({ duration, size }: Envelope): Placement {
  return { from: 0, to: (duration.min + duration.max) / 2, size: (size.min + size.max) / 2 };
}

/** The band from the press's start on, so that a chart needs no time before 0. */
export function bandOf({ low, high }: Envelope, { from, to, size }: Placement): BandPoint[] {
  const pointAt = (time: number): BandPoint => {
    const share = (time - from) / (to - from);
    return { time, low: size * levelAt(low, share), high: size * levelAt(high, share) };
  };
  const times = low.map((_, i) => from + ((to - from) * i) / (low.length - 1));
  const start = pointAt(0);
  return [{ ...start, low: Math.min(0, start.low) }, ...times.filter((time) => time > 0).map(pointAt)];
}

/** The first reading cannot be too low, as it may lie anywhere on a steep flank. The closing one may undershoot, and is left out. */
function furthestOutside(
  { low, high }: Envelope,
  { from, to, size }: Placement,
  curve: CurvePoint[],
): CurvePoint | undefined {
  let furthest: CurvePoint | undefined;
  let most = 0;
  for (let i = 0; i < curve.length - 1; i++) {
    const { time, value } = curve[i];
    const share = (time - from) / (to - from);
    const under = i === 0 ? 0 : size * levelAt(low, share) - value;
    const excess = Math.max(under, value - size * levelAt(high, share));
    if (excess <= most) continue;
    most = excess;
    furthest = curve[i];
  }
  return furthest;
}

/** The force came off between the last two readings, so a press is only too long or too short if it is so by both. */
function outOfTime({ min, max }: Span, curve: CurvePoint[]): CurvePoint | undefined {
  if (durationOf(curve) < min) return curve[curve.length - 1];
  return curve.find(({ time }, i) => time > max && i < curve.length - 1);
}

/** The mean that is furthest outside, with the band of the means: a chart shows the band that the press left. */
function strayMean(spans: Span[], curve: CurvePoint[]): Finding | undefined {
  const means = meansOf(curve);
  const excesses = means.map(({ value }, i) => Math.max(spans[i].min - value, value - spans[i].max));
  const most = Math.max(...excesses);
  if (most <= 0) return undefined;
  const band = means.map(({ time }, i) => ({ time, low: spans[i].min, high: spans[i].max }));
  return { violation: means[excesses.indexOf(most)], band };
}

/** Holds a press against an envelope: its duration, then each reading, then its means. */
export function checkEnvelope(envelope: Envelope, curve: CurvePoint[]): Finding {
  const { duration, size, shape, play, means } = envelope;
  const mistimed = outOfTime(duration, curve);
  const usual = usualPlacement(envelope);
  if (mistimed) return { violation: { ...mistimed }, band: bandOf(envelope, usual) };

  const fitted = place(shape, curve, { ...usual, to: Math.max(1, durationOf(curve)) }, play);
  const placement = { ...fitted, size: clamp(fitted.size, size.min, size.max) };
  const violation = furthestOutside(envelope, placement, curve);
  const band = bandOf(envelope, placement);
  if (violation) return { violation: { ...violation }, band };
  return (means && strayMean(means, curve)) ?? { band };
}
