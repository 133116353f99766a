import type { Frame } from '../../../src/acquisition/frame';
import { indexDistance } from '../../../src/protocol/registers';

/** About 17 minutes of a sensor at 265 Hz. Past that, the oldest tenth goes. */
const SAMPLE_LIMIT = 280_000;
/** The line is broken where frames were missed for longer than this. */
const GAP_MS = 50;

export interface TraceSample {
  timestamp: number;
  counts: number;
  afterGap: boolean;
}

/** What the sidebar has seen of one sensor. */
export class Trace {
  samples: TraceSample[] = [];
  missed = 0;
  latest?: Frame;
  /** The share of the last few hundred frames that came after a gap. */
  private gaps = 0;
  private arrivedAt = -Infinity;

  constructor(
    readonly name: string,
    readonly color: string,
  ) {}

  get fresh(): boolean {
    return performance.now() - this.arrivedAt < 1500;
  }

  get losing(): boolean {
    return this.fresh && this.gaps > 0.05;
  }

  /** The time now, on the clock of the frames, which need not be the browser's. */
  get now(): number {
    return this.latest ? this.latest.timestamp + performance.now() - this.arrivedAt : -Infinity;
  }

  get rate(): number {
    const recent = this.since((this.latest?.timestamp ?? 0) - 2000);
    return recent.length > 1
      ? (1000 * (recent.length - 1)) / (recent[recent.length - 1].timestamp - recent[0].timestamp)
      : 0;
  }

  /** `overrun` says that the server dropped frames before these. The jump in the index tells how many. */
  add(frames: Frame[], overrun: boolean): void {
    for (const [position, frame] of frames.entries()) {
      const { latest } = this;
      const { timestamp, counts } = frame;
      const dropped = overrun && position === 0 && latest && !frame.restart;
      const missed = dropped ? indexDistance(latest.index + 1, frame.index) : frame.missed;
      if (latest) this.missed += missed;
      this.gaps += (Math.sign(frame.missed) - this.gaps) / 300;
      // The host's clock was set back, and a chart needs rising times.
      if (latest && timestamp < latest.timestamp) {
        this.samples = this.samples.map((sample) => ({
          ...sample,
          timestamp: sample.timestamp + timestamp - latest.timestamp - GAP_MS,
        }));
      }
      this.samples.push({
        timestamp,
        counts,
        afterGap: timestamp - (latest?.timestamp ?? timestamp) > (missed > 0 || frame.restart ? GAP_MS : 1000),
      });
      this.latest = frame;
      this.arrivedAt = performance.now();
    }
    if (this.samples.length > SAMPLE_LIMIT) this.samples = this.samples.slice(SAMPLE_LIMIT / 10);
  }

  since(timestamp: number): TraceSample[] {
    let first = this.samples.length;
    while (first > 0 && this.samples[first - 1].timestamp >= timestamp) first--;
    return this.samples.slice(first);
  }

  clear(): void {
    this.samples = [];
    this.missed = 0;
  }
}
