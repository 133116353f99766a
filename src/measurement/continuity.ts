import { INDEX_WRAP, indexDistance } from '../protocol/registers';
import { trustOf } from './trust';

const PACE_WEIGHT = 0.1;
/** By how much a frame's time may be off. */
const JITTER_MS = 100;

/** Follows one sensor's frames, and counts those that did not get here: at the board, or in a flow that drops messages. */
export class Continuity {
  private last?: { index: number; time: number };
  /** The usual ms from one frame to the next. */
  private pace?: number;

  /** How many frames are missing before this one. A frame without an index is taken at its word. */
  missedBefore(frame: Record<string, unknown>): number {
    const { last } = this;
    const { missed } = trustOf(frame);
    const { index, timestamp: time } = frame;
    this.last = typeof index === 'number' && typeof time === 'number' ? { index, time } : undefined;
    if (!last || !this.last || this.last.time <= last.time || frame.restart === true) return missed;

    const [distance, elapsed] = [indexDistance(last.index, this.last.index), this.last.time - last.time];
    if (distance > missed + 1) return Math.max(missed, this.framesIn(distance, elapsed) - 1);
    const pace = elapsed / (missed + 1);
    this.pace = (this.pace ?? pace) * (1 - PACE_WEIGHT) + pace * PACE_WEIGHT;
    return missed;
  }

  /** The index may have wrapped among the dropped frames, or the board restarted. The time tells. */
  private framesIn(distance: number, elapsed: number): number {
    if (this.pace === undefined) return distance;
    const byTime = Math.round(elapsed / this.pace);
    if (distance > 2 * byTime + JITTER_MS / this.pace) return byTime;
    return distance + INDEX_WRAP * Math.max(0, Math.round((byTime - distance) / INDEX_WRAP));
  }

  /** The frames up to the next one were left out on purpose. */
  forget(): void {
    this.last = undefined;
  }
}
