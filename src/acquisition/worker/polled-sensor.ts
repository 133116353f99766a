import { indexDistance, mayBeTorn } from '../../protocol/registers';
import { FACTORY_RATE, MAX_RATE, RateMeter } from '../rate-meter';
import { ABSENT_MS, STUCK_MS } from './source';

/** Reads per frame. With 2.5, a read can be late by more than half a period and still lose nothing. */
const READS_PER_FRAME = 2.5;
/** A board is stuck only after this many fruitless reads, and is then polled slowly. */
const STUCK_READS = 5;
const STUCK_POLL_MS = 100;
/** As shares of a period: how far the board's rate may be above the measured one, and how long after a frame is due to read. */
const DRIFT = 0.005;
const MARGIN = 0.1;

/** What the poller knows about one address. */
export class PolledSensor {
  /** `new` and `absent` boards are greeted with a read of their settings before they are polled. */
  phase: 'new' | 'live' | 'absent' = 'new';
  inFlight = 0;
  due = 0;
  stuck = false;

  private readonly meter = new RateMeter();
  private last?: { index: number; time: number };
  /** When it was last read, and a time before which its next frame cannot have been made. */
  private readAt = -Infinity;
  private notBefore = -Infinity;
  private misses = 0;
  private missingSince = 0;
  private fruitless = 0;
  private fruitlessSince = 0;

  constructor(readonly address: number) {}

  /** Its last read went unanswered, so another may block the bus too. */
  get doubtful(): boolean {
    return this.misses > 0;
  }

  get pollInterval(): number {
    if (this.stuck) return STUCK_POLL_MS;
    const { rate, error } = this.meter;
    return 1 / (READS_PER_FRAME * (rate === undefined ? FACTORY_RATE : rate * (1 + error)));
  }

  /**
   * For a bus that answers at once. It skips the reads that can only repeat a frame, so each frame is read early in
   * its life, and a nearly full bus has time to make up for a delay.
   */
  awaitNextFrame(): void {
    const { rate } = this.meter;
    if (rate && !this.stuck) this.due = Math.max(this.notBefore, this.readAt) + MARGIN / rate;
  }

  /**
   * Sets when the next read is due. Where replies set the pace, a read that is late is made up for. That puts a second
   * request in flight on a link that is too slow for one at a time.
   */
  asked(now: number, interval: number, makeUp: boolean): void {
    const late = makeUp && this.phase === 'live' ? Math.min(Math.max(0, now - this.due), interval) : 0;
    this.due = now + interval - late;
  }

  answered(): void {
    this.misses = 0;
  }

  /** True when that makes it absent. */
  unanswered(askedAt: number, now: number): boolean {
    if (this.misses++ === 0) this.missingSince = askedAt;
    return this.misses >= 2 && now - this.missingSince >= ABSENT_MS;
  }

  /** True for a frame that has not been seen. */
  sawFrame(index: number, time: number): boolean {
    const { last, readAt } = this;
    this.readAt = time;
    if (last?.index === index) return false;
    if (last) {
      const distance = indexDistance(last.index, index);
      const frames = mayBeTorn(index) || mayBeTorn(last.index) ? distance % 256 : distance;
      const elapsed = time - last.time;
      if (elapsed < 250 && frames <= (elapsed + 10) * MAX_RATE) this.meter.add(frames, elapsed);
      else this.meter.reset();
      // This frame was made after the read before, and the next comes a period later.
      const { rate, error } = this.meter;
      this.notBefore =
        rate && frames === 1
          ? Math.min(time, Math.max(this.notBefore, readAt)) + 1 / (rate * (1 + error + DRIFT))
          : time;
    }
    this.last = { index, time };
    this.fruitless = 0;
    this.stuck = false;
    return true;
  }

  /** Notes a read that brought no new frame. True when that makes it stuck. */
  gaveNothing(now: number): boolean {
    if (this.fruitless++ === 0) this.fruitlessSince = now;
    if (this.stuck || this.fruitless < STUCK_READS || now - this.fruitlessSince < STUCK_MS) return false;
    this.stuck = true;
    return true;
  }

  /** Forgets what a pause in polling has made out of date. */
  greeted(): void {
    this.phase = 'live';
    this.misses = this.fruitless = this.due = 0;
    this.meter.reset();
  }
}
