const CURVE_LIMIT = 500;
/** For holding a press against an envelope: every frame of some four minutes. */
export const TRACE_LIMIT = 32_768;

export interface CurvePoint {
  /** Milliseconds since the start of the press. */
  time: number;
  value: number;
}

/** A press's shape in a bounded number of points. When full it halves its resolution, keeping the higher of each pair. */
export class Curve {
  readonly points: CurvePoint[] = [];
  private perPoint = 1;
  private added = 0;

  constructor(private readonly limit = CURVE_LIMIT) {}

  add(point: CurvePoint): void {
    const { points, limit } = this;
    if (this.added === limit * this.perPoint) {
      for (let i = 0; i < limit; i += 2)
        points[i / 2] = points[i + 1].value > points[i].value ? points[i + 1] : points[i];
      points.length = limit / 2;
      this.perPoint *= 2;
    }
    const slot = Math.floor(this.added++ / this.perPoint);
    if (slot === points.length || point.value > points[slot].value) points[slot] = point;
  }
}
