import { monotonic } from '../../time';

export interface Part {
  name: string;
  /** When it was announced, in epoch milliseconds. */
  at: number;
}

/** The part that waits for its press. Each one leaves once: with a press, or through `giveUp`. */
export class WaitingPart {
  private waiting?: { part: Part; since: number };

  constructor(private readonly giveUp: (part: Part) => void) {}

  get part(): Part | undefined {
    return this.waiting?.part;
  }

  /** Whatever waited before has had no press. */
  replace(part: Part | undefined): void {
    const overtaken = this.take();
    this.waiting = part && { part, since: monotonic() };
    if (overtaken) this.giveUp(overtaken);
  }

  take(): Part | undefined {
    const { part } = this;
    this.waiting = undefined;
    return part;
  }

  expire(timeout: number): void {
    if (this.waiting && monotonic() - this.waiting.since > timeout) this.replace(undefined);
  }
}
