import type { CurvePoint } from '../../press/curve';
import type { Placement } from './fit';
import type { Span } from './format';

/** A reading that is this far from the line between its neighbours is at a corner, such as that of a jump. */
const CORNER = 0.05;
/** A sensor swings below a sudden fall. How far depends on where the fall lay between two frames: allow this share of it. */
const UNDERSHOOT = 0.35;

function between(before: CurvePoint, after: CurvePoint, time: number): number {
  return before.value + ((after.value - before.value) * (time - before.time)) / (after.time - before.time);
}

/** A press in the shape's terms: time as a share of its length, and force as a share of its size. */
export class Trace {
  readonly points: CurvePoint[];

  constructor(curve: CurvePoint[], { from, to, size }: Placement) {
    this.points = curve.map(({ time, value }) => ({
      time: (time - from) / (to - from),
      value: Math.max(0, value) / size,
    }));
  }

  at(share: number): number {
    const next = this.firstAfter(share);
    const before = this.points[next - 1];
    const after = this.points[next];
    return before && after ? between(before, after, share) : (before ?? after).value;
  }

  /**
   * The lowest and highest force between two moments. Outside of the press there may be none at all. Frames do not
   * tell just when a jump came, so corners count from half a `frame` further away.
   */
  extremes(from: number, to: number, frame: number): Span {
    const { points } = this;
    const edges = [this.at(from), this.at(to)];
    const outside = from < points[0].time || to > points[points.length - 1].time;
    const span = { min: outside ? 0 : Math.min(...edges), max: Math.max(...edges) };
    for (let i = this.firstAfter(from - frame / 2); i < points.length && points[i].time < to + frame / 2; i++) {
      const { time, value } = points[i];
      const isCorner = this.isCorner(i);
      if ((time < from || time > to) && !isCorner) continue;
      const fall = isCorner ? Math.max(0, points[i - 1].value - value) : 0;
      span.min = Math.min(span.min, value - UNDERSHOOT * fall);
      span.max = Math.max(span.max, value);
    }
    return span;
  }

  private isCorner(i: number): boolean {
    const [before, { time, value }, after] = [this.points[i - 1], this.points[i], this.points[i + 1]];
    return Boolean(before && after) && Math.abs(value - between(before, after, time)) > CORNER;
  }

  private firstAfter(share: number): number {
    let low = 0;
    for (let high = this.points.length; low < high;) {
      const middle = (low + high) >> 1;
      if (this.points[middle].time > share) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
