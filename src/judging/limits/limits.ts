import type { LimitsOptions } from '../monitor-options';
import type { Reading } from '../readings/readings';

export type LimitState = 'low' | 'ok' | 'high' | 'stale';

export interface LimitChange {
  state: LimitState;
  /** Null for the first state. */
  previous: LimitState | null;
  /** Null when stale. */
  value: number | null;
  timestamp: number;
}

/** Tells when a value leaves or re-enters its band. It has no timers: whoever feeds it says when readings have stopped. */
export class LimitsJudge {
  state: LimitState | null = null;
  /** The latest state other than `stale`. An alarm keeps its hysteresis across a gap. */
  private known?: LimitState;
  private candidate?: { state: LimitState; since: number };
  private lastTime?: number;

  constructor(private readonly options: LimitsOptions) {}

  /** `level` is what counts against the limits, where that is not the value. */
  add({ value, level = value, time, clockStep = 0 }: Reading & { level?: number }): LimitChange[] {
    const { hold, timeout } = this.options;
    const lastTime = this.lastTime === undefined ? time : this.lastTime + clockStep;
    const changes: LimitChange[] = [];
    if (this.candidate) this.candidate.since += clockStep;
    if (time - lastTime > timeout) changes.push(...this.stopped());
    this.lastTime = time;

    const state = this.classify(level);
    const since = this.sinceOf(state, time);
    this.candidate = state === this.state ? undefined : { state, since };
    // Readings that come seldom would never outlast the hold time.
    const isAlarmAfterGap = this.state === 'stale' && state !== 'ok';
    if (this.candidate && (isAlarmAfterGap || time - since >= hold)) changes.push(this.change(state, value, time));
    return changes;
  }

  stopped(): LimitChange[] {
    this.candidate = undefined;
    return this.state === 'stale' ? [] : [this.change('stale', null, (this.lastTime ?? 0) + this.options.timeout)];
  }

  /** A value that swings from one side of the band to the other has been outside all along. */
  private sinceOf(state: LimitState, time: number): number {
    const { candidate } = this;
    const goesOn = candidate && (candidate.state === state || (candidate.state !== 'ok' && state !== 'ok'));
    return goesOn ? Math.min(candidate.since, time) : time;
  }

  private classify(level: number): LimitState {
    const { low, high, hysteresis } = this.options;
    if (level > high - (this.known === 'high' ? hysteresis : 0)) return 'high';
    return level < low + (this.known === 'low' ? hysteresis : 0) ? 'low' : 'ok';
  }

  private change(state: LimitState, value: number | null, timestamp: number): LimitChange {
    const previous = this.state;
    this.state = state;
    if (state !== 'stale') this.known = state;
    this.candidate = undefined;
    return { state, previous, value, timestamp };
  }
}
