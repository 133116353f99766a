import { monotonic } from '../time';
import type { Emission, SimulatedBridge } from './bridge';

/** Two ticks of a coarse timer. A host that is held up for longer loses frames, as it would on real hardware. */
const CATCH_UP_MS = 35;

/** Plays a simulated bridge in real time: bytes go in, and each reply comes out no sooner than the wire would bring it. */
export class BridgePort {
  private readonly due: Emission[] = [];
  private timer?: NodeJS.Timeout;
  /** When the reply that the host is now answering was due. */
  private replayingAt?: number;
  private closed = false;

  /**
   * `latency` is a round trip in milliseconds on top of the wire's own time, as USB or a network adds.
   *
   * A real reply wakes the host when it arrives, but a simulated one has to wait for a timer. With `catchUp`, for coarse
   * timers, each tick replays the exchanges since the last one, and `now` gives the time at which each was due.
   */
  constructor(
    private readonly bridge: SimulatedBridge,
    private readonly emit: (bytes: Buffer) => void,
    private readonly latency = 0,
    private readonly catchUp = false,
  ) {}

  now(): number {
    const now = monotonic();
    if (!this.catchUp) return now;
    return Math.max(now - CATCH_UP_MS, this.replayingAt ?? Math.min(now, this.nextAt));
  }

  write(bytes: Buffer): void {
    if (this.closed) return;
    this.due.push(...this.bridge.receive(bytes, this.now() + this.latency / 2));
    this.schedule();
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
  }

  private get nextAt(): number {
    return this.due.length > 0 ? this.due[0].at + this.latency / 2 : Infinity;
  }

  private schedule(): void {
    if (this.timer || this.closed || this.due.length === 0) return;
    this.timer = setTimeout(() => this.deliver(), Math.max(1, Math.round(this.nextAt - monotonic())));
  }

  private deliver(): void {
    this.replayingAt = undefined;
    while (!this.closed && this.nextAt <= monotonic()) {
      this.replayingAt = this.nextAt;
      this.emit((this.due.shift() as Emission).bytes);
      // The host gets a turn to answer before the next reply.
      if (this.catchUp) return void setImmediate(() => this.deliver());
    }
    this.timer = undefined;
    this.schedule();
  }
}
