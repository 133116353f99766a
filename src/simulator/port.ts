import { monotonic } from '../time';
import type { Emission, SimulatedBridge } from './bridge';

/** Plays a simulated bridge in real time: bytes go in, and each reply comes out no sooner than the wire would bring it. */
export class BridgePort {
  private readonly due: Emission[] = [];
  private timer?: NodeJS.Timeout;
  private closed = false;

  /** `latency` is a round trip in milliseconds on top of the wire's own time, as USB or a network adds. */
  constructor(
    private readonly bridge: SimulatedBridge,
    private readonly emit: (bytes: Buffer) => void,
    private readonly latency = 0,
  ) {}

  write(bytes: Buffer): void {
    if (this.closed) return;
    this.due.push(...this.bridge.receive(bytes, monotonic() + this.latency / 2));
    this.schedule();
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
  }

  private get wait(): number {
    return this.due.length > 0 ? this.due[0].at + this.latency / 2 - monotonic() : Infinity;
  }

  private schedule(): void {
    if (this.timer || this.closed || this.due.length === 0) return;
    this.timer = setTimeout(() => {
      while (!this.closed && this.wait <= 0) this.emit((this.due.shift() as Emission).bytes);
      this.timer = undefined;
      this.schedule();
    }, Math.max(1, Math.round(this.wait)));
  }
}
