import type { Range } from '../../protocol/registers';
import { addDoubts, type Doubts } from './doubts';

/** A pause is an outage when it is longer than this many ms, and also than this many of the sensor's periods. */
const OUTAGE = { ms: 100, periods: 4 };
/** Until the period is known, only a pause of this many ms is one. */
const FIRST_OUTAGE_MS = 2000;
/** A time that falls by more than this means that the host's clock was set. */
const CLOCK_STEP_MS = 5;
/** Keeps frames that share a time stamp in their order. */
export const INSTANT_MS = 0.01;

/** A class, since V8 learns to allocate literals that wait for other members as long-lived, at twice the cost. */
export class Point implements Doubts {
  /** No line may be drawn to this point from the one before. */
  afterOutage = false;
  /** The ms for which the sensor has given the same count. */
  still = 0;

  constructor(
    public time: number,
    readonly value: number,
    readonly range: Range,
    readonly missed: number,
    readonly restart?: true,
    readonly zeroed?: true,
  ) {}
}

/** One member's force as straight lines between its frames, from the latest that the sums have passed. */
export class Track {
  /** The usual ms between two frames. */
  period?: number;
  private points: Point[] = [];
  private head = 0;
  /** The first frame since the clock was last set back. */
  private fall?: Point;

  get length(): number {
    return this.points.length - this.head;
  }

  /** 0 is the frame that the sums have passed, and 1 the next. */
  at(i: number): Point {
    return this.points[this.head + i];
  }

  add(point: Point): void {
    const last = this.points.at(-1);
    if (last) {
      const pause = point.time - last.time;
      const { period } = this;
      const longest = period === undefined ? FIRST_OUTAGE_MS : Math.max(OUTAGE.ms, OUTAGE.periods * period);
      if (pause > longest || pause < -CLOCK_STEP_MS) point.afterOutage = true;
      else point.time = Math.max(point.time, last.time + INSTANT_MS);
      if (pause < -CLOCK_STEP_MS) this.fall = point;
      // One outage hardly moves the period, while a lasting change of rate soon does.
      if (pause > 0)
        this.period =
          period === undefined ? Math.min(pause, longest) : period + (Math.min(pause, longest) - period) / 16;
    }
    this.points.push(point);
  }

  /** Starts the track at `time`, level with its first frame. */
  extendTo(time: number): void {
    const first = this.at(0);
    first.afterOutage = false;
    this.points = [
      new Point(time, first.value, first.range, first.missed, first.restart, first.zeroed),
      ...this.points.slice(this.head),
    ];
    this.head = 0;
  }

  /** Moves on by a frame. */
  advance(): void {
    this.head++;
    // Points that are kept for long reach the old generation, which many members make costly.
    if (this.head < 4 || this.head < this.length) return;
    this.points = this.points.slice(this.head);
    this.head = 0;
  }

  /** Drops frames that no sum will rest on, and keeps what they say against the readings. */
  drop(count: number, doubts: Doubts): void {
    for (let i = 0; i < count; i++) {
      if (this.length > 1) addDoubts(doubts, this.at(1));
      this.advance();
    }
  }

  /** Drops the frames from before the clock was set back, whose times the other members will not reach. */
  dropOutdated(doubts: Doubts): void {
    if (this.fall) this.drop(this.points.indexOf(this.fall) - this.head, doubts);
    this.fall = undefined;
  }

  /** Of the line that ends at frame `i`, per ms. */
  slope(i: number): number {
    const from = this.at(i - 1);
    const to = this.at(i);
    return (to.value - from.value) / (to.time - from.time);
  }

  /** The ms for which the sensor has not moved, at a time from frame 0 to frame 2. */
  stillAt(time: number): number {
    const to = this.at(time > this.at(1).time ? 2 : 1);
    return Math.max(0, to.still - (to.time - time));
  }

  /** For a time from frame 0 to frame 2. */
  valueAt(time: number): number {
    const i = time > this.at(1).time ? 2 : 1;
    const to = this.at(i);
    return to.value - this.slope(i) * (to.time - time);
  }
}
