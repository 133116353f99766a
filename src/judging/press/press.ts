import type { CycleOptions } from '../cycle/cycle-options';
import type { Reading } from '../readings/readings';
import type { Doubt, Window } from '../result';
import { Curve, type CurvePoint, TRACE_LIMIT } from './curve';
import { isOffZero } from './zero-watch';

/** Values that stand for intervals may show this much less than the frames' peak. */
const HIDDEN_SHARE = 0.03;
/** An undershoot may touch the end of the output. One that stays there this long is a sensor that has come loose. */
const UNDERSHOOT_MS = 100;
const TAIL_LIMIT = 10_000;
/** A force that has gained this share of the trigger within these ms is still rising. */
const RISE = { share: 1 / 4, ms: 50 };

interface Step {
  reading: Reading;
  /** The ms since the reading before. */
  elapsed: number;
}

/** What was seen of one press, from the trigger to the last time that the force came off. */
export class Press {
  /** The reading at the trigger. A cycle by signal may never have one. */
  first?: Reading;
  peak?: Reading;
  last?: CurvePoint;
  /** The level before it. */
  rest: number | null = null;
  duration = 0;
  /** In unit × ms. Each reading holds until the next. */
  area = 0;
  frames = 0;
  missed = 0;
  /** How many separate hits reached half of `low`. */
  hits = 0;
  doubted?: Doubt;
  outsideWindow?: CurvePoint;
  /** For how many ms the force has been off. */
  offFor = 0;
  readonly curve?: Curve;
  readonly trace?: Curve;
  private overload?: 'saturated' | 'over range';
  /** Where the force last reached a clearly new height. */
  private rise?: CurvePoint;
  private isCutRising = false;
  private isHitCounted = false;
  /** For how many ms the force has been on, but too low for a hit. */
  private lullFor = 0;
  private readonly hidden = { peak: -Infinity, shown: -Infinity };
  /** The readings since the force came off. They are part of the press only if it comes on again. */
  private tail: Step[] = [];
  /** For how many ms the latest readings without force have been saturated. */
  private saturatedFor?: number;

  /** `traced`: every point is kept, for an envelope. */
  constructor(
    readonly options: CycleOptions,
    traced: boolean,
  ) {
    if (options.curve) this.curve = new Curve();
    if (traced) this.trace = new Curve(TRACE_LIMIT);
  }

  /** The force has stayed off for long enough to say that the press is over. */
  get hasSettled(): boolean {
    return this.offFor >= this.options.settle && (this.saturatedFor ?? Infinity) >= UNDERSHOOT_MS;
  }

  /** Why the peak may have been higher than it reads. */
  get unseenPeak(): Doubt | undefined {
    const { peak, shown } = this.hidden;
    if (this.isCutRising) return this.overload ?? 'cycle aborted';
    return this.overload ?? (peak - shown > HIDDEN_SHARE * Math.abs(peak) ? 'frames missed' : undefined);
  }

  /** A zero that was off has crept past the trigger, and nothing has been pressed. */
  get isOnlyZero(): boolean {
    const { rest, options } = this;
    return this.hits === 0 && this.lullFor > options.settle && rest !== null && isOffZero(rest, options);
  }

  /** The first doubt stands. */
  doubt(doubt: Doubt | undefined): void {
    this.doubted ??= doubt;
  }

  /** A reading of a cycle by signal, before the trigger. */
  idle(reading: Reading): void {
    this.missed += reading.missed;
    if (!this.peak || reading.value > this.peak.value) this.peak = reading;
    if (reading.range === 'saturated') this.overload = 'saturated';
  }

  /** A reading with the force on. */
  on(reading: Reading, elapsed: number): void {
    if (this.tail.length > 0) {
      for (const step of this.tail) this.add(step.reading, step.elapsed, false);
      this.tail = [];
      this.offFor = 0;
      this.isHitCounted = false;
    }
    this.first ??= reading;
    this.saturatedFor = undefined;
    this.add(reading, elapsed, false);
    const { low, settle, trigger } = this.options;
    if (reading.value > (this.rise?.value ?? -Infinity) + RISE.share * trigger) this.rise = this.last;
    // A zero that has moved up to the trigger keeps the force on from one part to the next.
    this.lullFor = reading.value < low / 2 ? this.lullFor + elapsed : 0;
    if (this.lullFor > settle) this.isHitCounted = false;
    if (this.isHitCounted || low === -Infinity || reading.value < low / 2) return;
    this.isHitCounted = true;
    this.hits++;
  }

  /** A reading below the release, or one after it that is still below the trigger. */
  off(reading: Reading, elapsed: number): void {
    const { tail } = this;
    if (tail.length > 0) this.offFor += elapsed;
    if (tail.length < TAIL_LIMIT) tail.push({ reading, elapsed });
    else tail[TAIL_LIMIT - 1].elapsed += elapsed;
    this.watchOutput(reading, elapsed);
  }

  /** Nothing more belongs to it. */
  close(): void {
    const [closing] = this.tail;
    if (this.saturatedFor !== undefined) this.overload = 'saturated';
    if (closing) {
      this.add(closing.reading, closing.elapsed, true);
      if (this.duration > 0 && (closing.reading.still ?? 0) >= this.duration) this.doubt('no response');
    }
    this.tail = [];
  }

  /** A signal ends it with the force on. A window that it has not come to the end of was not kept. */
  cut(reading: Reading): void {
    const { last, duration, rise } = this;
    this.isCutRising = reading.stamped && rise !== undefined && duration - rise.time < RISE.ms;
    if (this.options.windows.some(({ to, low = -Infinity }) => low > 0 && duration < to)) this.outsideWindow ??= last;
    if (duration > 0 && (reading.still ?? 0) >= duration) this.doubt('no response');
  }

  private watchOutput({ range }: Reading, elapsed: number): void {
    if (range !== 'saturated') this.saturatedFor = undefined;
    else this.saturatedFor = this.saturatedFor === undefined ? 0 : this.saturatedFor + elapsed;
    if ((this.saturatedFor ?? 0) >= UNDERSHOOT_MS) this.overload = 'saturated';
  }

  /** The closing reading is the first below the release. It may undershoot, so its range does not count. */
  private add(reading: Reading, elapsed: number, closing: boolean): void {
    const { last, hidden } = this;
    const { value, range, hides } = reading;
    if (last) this.area += last.value * elapsed;
    if (last) this.duration += elapsed;
    const point = { time: this.duration, value };
    this.missed += reading.missed;
    this.curve?.add(point);
    this.trace?.add(point);
    if (!this.peak || value > this.peak.value) this.peak = reading;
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
}
