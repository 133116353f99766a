import { type SingleTactError, withCode } from '../../errors';
import { sleep } from '../../time';
import type { Transport } from '../../transport/transport';

const REOPEN_MS = 500;
const BAD_CONFIG_RETRY_MS = 5000;

type Connection = Pick<Transport, 'errors' | 'depth' | 'ended'>;

/** Keeps a transport open for as long as the process lives, replacing it whenever it is lost. */
export class Link<T extends Connection = Transport> {
  private state: T | SingleTactError = withCode('The link is not open yet. Try again.', 'LINK_UNAVAILABLE');
  private pastErrors = 0;

  get errors(): number {
    return this.pastErrors + (this.state instanceof Error ? 0 : this.state.errors);
  }

  get depth(): number {
    return this.state instanceof Error ? 0 : this.state.depth;
  }

  transport(): T {
    if (this.state instanceof Error) throw this.state;
    return this.state;
  }

  async run(open: () => Promise<T>, onChange: (state: T | SingleTactError) => void): Promise<never> {
    for (;;) {
      const opened = await open().catch((error: unknown) => withCode(error, 'LINK_UNAVAILABLE'));
      const repeated = opened instanceof Error && this.state instanceof Error && opened.message === this.state.message;
      this.state = opened;
      if (!repeated) onChange(opened);
      if (!(opened instanceof Error)) {
        this.state = await opened.ended;
        this.pastErrors += opened.errors;
        onChange(this.state);
      }
      await sleep((this.state as SingleTactError).code === 'INVALID_CONFIG' ? BAD_CONFIG_RETRY_MS : REOPEN_MS);
    }
  }
}
