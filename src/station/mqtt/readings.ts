import { SpanFrames } from '../../measurement/span';
import { topicOf } from '../../measurement/topics';
import { input, isRecord } from '../../options/fields';
import { addressIn, type Source } from '../names';
import type { PublishedFrame } from './topics';

type Fields = Record<string, unknown>;

/** One sensor's frames from one message. */
export interface Run {
  source: Source;
  unit: string;
  frames: PublishedFrame[];
}

function isFrame({ address, timestamp, value, counts, missed }: Fields): boolean {
  return (
    (address === undefined || Number.isInteger(address)) &&
    Number.isFinite(timestamp) &&
    Number.isFinite(value ?? counts) &&
    Number.isInteger(missed)
  );
}

/** A frame that passed no convert node has only `counts`. */
function published({ index, timestamp, value, counts, missed, range, restart, zeroed, x, y }: Fields): PublishedFrame {
  const shown = range === 'valid' ? undefined : range;
  return { index, timestamp, value: value ?? counts, missed, range: shown, restart, zeroed, x, y } as PublishedFrame;
}

/** Finds the frames in a message of an in, convert or combine node, whatever its mode. */
export class ReadingsReader {
  private readonly spans = new SpanFrames();

  /** Undefined if the message is no reading. */
  read(msg: Fields): Run[] | undefined {
    const frames = this.framesOf(msg);
    if (!frames) return undefined;
    if (!frames.every((frame): frame is Fields => isRecord(frame) && isFrame(frame)))
      throw input.error(
        'This message has no sound frames. Wire an in, convert or combine node here, and no answers to queries.',
      );
    const topic = topicOf(msg.topic);
    return [...new Set(frames.map(({ address }) => address as number | undefined))].map((address) => {
      const own = frames.filter((frame) => frame.address === address);
      return {
        source: { topic, address: address ?? addressIn(topic) },
        unit: typeof own[0].unit === 'string' ? own[0].unit : 'counts',
        frames: own.map(published),
      };
    });
  }

  private framesOf(msg: Fields): unknown[] | undefined {
    const { payload, frame, unit } = msg;
    if (Array.isArray(payload)) return Array.from(payload);
    // A value from the analog output has a unit, but no frame and so no time of its own.
    const isAnalog = typeof unit === 'string' && !(isRecord(frame) && 'timestamp' in frame);
    const value = typeof payload === 'string' && payload.trim() !== '' ? Number(payload) : payload;
    if (typeof value !== 'number' || !(isRecord(frame) || isAnalog)) return undefined;
    const own = { ...(isAnalog && { timestamp: Date.now(), missed: 0 }), ...(isRecord(frame) && frame) };
    return this.spans.of(msg) ?? [{ ...own, value, unit }];
  }
}
