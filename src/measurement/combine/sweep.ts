/** Chooses the moments at which sensors that are not in step get summed. Its cost per frame hardly grows with their number. */
import { addDoubts, type Doubts, noDoubts } from './doubts';
import { INSTANT_MS, type Track } from './track';

/** Of a sum's size. A peak that stands out by less is only rounding. */
const ROUNDING = 1e-9;

export interface Moment extends Doubts {
  time: number;
  /** In the order of the tracks. */
  values: number[];
  /** The ms for which the stillest member has not moved. */
  still: number;
}

/**
 * It goes in steps, each as long as it can be while no member has two frames in it. A step gives the moment of its
 * last frame, and any at which the sum is higher or lower than at both of its ends. So no peak is lost between two.
 */
export class Sweep {
  /** Where the last step ended. Undefined at first, and after frames were dropped. */
  private position?: number;
  private lastTime?: number;
  private interrupted = false;
  /** From dropped frames, for the next moment. */
  private carried = noDoubts();
  /** The track that holds up the next step. Looking at all of them for each message would cost their number squared. */
  private awaited?: Track;

  constructor(private readonly tracks: Track[]) {}

  /** Drops a track's oldest frames. The next moment tells of the gap. */
  drop(track: Track, count: number, doubts: Doubts = noDoubts()): void {
    track.drop(count, this.carried);
    addDoubts(this.carried, doubts);
    this.position = this.awaited = undefined;
    this.interrupted = true;
  }

  /** The moments for which every member now has a frame on either side. `fed` has just been given frames. */
  take(fed: Track): Moment[] {
    const moments: Moment[] = [];
    if (this.awaited && this.awaited !== fed) return moments;
    this.awaited = undefined;
    while (this.align() && this.step(moments));
    return moments;
  }

  /** True when each track has a line that runs on from the position. */
  private align(): boolean {
    for (;;) {
      if (this.position === undefined && !this.start()) return false;
      this.awaited = this.tracks.findLast(({ length }) => length < 2);
      if (this.awaited) return false;
      const broken = this.tracks.filter((track) => track.at(1).afterOutage);
      if (broken.length === 0) return true;
      for (const track of broken) this.drop(track, 1);
    }
  }

  /** Finds the first moment that every track covers. */
  private start(): boolean {
    const { tracks } = this;
    if (tracks.some(({ length }) => length === 0)) return false;
    for (const track of tracks) track.dropOutdated(this.carried);
    const latest = Math.max(...tracks.map((track) => track.at(0).time));
    for (const track of tracks) {
      while (track.length > 1 && track.at(1).time <= latest) track.drop(1, this.carried);
    }
    if (tracks.some((track) => track.length < 2 && track.at(0).time < latest)) return false;
    this.position = latest - INSTANT_MS / 10;
    for (const track of tracks) if (track.at(0).time > this.position) track.extendTo(this.position);
    return true;
  }

  /** False when it takes more frames to know where the step ends. */
  private step(moments: Moment[]): boolean {
    let secondFrame = Infinity;
    let lineEnd = Infinity;
    let known = Infinity;
    for (const track of this.tracks) {
      if (track.length < 3) known = Math.min(known, track.at(1).time);
      else if (track.at(2).afterOutage) lineEnd = Math.min(lineEnd, track.at(1).time);
      else secondFrame = Math.min(secondFrame, track.at(2).time);
    }
    const inStep = (track: Track): boolean => track.at(1).time < secondFrame && track.at(1).time <= lineEnd;
    if (this.tracks.some((track) => inStep(track) && track.at(1).time > known)) {
      this.awaited = this.tracks.findLast((track) => track.length < 3 && track.at(1).time === known);
      return false;
    }

    const passed = this.tracks.filter(inStep).sort((a, b) => a.at(1).time - b.at(1).time);
    for (const time of this.timesOf(passed)) moments.push(this.momentAt(time));
    for (const track of passed) track.advance();
    return true;
  }

  /** The sum bends only at a member's frame, so it is followed from one to the next by its slope. */
  private timesOf(passed: Track[]): number[] {
    let time = this.position as number;
    let slope = 0;
    let size = 0;
    for (const track of this.tracks) {
      slope += track.slope(1);
      size += Math.abs(track.at(1).value);
    }
    let rise = 0;
    let highest = { time, rise };
    let lowest = highest;
    for (const track of passed) {
      rise += slope * (track.at(1).time - time);
      time = track.at(1).time;
      if (rise > highest.rise) highest = { time, rise };
      if (rise < lowest.rise) lowest = { time, rise };
      if (track.length > 2 && !track.at(2).afterOutage) slope += track.slope(2) - track.slope(1);
    }
    const times = [time];
    if (highest.rise > Math.max(0, rise) + ROUNDING * size) times.push(highest.time);
    if (lowest.rise < Math.min(0, rise) - ROUNDING * size) times.push(lowest.time);
    return times.sort((a, b) => a - b);
  }

  /** It has the doubts of every line that was followed since the moment before. */
  private momentAt(time: number): Moment {
    const moment: Moment = { time, values: this.tracks.map((track) => track.valueAt(time)), still: 0, ...this.carried };
    for (const track of this.tracks) {
      moment.still = Math.max(moment.still, track.stillAt(time));
      const next = track.at(1);
      if ((this.position as number) < next.time) addDoubts(moment, next);
      if (time > next.time) addDoubts(moment, track.at(2));
      const { range } = time > next.time ? next : track.at(0);
      if (range !== 'valid' && time !== next.time) addDoubts(moment, { missed: 0, range });
    }
    if (this.interrupted && this.lastTime !== undefined)
      moment.missed = Math.max(moment.missed, this.framesIn(Math.abs(time - this.lastTime)));
    this.carried = noDoubts();
    this.interrupted = false;
    this.position = this.lastTime = time;
    return moment;
  }

  /** Counted by the time, since a member that restarted, or whose messages were lost, does not tell. */
  private framesIn(gap: number): number {
    const fastest = Math.min(...this.tracks.map(({ period }) => period ?? Infinity));
    return Math.max(1, Math.round(gap / fastest) - 1);
  }
}
