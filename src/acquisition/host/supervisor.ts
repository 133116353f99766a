import { SingleTactError, withCode } from '../../errors';
import { type BusConfig, describeBus } from '../../options/bus';
import { monotonic } from '../../time';
import { claim, vacated } from './claims';
import type { Command, Item } from '../messages';
import { HUNG, WorkerProcess } from './worker-process';

const FIRST_RETRY_MS = 200;
const LAST_RETRY_MS = 5000;

export interface Supervised {
  /** A new process is there, and knows nothing yet. */
  started(): void;
  received(batch: Item[]): void;
  failed(error: SingleTactError): void;
  /** Another bus wants the device. An owner that has no use for it stops the supervisor. */
  wanted(): void;
}

/** Keeps an acquisition process running for a bus, as the only one on its device. It is single-use. */
export class Supervisor {
  private worker?: WorkerProcess;
  private release?: () => void;
  private retry?: NodeJS.Timeout;
  private delay = FIRST_RETRY_MS;
  private stopping?: Promise<void>;

  constructor(
    private readonly config: BusConfig,
    private readonly owner: Supervised,
  ) {}

  start(): void {
    if (this.worker || this.retry || this.stopping) return;
    const freed = this.release ? undefined : vacated(this.config);
    if (freed) return void freed.then(() => this.start());
    try {
      this.release ??= claim(this.config, () => {
        this.owner.wanted();
        return this.stopping;
      });
      this.worker = new WorkerProcess((batch) => {
        if (!this.stopping) this.owner.received(batch);
      });
    } catch (error) {
      return this.startLater(withCode(error, 'LINK_UNAVAILABLE'));
    }
    const startedAt = monotonic();
    void this.worker.ended.then((how) => {
      this.worker = undefined;
      if (monotonic() - startedAt > LAST_RETRY_MS) this.delay = FIRST_RETRY_MS;
      if (this.stopping) return;
      const advice =
        how === HUNG
          ? 'check the device and its driver, and that the machine is not overloaded'
          : 'look in the log, and check that the machine has memory to spare';
      this.startLater(
        new SingleTactError(
          'LINK_LOST',
          `The process that polls ${describeBus(this.config)} ended (${how}), and is being started again. ` +
            `If this repeats, ${advice}.`,
        ),
      );
    });
    this.owner.started();
  }

  send(command: Command): void {
    this.worker?.send(command);
  }

  stop(): Promise<void> {
    clearTimeout(this.retry);
    this.stopping ??= Promise.resolve(this.worker?.stop()).then(() => this.release?.());
    return this.stopping;
  }

  private startLater(error: SingleTactError): void {
    this.retry = setTimeout(() => {
      this.retry = undefined;
      this.start();
    }, this.delay);
    this.delay = Math.min(this.delay * 2, error.code === 'INVALID_CONFIG' ? 1000 : LAST_RETRY_MS);
    this.owner.failed(error);
  }
}
