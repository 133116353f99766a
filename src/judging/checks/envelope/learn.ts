/** Learns from taught presses, but for the odd ones. A bump, or a faulty part with a good peak, would open the band to its like. */
import type { CurvePoint } from '../../press/curve';
import { checkEnvelope } from './check';
import { enclose, type Enclosure } from './enclose';
import { roughly } from './fit';
import type { Envelope } from './format';
import { shapeOf, SHARES } from './sample';
import { mean, median } from './statistics';
import { Trace } from './trace';

/** A taught press is odd if it lies outside an envelope of the others with this many times the room. */
const ODD_ROOM = 1.6;
/** A fault of shape may take up only a small part of a press. */
const SHAPE_WEIGHT = 3;

/** The curves in the order of their likeness to the median press, in length, peak and shape. */
function mostUsualFirst(curves: CurvePoint[][]): CurvePoint[][] {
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

/** The more usual half understates the spread, so each press that joins it widens the room for those that are left. */
function withoutOdd(curves: CurvePoint[][], margin: number): CurvePoint[][] {
  const kept = new Set(mostUsualFirst(curves).slice(0, Math.floor(curves.length / 2) + 1));
  while (curves.some((curve) => !kept.has(curve))) {
    const { envelope } = enclose([...kept], margin, ODD_ROOM);
    const joining = curves.filter((curve) => !kept.has(curve) && !checkEnvelope(envelope, curve).violation);
    if (joining.length === 0) break;
    for (const curve of joining) kept.add(curve);
  }
  return curves.filter((curve) => kept.has(curve));
}

/** `margin` is in percent. */
export function learn(curves: CurvePoint[][], margin: number): Enclosure {
  return enclose(withoutOdd(curves, margin), margin);
}

export function learnEnvelope(curves: CurvePoint[][], margin: number): Envelope {
  return learn(curves, margin).envelope;
}
