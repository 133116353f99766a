import { monotonic } from '../../time';
import type { Sketch } from './sketch';

/** The USB chip of an UNO passes on what it has received this often. */
const UNO_FLUSH_MS = 4;

/** Plays a sketch in real time. It runs only when the port looks at it, and then catches up. */
export class SketchPort {
  private timer?: NodeJS.Timeout;
  private closed = false;

  constructor(
    private readonly sketch: Sketch,
    private readonly emit: (bytes: Buffer) => void,
  ) {}

  write(bytes: Buffer): void {
    if (this.closed) return;
    this.sketch.receive(bytes, monotonic());
    this.schedule();
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
  }

  private schedule(): void {
    if (this.timer || this.closed || this.sketch.idle) return;
    this.timer = setTimeout(() => {
      this.timer = undefined;
      // The next turn is set first, so that the time this one takes does not stretch the period.
      this.schedule();
      const bytes = this.sketch.runUntil(monotonic());
      if (bytes.length > 0) this.emit(bytes);
    }, UNO_FLUSH_MS);
  }
}
