const READINGS = 10;
/** Slow readings must not draw a later press into the zero. */
const LONGEST_MS = 2000;

/** A software zero for one sensor, in counts, so that it outlasts a change of unit or FSR. */
export class Tare {
  /** While the readings are still being gathered, their mean so far. */
  zero?: number;
  private gathering?: { sum: number; count: number; since: number };

  get busy(): boolean {
    return this.gathering !== undefined;
  }

  begin(): void {
    this.gathering = { sum: 0, count: 0, since: 0 };
  }

  clear(): void {
    this.zero = this.gathering = undefined;
  }

  /** The board took a new zero, which voids an old tare. One that is under way starts again. True if a tare was lost. */
  boardZeroMoved(): boolean {
    const lost = this.zero !== undefined && !this.busy;
    this.zero = undefined;
    if (this.busy) this.begin();
    return lost;
  }

  /** Says whether this reading is the first or a later one of a new tare. */
  add(counts: number, time: number): 'first' | 'later' | undefined {
    const { gathering } = this;
    if (!gathering) return undefined;
    if (gathering.count === 0) gathering.since = time;
    if (Math.abs(time - gathering.since) <= LONGEST_MS) {
      gathering.sum += counts;
      this.zero = gathering.sum / ++gathering.count;
      if (gathering.count === 1) return 'first';
      if (gathering.count < READINGS) return 'later';
    }
    this.gathering = undefined;
    return 'later';
  }
}
