import type { LimitsOptions } from './monitor-options';
import type { Judge, Reading } from './readings';

export type LimitState = 'low' | 'ok' | 'high' | 'stale';

export interface LimitChange {
  state: LimitState;
  /** Null for the first state. */
  previous: LimitState | null;
  /** Null when stale. */
  value: number | null;
  timestamp: number;
}

/** Tells when a value leaves or re-enters its band. */
export class LimitsJudge implements Judge<LimitChange> {
  private state: LimitState | null = null;
  private candidate?: { state: LimitState; since: number };
  private lastTime?: number;

  constructor(private readonly options: LimitsOptions) {}

  add({ value, time, clockStep = 0 }: Reading): LimitChange[] {
    const { hold, timeout } = this.options;
    const lastTime = this.lastTime === undefined ? time : this.lastTime + clockStep;
    if (this.candidate) this.candidate.since += clockStep;
    const changes = time - lastTime > timeout ? this.stopped(lastTime + timeout) : [];
    this.lastTime = time;

    const state = this.classify(value);
    if (state === this.state) this.candidate = undefined;
    else if (this.candidate?.state !== state || time < this.candidate.since) this.candidate = { state, since: time };
    if (this.candidate && time - this.candidate.since >= hold) changes.push(this.change(state, value, time));
    return changes;
  }

  stopped(time: number): LimitChange[] {
    this.candidate = undefined;
    return this.state === 'stale' ? [] : [this.change('stale', null, time)];
  }

  private classify(value: number): LimitState {
    const { low, high, hysteresis } = this.options;
    if (value > high - (this.state === 'high' ? hysteresis : 0)) return 'high';
    return value < low + (this.state === 'low' ? hysteresis : 0) ? 'low' : 'ok';
  }

  private change(state: LimitState, value: number | null, timestamp: number): LimitChange {
    const previous = this.state;
    this.state = state;
    this.candidate = undefined;
    return { state, previous, value, timestamp };
  }
}
