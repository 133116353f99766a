import { Continuity } from '../../measurement/continuity';
import type { Frames, PublishedFrame } from './topics';

function sum(frames: PublishedFrame[], each: number): number {
  return frames.reduce((total, { missed }) => total + missed + each, 0);
}

/** Packs one sensor's frames. Those that cannot be sent are not kept: the next payload has them in `missed`. */
export class FramePacker {
  private readonly continuity = new Continuity();
  private waiting: PublishedFrame[] = [];
  private total = 0;
  /** What the subscribers have not been told yet. */
  private untold: Pick<PublishedFrame, 'missed' | 'restart' | 'zeroed'> = { missed: 0 };

  get size(): number {
    return this.waiting.length;
  }

  add(frames: PublishedFrame[]): void {
    for (const frame of frames) this.waiting.push({ ...frame, missed: this.continuity.missedBefore({ ...frame }) });
  }

  /** `send` returns whether it did. */
  flush(send: (payload: Omit<Frames, 'unit'>) => boolean): void {
    const frames = this.waiting;
    if (frames.length === 0) return;
    this.waiting = [];
    this.total += sum(frames, 1);
    const [first] = frames;
    first.missed += this.untold.missed;
    first.restart ??= this.untold.restart;
    first.zeroed ??= this.untold.zeroed;

    const unsent = send({ missed: sum(frames, 0), total: this.total, frames }) ? [] : frames;
    this.untold = {
      missed: sum(unsent, 1),
      restart: unsent.find(({ restart }) => restart)?.restart,
      zeroed: unsent.find(({ zeroed }) => zeroed)?.zeroed,
    };
  }
}
