import type { SingleTactError } from '../../errors';
import { rangeOf, ZERO_RAW } from '../../protocol/registers';
import type { Frame, Sample } from '../frame';
import { FrameTracker, type Step } from './frame-tracker';
import type { WallClock } from './wall-clock';

export interface Listener {
  /** For how many ms a frame may wait, to cross from the acquisition process with others. */
  patience?: number;
  /** `time` is the frame's time on the monotonic clock. */
  frame(frame: Frame, time: number): void;
  /** Called once for each spell without frames that a fault causes. */
  fault(error: SingleTactError): void;
  warning?(text: string): void;
}

/** What all users of one address share. */
export class Channel {
  readonly listeners = new Map<Cursor, Listener>();
  fault?: SingleTactError;
  warning?: string;
  /** How often the board was written, and how many of those writes some frame has been flagged for. */
  writes = 0;
  writesFlagged = 0;

  constructor(
    readonly address: number,
    readonly clock: WallClock,
  ) {}

  deliver(sample: Sample): void {
    this.fault = undefined;
    for (const [cursor, listener] of this.listeners) {
      for (const step of cursor.accept(sample)) listener.frame(cursor.toFrame(step), step.sample.time);
    }
  }
}

/** One consumer's place in a board's frames: `missed`, `restart` and `zeroed` all count from its own last frame. */
export class Cursor {
  private writes: number;
  /** The time of the first sample since a write. The tracker may still hold one from before it. */
  private writtenAt?: number;

  constructor(
    readonly channel: Channel,
    readonly tracker: Pick<FrameTracker, 'accept' | 'acceptNow'> = new FrameTracker(),
  ) {
    this.writes = channel.writesFlagged;
  }

  accept(sample: Sample): Step[] {
    if (this.writes !== this.channel.writes) this.writtenAt ??= sample.time;
    return this.tracker.accept(sample);
  }

  toFrame({ sample: { address, index, raw, time }, missed, restart, zeroed }: Step): Frame {
    const { channel } = this;
    const frame: Frame = {
      address,
      index,
      timestamp: channel.clock.toEpoch(time),
      raw,
      counts: raw - ZERO_RAW,
      range: rangeOf(raw),
      missed,
    };
    if (restart) frame.restart = true;
    if (zeroed) frame.zeroed = true;
    if (time < (this.writtenAt ?? time)) return frame;
    if (this.writes !== channel.writes) frame.zeroed = true;
    this.writtenAt = undefined;
    this.writes = channel.writesFlagged = channel.writes;
    return frame;
  }
}
