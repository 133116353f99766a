import { monotonic } from '../../time';

interface Step {
  /** How many results may be unacknowledged. With one, a broker that drops some cannot change their order. */
  window: number;
  msPerResult: number;
  /** For how long a sensor's frames are gathered into one message. */
  gatherMs: number;
}

const STEPS: Step[] = [
  { window: 25, msPerResult: 2, gatherMs: 0 },
  { window: 1, msPerResult: 20, gatherMs: 1000 },
  { window: 1, msPerResult: 50, gatherMs: 2000 },
  { window: 1, msPerResult: 200, gatherMs: 4000 },
  { window: 1, msPerResult: 1000, gatherMs: 4000 },
];
/** After this long without a drop, the next faster step is tried. */
const RECOVERY_MS = 600_000;

/** How fast to publish. Some brokers drop what exceeds their rate, and say nothing. */
export class Pace {
  private slowedTo = 0;
  private slowedAt = -Infinity;

  get step(): Step {
    return STEPS[this.level];
  }

  get isSlowed(): boolean {
    return this.level > 0;
  }

  private get level(): number {
    return Math.max(0, this.slowedTo - Math.floor((monotonic() - this.slowedAt) / RECOVERY_MS));
  }

  /** What was sent at the earlier pace says nothing of this one. */
  dropped(sentAt: number): void {
    if (sentAt < this.slowedAt) return;
    this.slowedTo = Math.min(this.level + 1, STEPS.length - 1);
    this.slowedAt = monotonic();
  }

  /** The drops had another cause. */
  reset(): void {
    this.slowedTo = 0;
  }
}
