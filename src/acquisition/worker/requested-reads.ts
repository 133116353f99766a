import { SingleTactError } from '../../errors';
import { monotonic } from '../../time';
import type { Sample } from '../frame';

/** The rest of a bridge's pipeline stays with the streams. */
const AT_ONCE = 2;
/** Asking an absent address again would block a bridge's streams, so the last answer stands for this long. */
const ABSENT_FOR_MS = 3500;
const BRIEFLY_MS = 50;

/** Serves reads on request in order. The bus bounds how many can wait here. */
export class RequestedReads {
  private readonly turns: (() => void)[] = [];
  private readonly absent = new Map<number, { error: SingleTactError; at: number }>();
  private readonly askers = new Map<number, ((answer: Promise<Sample>) => void)[]>();
  private running = 0;

  constructor(
    private readonly readFrame: (address: number) => Promise<Sample>,
    private readonly probesAreCostly: () => boolean,
  ) {}

  /** A read that is tried again can be overtaken by the next. So whichever ends first answers the oldest request. */
  read(address: number): Promise<Sample> {
    const askers = this.askers.get(address) ?? [];
    this.askers.set(address, askers);
    const answer = this.readInTurn(address);
    const deliver = (): void => askers.shift()?.(answer);
    answer.then(deliver, deliver);
    return new Promise((resolve) => askers.push(resolve));
  }

  forgetAbsences(): void {
    this.absent.clear();
  }

  private async readInTurn(address: number): Promise<Sample> {
    if (this.running < AT_ONCE) this.running++;
    else await new Promise<void>((resolve) => this.turns.push(resolve));
    try {
      return await this.readUnlessAbsent(address);
    } finally {
      const next = this.turns.shift();
      if (next) next();
      else this.running--;
    }
  }

  private async readUnlessAbsent(address: number): Promise<Sample> {
    const last = this.absent.get(address);
    if (last && monotonic() - last.at < (this.probesAreCostly() ? ABSENT_FOR_MS : BRIEFLY_MS)) throw last.error;
    try {
      return await this.readFrame(address);
    } catch (error) {
      if (error instanceof SingleTactError && error.code === 'SENSOR_ABSENT')
        this.absent.set(address, { error, at: monotonic() });
      throw error;
    }
  }
}
