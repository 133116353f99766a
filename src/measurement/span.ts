import { isRecord } from '../options/fields';

/** The frames that an interval's message stands for. One value per interval can hide a peak, and they cannot. */
export interface Span {
  /** The message's payload as it was sent. Once a flow has changed that, the frames are no longer on its scale. */
  payload: number;
  frames: Record<string, unknown>[];
}

/** A flow's own `msg.span` is none. */
export function spanOf({ frame, span }: { frame?: unknown; span?: unknown }): Span | undefined {
  if (!isRecord(frame) || !isRecord(span)) return undefined;
  const { payload, frames } = span;
  const hasFrames = Array.isArray(frames) && frames.length > 0 && Array.from(frames).every(isRecord);
  return typeof payload === 'number' && hasFrames ? { payload, frames } : undefined;
}
