/** After a stall of Node-RED, timers fire before the readings that waited are read. So a timer looks twice. */
const SECOND_LOOK_MS = 30;

/** Calls back when it has not been fed for a while. */
export class SilenceTimer {
  private timer?: NodeJS.Timeout;

  constructor(private readonly timeout: number, private readonly onSilence: () => void) {}

  feed(): void {
    this.stop();
    if (this.timeout === Infinity) return;
    this.timer = setTimeout(() => (this.timer = setTimeout(this.onSilence, SECOND_LOOK_MS)), this.timeout);
  }

  stop(): void {
    clearTimeout(this.timer);
  }
}
