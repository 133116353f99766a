import { type BoardFrame, type Master, STUCK } from './master';

const MOST_FAILURES = 24;

function bearsOut(asked: BoardFrame, unasked: BoardFrame, lastIndex: number): boolean {
  const step = (unasked.index - lastIndex) & 0xffff;
  if (step === 0 || step > ((asked.index - lastIndex) & 0xffff)) return false;
  return unasked.index !== asked.index || unasked.output === asked.output;
}

/** Reads one board's frames for the simulated sketch, and stops asking once the board has shown that it need not. */
export class FrameReader {
  private failures = 0;
  private passed = false;

  constructor(
    private readonly master: Master,
    private readonly address: number,
  ) {}

  /** The frame, or the number of what went wrong. */
  read(lastIndex?: number): BoardFrame | number {
    const { master, address } = this;
    if (lastIndex !== undefined && master.isAimedAtFrame(address)) {
      if (this.passed) return master.fetchFrame(address);
      if (this.failures < MOST_FAILURES && master.undisturbed.has(address)) return this.tryBoth(lastIndex);
    }
    return master.askForFrame(address);
  }

  private tryBoth(lastIndex: number): BoardFrame | number {
    const unasked = this.master.fetchFrame(this.address);
    if (unasked === STUCK) return STUCK;
    const asked = this.master.askForFrame(this.address);
    if (typeof asked === 'number') return asked;
    this.passed = typeof unasked !== 'number' && bearsOut(asked, unasked, lastIndex);
    if (this.passed) return unasked;
    if (asked.index !== lastIndex) this.failures++;
    return asked;
  }
}
