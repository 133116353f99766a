import type { CycleOptions } from '../cycle/cycle-options';

const OFF_ZERO_MS = 1000;
/** A level that has proved to be the machine's preload may last this long. */
const PRELOAD_MS = 10_000;
const LOADED_MS = 5000;

export interface ZeroAlarm {
  code: 'zero off' | 'still loaded';
  level: number;
}

/** Without a tolerance, only a rest far below zero is a doubt: a press then reads that much too low. */
export function isOffZero(rest: number, { zeroTolerance, trigger }: CycleOptions): boolean {
  return zeroTolerance === undefined ? rest < -trigger : Math.abs(rest) > zeroTolerance;
}

/** Notices, without waiting for a press, that a sensor rests off zero or that its force does not come off. */
export class ZeroWatch {
  alarm?: ZeroAlarm;
  private offSince?: number;
  private loadedSince?: number;
  private flat?: { since: number; value: number };
  private preload?: number;

  /** The sensor was at zero before it lay at this level, and is again. */
  wasPreload(level: number): void {
    this.reset();
    this.preload = level;
  }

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
    const isPreload = this.preload !== undefined && !isOffZero(level - this.preload, options);
    if (time - this.offSince >= (isPreload ? PRELOAD_MS : OFF_ZERO_MS)) this.alarm ??= { code: 'zero off', level };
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
