import { input, unbuffered } from '../../options/fields';
import { monotonic } from '../../time';
import { refuseUnreadable } from './command';
import { nameOf } from './recipes';

/** Many scanners put their text between these two. */
const [STX, ETX] = ['\x02', '\x03'];

export interface Part {
  name: string;
  /** When it was announced, in epoch milliseconds. */
  at: number;
  /** It came during a press that had no part. */
  late?: true;
}

export function partNameOf(given: unknown): string {
  refuseUnreadable(given);
  const text = unbuffered(given);
  if (typeof text !== 'string') return nameOf(input, 'msg.part', given);
  const trimmed = text.trim();
  return nameOf(
    input,
    'msg.part',
    trimmed.slice(trimmed.startsWith(STX) ? 1 : 0, trimmed.endsWith(ETX) ? -1 : undefined),
  );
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
