import type { Signals } from './signals';

const isAllZero = (signals: Signals): boolean => !Object.values(signals).some(Boolean);

/** Says whether a PLC is there, and so whether a change of its levels is an edge. */
export class PlcLink {
  /** The PLC's levels. Undefined while nobody vouches for them. */
  levels?: Signals;
  private beat?: { value: number; changedAt: number };

  constructor(private readonly timeout: number) {}

  /** Registers keep their values when a PLC dies, so the link is up only from a change of the heartbeat. */
  hear(signals: Signals, now: number): void {
    if (this.timeout === 0) {
      this.levels = signals;
      return;
    }
    const changed = this.beat !== undefined && this.beat.value !== signals.heartbeat;
    if (changed || !this.beat) this.beat = { value: signals.heartbeat, changedAt: now };
    // A server that has restarted holds zeros until the PLC next writes. They are not the PLC's levels.
    if ((changed || this.levels) && !isAllZero(signals)) this.levels = signals;
  }

  hasTimedOut(now: number): boolean {
    return this.levels !== undefined && this.beat !== undefined && now - this.beat.changedAt > this.timeout;
  }

  drop(): void {
    this.levels = undefined;
  }
}
