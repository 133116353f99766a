import type { CurvePoint } from '../../press/curve';
import { clamp, place, type Placement, roughly } from './fit';
import { BAND_POINTS } from './format';
import { deviation, mean, median } from './statistics';
import { Trace } from './trace';

export const STEP = 1 / (BAND_POINTS - 1);
export const SHARES = Array.from({ length: BAND_POINTS }, (_, i) => i * STEP);
/** A press is first seen up to a frame late, and two more may be missing. */
const LATE_FRAMES = 3;

/** The pause in which a moment of the press usually lies. Frames that come in bunches do not shorten it. */
function periodOf(curve: CurvePoint[]): number {
  const squares = curve.slice(1).reduce((sum, { time }, i) => sum + (time - curve[i].time) ** 2, 0);
  return squares / roughly(curve).to;
}

export function shapeOf(traces: Trace[]): number[] {
  return SHARES.map((share) => mean(traces.map((trace) => trace.at(share))));
}

/** Taught presses, laid over each other, and how much they differ. Forces are shares of the size. */
export class Sample {
  readonly durations: number[];
  /** As in an envelope. */
  readonly play: number;
  readonly placements: Placement[];
  readonly traces: Trace[];
  /** One frame, as a share of the duration. */
  readonly frame: number;
  /** The usual standard deviation at one point. The median leaves out the flanks, whose scatter is one of time. */
  readonly scatter: number;
  /** How far the usual press, at its worst reading, lies from where most of them are. Noise gives next to none. */
  readonly roughness: number;

  /** `ends` is the share of the duration by which each end may be moved, beyond what late frames call for. */
  constructor(
    readonly curves: CurvePoint[][],
    ends: number,
  ) {
    const rough = curves.map(roughly);
    const period = median(curves.map(periodOf));
    this.durations = rough.map(({ to }) => to);
    this.frame = period / mean(this.durations);
    this.play = LATE_FRAMES * period + ends * mean(this.durations);

    const roughShape = shapeOf(curves.map((curve, i) => new Trace(curve, rough[i])));
    this.placements = curves.map((curve, i) => place(roughShape, curve, rough[i], this.play));
    this.traces = curves.map((curve, i) => new Trace(curve, this.placements[i]));
    this.scatter = median(SHARES.map((at) => deviation(this.traces.map((trace) => trace.at(at)))));
    this.roughness = this.measureRoughness();
  }

  /** It looks two steps to each side, so that a jump which falls between other frames is no roughness. */
  private measureRoughness(): number {
    const { traces, frame } = this;
    const reach = 2 * STEP + frame / 2;
    const usual = SHARES.map((at) => {
      const spans = traces.map((trace) => trace.extremes(at - reach, at + reach, frame));
      return { min: median(spans.map(({ min }) => min)), max: median(spans.map(({ max }) => max)) };
    });
    const worstOf = ({ points }: Trace): number =>
      points.reduce((worst, { time, value }) => {
        const { min, max } = usual[Math.round(clamp(time, 0, 1) / STEP)];
        return Math.max(worst, min - value, value - max);
      }, 0);
    return median(traces.map(worstOf));
  }
}
