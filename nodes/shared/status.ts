import type { Node, NodeStatus } from 'node-red';
import type { ErrorCode, SingleTactError } from '../../src/errors';

/** A Status node receives all of it, so `state` and the fields beside it are for flows to use. */
export type Status = NodeStatus & { state: string } & Record<string, unknown>;

const ERROR_TEXT: Record<ErrorCode, string> = {
  INVALID_CONFIG: 'check settings',
  INVALID_INPUT: 'invalid input',
  LINK_UNAVAILABLE: 'cannot connect',
  LINK_LOST: 'link lost',
  SENSOR_ABSENT: 'sensor absent',
  SHARED_ADDRESS: 'shared address',
  ADDRESS_IN_USE: 'address in use',
  SETTINGS_PROTECTED: 'protected',
  SENSOR_LOADED: 'sensor loaded',
  WRITE_NOT_VERIFIED: 'write failed',
  NOT_STEADY: 'not steady',
  STORAGE_FAILED: 'storage failed',
  BUSY: 'busy',
};

const TEXT_LIMIT = 19;
const PACE_MS = 1000;

export function errorStatus({ code }: SingleTactError): Status {
  return { fill: 'red', shape: 'ring', text: ERROR_TEXT[code], state: 'error', code };
}

/** A node's status. A new state shows at once; new figures within a state show once a second. */
export class StatusLine {
  private shown = '';
  private kind = '';
  private waiting?: Status;
  private timer?: NodeJS.Timeout;
  private closed = false;
  /** Status nodes hear nothing while their flow is starting, so the first status waits a turn. */
  private starting = true;

  constructor(
    private readonly node: Node,
    private readonly simulated = false,
    private readonly pace = PACE_MS,
  ) {
    setImmediate(() => {
      this.starting = false;
      if (!this.closed) this.flush();
    });
    node.on('close', () => {
      this.closed = true;
      clearTimeout(this.timer);
    });
  }

  show(status: Status): void {
    if (this.closed) return;
    const kind = `${status.state} ${status.code}`;
    this.waiting = status;
    if (this.timer && kind === this.kind) return;
    this.kind = kind;
    this.flush();
  }

  /** For a state that can change with every message. */
  showPaced(status: Status): void {
    if (this.closed) return;
    this.waiting = status;
    if (!this.timer) this.flush();
  }

  private flush(): void {
    if (this.starting) return;
    const status = this.waiting;
    clearTimeout(this.timer);
    this.timer = this.waiting = undefined;
    if (!status || JSON.stringify(status) === this.shown) return;
    this.shown = JSON.stringify(status);
    this.timer = setTimeout(() => this.flush(), this.pace);
    const texts = this.simulated ? [`simulated ${status.text}`, `sim ${status.text}`] : [status.text ?? ''];
    const text = texts.find(({ length }) => length <= TEXT_LIMIT) ?? (texts.at(-1) as string).slice(0, TEXT_LIMIT);
    this.node.status({ ...status, text, ...(this.simulated && { simulated: true }) });
  }
}
