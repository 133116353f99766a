import { isRecord } from '../options/fields';
import { topicOf, Topics } from './topics';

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

/** Gives the frames behind each interval's value, for a node that wants every frame. */
export class SpanFrames {
  /** The topics whose payloads the flow changes. A changed value can equal the old one by chance, as 0 does. */
  private readonly altered = new Topics(() => ({ is: false }));

  /** None if the message has no span, or if its frames are no longer on the payload's scale. */
  of(message: Record<string, unknown>): Span['frames'] | undefined {
    const span = Array.isArray(message.payload) ? undefined : spanOf(message);
    if (!span) return undefined;
    const altered = this.altered.get(topicOf(message.topic));
    altered.is ||= span.payload !== message.payload;
    return altered.is ? undefined : span.frames;
  }
}
