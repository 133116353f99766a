import { monotonic } from '../../time';

/** Readings that arrive within this of their own time are live, and their times can be held against the host's clock. */
const LIVE_MS = 250;
/** Live readings that fall behind for less than this were only held up. */
const BACKLOG_MS = 10_000;
const PATIENCE_MS = 300;
const AWAY_MS = 1000;

/** When a sensor's readings arrive, as against when they were taken. */
export class Pulse {
  stale = false;
  private fedAt?: number;
  private spacing = 0;
  /** The latest readings were on the host's clock. */
  live = false;
  private timelyAt = -Infinity;
  private suspect = false;
  private heardSinceDeploy = true;

  get seen(): boolean {
    return this.fedAt !== undefined;
  }

  /** The ms since the last reading arrived. */
  get silence(): number {
    return monotonic() - (this.fedAt ?? -Infinity);
  }

  /** It has not been heard lately, or not since a deploy. */
  get isAway(): boolean {
    return !this.heardSinceDeploy || this.silence > Math.max(AWAY_MS, 2 * this.spacing);
  }

  /** How many ms of readings may be on their way. */
  get inFlight(): number {
    return this.live && !this.stale ? Math.max(PATIENCE_MS, 2 * this.spacing) : 0;
  }

  /** `time` is that of a message's latest reading, if it has one of its own. */
  beat(time: number | undefined): void {
    const now = monotonic();
    this.spacing = this.stale ? this.spacing : now - (this.fedAt ?? now);
    this.fedAt = now;
    const lag = time === undefined ? NaN : Date.now() - time;
    if (Math.abs(lag) < LIVE_MS) this.timelyAt = now;
    this.live = lag > -LIVE_MS && lag < BACKLOG_MS && now - this.timelyAt < BACKLOG_MS;
    this.stale = this.suspect = false;
    this.heardSinceDeploy = true;
  }

  /** A deploy may have given the sensor another topic or address, or taken it out. */
  deployed(): void {
    this.heardSinceDeploy = false;
  }

  /** It has sent nothing since a deploy, and is overdue. */
  get isGone(): boolean {
    return this.stale && !this.heardSinceDeploy;
  }

  /** True once for each silence. After a stall, timers fire before the readings that waited are read, so it takes two looks. */
  fellSilent(timeout: number): boolean {
    if (this.stale || monotonic() - (this.fedAt ?? Infinity) <= timeout) return false;
    this.stale = this.suspect;
    this.suspect = true;
    return this.stale;
  }
}

/** Leaves out those that a deploy took away, unless no other is left. */
export function present<T extends { state: { pulse: Pulse } }>(sensors: readonly T[]): T[] {
  const left = sensors.filter(({ state }) => !state.pulse.isGone);
  return left.length > 0 ? left : [...sensors];
}
