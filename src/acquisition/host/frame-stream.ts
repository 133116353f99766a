import type { SingleTactError } from '../../errors';
import { Fifo } from '../fifo';
import type { Frame } from '../frame';
import { QUEUE_LIMIT } from '../messages';
import type { BusHost } from './bus-host';

export interface StreamOptions {
  /** With this, a fault is passed here and the stream resumes when it clears. Without it, a fault is thrown. */
  onError?: (error: SingleTactError) => void;
  /** Ends the stream. */
  signal?: AbortSignal;
}

/** Puts what a dropped frame had to tell into the frame after it. */
function absorb(dropped: Frame, next: Frame): void {
  if (dropped.zeroed) next.zeroed = true;
  if (dropped.restart) next.restart = true;
  next.missed = next.restart ? 0 : next.missed + dropped.missed + 1;
}

/** One address's frames for a `for await` loop. Past the limit, a slow loop loses the oldest, counted in `missed`. */
export async function* streamFrames(
  host: BusHost,
  address: number,
  { onError, signal }: StreamOptions,
): AsyncGenerator<Frame, void> {
  const frames = new Fifo<Frame>();
  const faults: SingleTactError[] = [];
  let wake = (): void => undefined;
  const nudge = (): void => wake();
  if (host.state === 'closed') throw host.fault;

  host.on('state', nudge);
  signal?.addEventListener('abort', nudge);
  const stop = host.listen(host.cursor(address), {
    frame(frame) {
      if (faults.length > 0 && !onError) return;
      frames.push(frame);
      if (frames.length > QUEUE_LIMIT) absorb(frames.shift() as Frame, frames.peek() as Frame);
      wake();
    },
    fault(error) {
      if (faults.length < QUEUE_LIMIT) faults.push(error);
      wake();
    },
    warning: (text) => process.emitWarning(text, 'SingleTactWarning'),
  });
  try {
    while (!signal?.aborted) {
      if (onError) faults.splice(0).forEach((fault) => onError(fault));
      if (frames.length > 0) yield frames.shift() as Frame;
      else if (faults.length > 0) throw faults[0];
      else if ((host.state as string) === 'closed') return;
      else await new Promise<void>((resolve) => (wake = resolve));
    }
  } finally {
    stop();
    host.off('state', nudge);
    signal?.removeEventListener('abort', nudge);
  }
}
