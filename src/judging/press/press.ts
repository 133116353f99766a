import { Curve, type CurvePoint, TRACE_LIMIT } from './curve';
import { type CycleOptions, limitsOf } from '../cycle/cycle-options';
import { checkEnvelope, type Envelope } from '../checks/envelope/envelope';
import type { Reading } from '../readings/readings';
import type { Recipe } from '../cycle/recipes';
import type { CycleResult, Doubt, Failure, Window } from '../result';

/** Values that stand for intervals may show this much less than the frames' peak. */
const HIDDEN_SHARE = 0.03;

/** What holds for one press, from its start to its verdict. */
export interface Terms {
  recipe: Recipe;
  part?: string;
  envelope?: Envelope;
  /** Is given every point of the press, if that turns out `ok`. */
  learn?: (curve: CurvePoint[]) => void;
}

interface Fault {
  reason: Failure;
  violation?: CurvePoint;
}

/** Without a tolerance, only a rest far below zero is a doubt: a press then reads that much too low. */
export function isOffZero(rest: number, { zeroTolerance, trigger }: CycleOptions): boolean {
  return zeroTolerance === undefined ? rest < -trigger : Math.abs(rest) > zeroTolerance;
}

/** One press: what was seen of it, and its verdict. */
export class Press {
  duration = 0;
  private overload?: 'saturated' | 'over range';
  private peak: Reading;
  private last?: CurvePoint;
  /** In unit × ms. Each reading holds until the next. */
  private area = 0;
  private frames = 0;
  private missed = 0;
  private doubted?: Doubt;
  private readonly hidden = { peak: -Infinity, shown: -Infinity };
  private outsideWindow?: CurvePoint;
  private readonly curve?: Curve;
  private readonly trace?: Curve;

  constructor(
    readonly terms: Terms,
    readonly first: Reading,
    private readonly rest: number | null,
  ) {
    this.peak = first;
    if (terms.recipe.options.curve) this.curve = new Curve();
    if (terms.envelope || terms.learn) this.trace = new Curve(TRACE_LIMIT);
  }

  get options(): CycleOptions {
    return this.terms.recipe.options;
  }

  /** Whether it would be `ok`, leaving the envelope aside. */
  get looksGood(): boolean {
    return !this.doubtOf(undefined) && !this.faultOf();
  }

  /** The first doubt stands. */
  doubt(doubt: Doubt | undefined): void {
    this.doubted ??= doubt;
  }

  /** The closing reading is the first below the release. It may undershoot, so its range does not count. */
  add(reading: Reading, elapsed: number, closing: boolean): void {
    const { last, hidden } = this;
    const { value, range, hides } = reading;
    if (last) this.area += last.value * elapsed;
    if (last) this.duration += elapsed;
    const point = { time: this.duration, value };
    this.missed += reading.missed;
    this.curve?.add(point);
    this.trace?.add(point);
    if (value > this.peak.value) this.peak = reading;
    if (hides)
      Object.assign(hidden, { peak: Math.max(hidden.peak, hides.peak), shown: Math.max(hidden.shown, hides.shown) });
    if (!this.outsideWindow && this.options.windows.some((window) => this.leaves(window, point, closing)))
      this.outsideWindow = point;
    this.last = point;
    if (closing && !hides) return;
    if (!closing) this.frames++;
    if (range === 'saturated') this.overload = range;
    else if (range === 'over') this.overload ??= 'over range';
  }

  result(): CycleResult {
    const {
      terms: { recipe, part, envelope },
      peak,
      area,
      duration,
      trace,
    } = this;
    const shape = envelope && trace && trace.points.length > 1 ? checkEnvelope(envelope, trace.points) : undefined;
    const fault =
      this.faultOf() ?? (shape?.violation && { reason: 'outside envelope' as const, violation: shape.violation });
    const doubt = this.doubtOf(fault?.reason);
    if (!doubt && !fault && trace) this.terms.learn?.(trace.points);
    return {
      verdict: doubt ? 'unknown' : fault ? 'nok' : 'ok',
      reason: doubt ?? fault?.reason ?? 'within limits',
      peak: peak.value,
      peakAt: peak.time,
      mean: duration > 0 ? area / duration : peak.value,
      impulse: area / 1000,
      start: this.first.time,
      duration,
      frames: this.frames,
      missed: this.missed,
      unit: peak.unit ?? 'counts',
      ...(peak.address !== undefined && { address: peak.address }),
      rest: this.rest,
      limits: limitsOf(recipe.options),
      ...(recipe.name !== undefined && { recipe: recipe.name }),
      ...(part !== undefined && { part }),
      ...(!doubt && fault?.violation && { violation: { ...fault.violation } }),
      ...(this.curve && { curve: this.curve.points }),
      ...(shape && { envelope: shape.band }),
    };
  }

  /** A window between two readings is held against the later one, and a press that ends early has not kept its force up. */
  private leaves(
    { from, to, low = -Infinity, high = Infinity }: Window,
    { time, value }: CurvePoint,
    closing: boolean,
  ): boolean {
    const isFirstSince = time >= from && (this.last?.time ?? -1) < from;
    if (closing) return low > Math.max(0, value) && (time <= to || isFirstSince);
    return ((time >= from && time <= to) || isFirstSince) && (value < low || value > high);
  }

  /** A force that is too high or too long for a reading past the range is so for the true one. */
  private doubtOf(failure: Failure | undefined): Doubt | undefined {
    const { hidden, rest } = this;
    if (this.terms.recipe.refusal !== undefined) return 'no recipe';
    if (this.doubted) return this.doubted;
    if (rest !== null && isOffZero(rest, this.options)) return 'zero off';
    if (failure === 'peak too high' || failure === 'too long') return undefined;
    return (
      this.overload ?? (hidden.peak - hidden.shown > HIDDEN_SHARE * Math.abs(hidden.peak) ? 'frames missed' : undefined)
    );
  }

  private faultOf(): Fault | undefined {
    const { options, peak, duration, last, outsideWindow } = this;
    if (peak.value > options.high) return { reason: 'peak too high' };
    if (duration > options.maxDuration) return { reason: 'too long' };
    if (peak.value < options.low) return { reason: 'peak too low' };
    if (duration < options.minDuration) return { reason: 'too short', violation: last };
    return outsideWindow && { reason: 'outside window', violation: outsideWindow };
  }
}
