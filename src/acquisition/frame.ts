import type { Range } from '../protocol/registers';

export interface Frame {
  address: number;
  /** The board's 16-bit frame index. */
  index: number;
  /** When it was read, in epoch milliseconds with fractions. */
  timestamp: number;
  /** The output: up to 1022 on a calibrated board, and 1310 on another. While that has wrapped, its last high value. */
  raw: number;
  /** `raw` less 255. Full scale is 512. */
  counts: number;
  range: Range;
  /** Frames that the board made since the last one delivered, and that were not delivered. */
  missed: number;
  /** The board's counter started over, so its zero may have moved. */
  restart?: true;
  /** The first frame after a settings write, a tare, or the second zero of a board that has just started, so its zero may have moved. */
  zeroed?: true;
}

/** A frame as it leaves the acquisition process. */
export interface Sample {
  address: number;
  index: number;
  raw: number;
  /** On the monotonic clock. */
  time: number;
}
