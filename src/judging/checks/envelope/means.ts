/**
 * A rough machine needs a wide band for single readings, and a press could lie along its edge from start to end.
 * Ripples cancel out in a mean, so the band for means is narrow.
 */
import type { CurvePoint } from '../../press/curve';
import { clamp, durationOf } from './fit';
import { MEAN_POINTS } from './format';

/** A mean reaches this share of the press to each side. */
const REACH = 0.1;

/** Each reading holds until the next. An undershoot counts as no force. */
function meanBetween(curve: CurvePoint[], from: number, to: number): number {
  let area = 0;
  for (let i = 1; i < curve.length && curve[i - 1].time < to; i++) {
    const ms = Math.min(to, curve[i].time) - Math.max(from, curve[i - 1].time);
    if (ms > 0) area += ms * Math.max(0, curve[i - 1].value);
  }
  return area / (to - from);
}

/** The mean force around each of `MEAN_POINTS` even steps from the start of a press to its end, or `shift` ms later. */
export function meansOf(curve: CurvePoint[], shift = 0): CurvePoint[] {
  const duration = Math.max(1, durationOf(curve));
  const reach = REACH * duration;
  return Array.from({ length: MEAN_POINTS }, (_, i) => {
    const time = (duration * i) / (MEAN_POINTS - 1);
    const centre = time + clamp(shift, -reach / 2, reach / 2);
    return { time, value: meanBetween(curve, Math.max(0, centre - reach), Math.min(duration, centre + reach)) };
  });
}
