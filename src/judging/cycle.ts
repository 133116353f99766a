import { Curve, type CurvePoint } from './curve';
import type { CycleOptions } from './cycle-options';
import type { Judge, Reading } from './readings';

/** A time that falls by more than this means that the host's clock was set. */
const CLOCK_STEP_MS = 5;

type Doubt = 'frames missed' | 'zero moved' | 'saturated' | 'readings stopped' | 'start not seen' | 'clock was set';
type Failure = 'peak too low' | 'peak too high' | 'too long';

export interface CycleResult {
  verdict: 'ok' | 'nok' | 'unknown';
  reason: 'within limits' | Failure | Doubt;
  peak: number;
  /** Epoch milliseconds, like `start`. */
  peakAt: number;
  mean: number;
  impulse: number;
  start: number;
  duration: number;
  frames: number;
  missed: number;
  unit: string;
  curve?: CurvePoint[];
}

interface Press {
  start: number;
  peak: Reading;
  /** In unit × ms. Each reading holds until the next. */
  area: number;
  duration: number;
  frames: number;
  missed: number;
  doubt?: Doubt;
  curve?: Curve;
}

/** Finds presses and judges each once. A press runs from the first reading at the trigger to the first below its release. */
export class CycleJudge implements Judge<CycleResult> {
  private press?: Press;
  /** The press has had its verdict early, and the force is still on. */
  private awaitingRelease = false;
  private last?: Reading;

  constructor(private readonly options: CycleOptions) {}

  add(reading: Reading): CycleResult[] {
    const { trigger, hysteresis, timeout, maxDuration } = this.options;
    const { last } = this;
    const elapsed = last ? Math.max(0, reading.time - last.time - (reading.clockStep ?? 0)) : 0;
    const results = elapsed > timeout ? this.stopped() : [];
    const released = reading.value < trigger - hysteresis;
    this.last = reading;

    if (this.press && last) {
      this.press.area += last.value * elapsed;
      this.press.duration += elapsed;
    } else if (reading.value >= trigger && !this.awaitingRelease) {
      this.press = { start: reading.time, peak: reading, area: 0, duration: 0, frames: 0, missed: 0, curve: this.options.curve ? new Curve() : undefined };
    }

    const { press } = this;
    if (press) {
      // A gap before the first or the closing reading could hide a peak too.
      press.missed += reading.missed;
      press.doubt ??= this.doubtOf(reading, last);
      press.curve?.add({ time: press.duration, value: reading.value });
      if (!released) press.frames++;
      if (reading.value > press.peak.value) press.peak = reading;
      if (released || press.duration > maxDuration) results.push(this.finish(press));
    }
    if (released) this.awaitingRelease = false;
    return results;
  }

  stopped(): CycleResult[] {
    if (!this.press) return [];
    this.press.doubt ??= 'readings stopped';
    return [this.finish(this.press)];
  }

  private doubtOf(reading: Reading, last: Reading | undefined): Doubt | undefined {
    if (reading.zeroMoved) return 'zero moved';
    if (reading.saturated) return 'saturated';
    if (reading.missed > this.options.maxMissed) return 'frames missed';
    if (reading.clockStep || (last && reading.time < last.time - CLOCK_STEP_MS)) return 'clock was set';
    return !last || reading.time - last.time > this.options.timeout ? 'start not seen' : undefined;
  }

  private failureOf({ peak, duration }: Press): Failure | undefined {
    if (peak.value > this.options.high) return 'peak too high';
    if (duration > this.options.maxDuration) return 'too long';
    return peak.value < this.options.low ? 'peak too low' : undefined;
  }

  private finish(press: Press): CycleResult {
    const { start, peak, area, duration, frames, missed, doubt, curve } = press;
    const failure = this.failureOf(press);
    this.press = undefined;
    this.awaitingRelease = true;
    return {
      verdict: doubt ? 'unknown' : failure ? 'nok' : 'ok',
      reason: doubt ?? failure ?? 'within limits',
      peak: peak.value,
      peakAt: peak.time,
      mean: duration > 0 ? area / duration : peak.value,
      impulse: area / 1000,
      start,
      duration,
      frames,
      missed,
      unit: peak.unit ?? 'counts',
      ...(curve && { curve: curve.points }),
    };
  }
}
