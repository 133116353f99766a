import type { CycleOptions } from '../cycle/cycle-options';
import { isOffZero } from './press';

const OFF_ZERO_MS = 1000;
const LOADED_MS = 5000;

export interface ZeroAlarm {
  code: 'zero off' | 'still loaded';
  level: number;
}

/** Notices, without waiting for a press, that a sensor rests off zero or that its force does not come off. */
export class ZeroWatch {
  alarm?: ZeroAlarm;
  private offSince?: number;
  private loadedSince?: number;
  private flat?: { since: number; value: number };

  reset(): void {
    this.alarm = this.offSince = this.loadedSince = this.flat = undefined;
  }

  /** `level` is undefined until the sensor has settled. */
  resting(time: number, level: number | undefined, options: CycleOptions): void {
    if (this.alarm?.code === 'still loaded') this.alarm = undefined;
    this.loadedSince = this.flat = undefined;
    if (level === undefined) return;
    if (!isOffZero(level, options)) return this.reset();
    this.offSince ??= time;
    if (time - this.offSince >= OFF_ZERO_MS) this.alarm ??= { code: 'zero off', level };
  }

  /** A press may use its `maxDuration`, unless it stands still below `low`. */
  loaded(time: number, value: number, { trigger, low, maxDuration }: CycleOptions, inPress: boolean): void {
    this.loadedSince ??= time;
    if (!this.flat || Math.abs(value - this.flat.value) > trigger / 2) this.flat = { since: time, value };
    const standsLow = value < low && time - this.flat.since > LOADED_MS;
    const isAllowed = inPress && maxDuration < Infinity && !standsLow;
    if (time - this.loadedSince > LOADED_MS && !isAllowed && this.alarm?.code !== 'still loaded')
      this.alarm = { code: 'still loaded', level: value };
  }
}
