/** Lays a taught shape over a press, so that neither its size and speed nor the moments of its frames count as shape. */
import type { CurvePoint } from '../../press/curve';
import { median } from './statistics';

/** Enough readings to place a shape. Every reading is still checked afterwards. */
const FIT_POINTS = 200;
/** Places tried on each side of an end, in each round. Every round looks closer. */
const TRIES = 4;
const ROUND_SCALES = [1, 0.5, 0.2];

/** Where a shape lies on a press: the ms at which it begins and ends, and the force that its 1 stands for. */
export interface Placement {
  from: number;
  to: number;
  size: number;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}

export function durationOf(curve: CurvePoint[]): number {
  return curve[curve.length - 1].time;
}

/** From end to end and up to the peak. Readings that share one time stamp still need an axis to lie on. */
export function roughly(curve: CurvePoint[]): Placement {
  return {
    from: 0,
    to: Math.max(1, durationOf(curve)),
    size: curve.reduce((peak, { value }) => Math.max(peak, value), Number.MIN_VALUE),
  };
}

/** A level between evenly spaced ones, at a `share` of the way from the first to the last. Beyond them, the nearest. */
export function levelAt(levels: number[], share: number): number {
  const position = clamp(share, 0, 1) * (levels.length - 1);
  const before = Math.min(Math.floor(position), levels.length - 2);
  return levels[before] + (levels[before + 1] - levels[before]) * (position - before);
}

/** Evenly chosen readings, with the first and the last. An undershoot counts as no force. */
function thinned(curve: CurvePoint[]): CurvePoint[] {
  const length = Math.min(curve.length, FIT_POINTS);
  return Array.from({ length }, (_, i) => {
    const { time, value } = curve[Math.round((i * (curve.length - 1)) / Math.max(1, length - 1))];
    return { time, value: Math.max(0, value) };
  });
}

/** The median ratio of press to shape in the shape's upper half, which a notch or a spike does not move. */
function sizeOf(shape: number[], points: CurvePoint[], { from, to, size }: Placement): number {
  const half = Math.max(...shape) / 2;
  const ratios: number[] = [];
  for (const { time, value } of points) {
    const level = levelAt(shape, (time - from) / (to - from));
    if (level > half) ratios.push(value / level);
  }
  return median(ratios) || size;
}

function misfit(shape: number[], points: CurvePoint[], { from, to, size }: Placement): number {
  let sum = 0;
  for (const { time, value } of points) sum += Math.abs(value - size * levelAt(shape, (time - from) / (to - from)));
  return sum;
}

/** The placement that fits best, with each end within `play` ms of that of `first`, which spans the whole curve. */
export function place(shape: number[], curve: CurvePoint[], first: Placement, play: number): Placement {
  const points = thinned(curve);
  const reach = Math.min(play, (first.to - first.from) / 4);
  // Missing frames make a press seem to begin late, never early. Less play inwards keeps a fault at an end in the band's view.
  const lastPressed = curve.at(-2)?.time ?? first.to;
  const bounds = {
    from: [-reach, reach / 3],
    to: [Math.max(first.to - reach, lastPressed - reach / 3), first.to + reach],
  };
  let best = first;
  for (const scale of ROUND_SCALES) {
    best = { ...best, size: sizeOf(shape, points, best) };
    let least = misfit(shape, points, best);
    for (const end of ['from', 'to'] as const) {
      const centre = best[end];
      for (let step = -TRIES; step <= TRIES; step++) {
        const tried = {
          ...best,
          [end]: clamp(centre + (reach * scale * step) / TRIES, bounds[end][0], bounds[end][1]),
        };
        const cost = misfit(shape, points, tried);
        if (cost >= least) continue;
        least = cost;
        best = tried;
      }
    }
  }
  return { ...best, size: sizeOf(shape, points, best) };
}
