import { exactOf } from '../../measurement/rounding';
import { type Span, spanOf } from '../../measurement/span';
import { type Trust, trustOf } from '../../measurement/trust';
import { input, isRecord } from '../../options/fields';

type Fields = Record<string, unknown>;

/** One value for a monitor, with what its frame says about it. */
export interface Reading extends Trust {
  value: number;
  /** Epoch milliseconds. */
  time: number;
  /** The time is a frame's own, not that of its arrival. */
  stamped: boolean;
  /** By how much the host's clock was set since the reading before. */
  clockStep?: number;
  /** For a value that stands for an interval: the highest of its frames, and the value on their scale. */
  hides?: { peak: number; shown: number };
  /** It lies below the release, but the force had not come off. */
  inDip?: true;
  /** For a sum: the ms for which one of its members has not moved by a count. */
  still?: number;
  raw?: number;
  index?: number;
  restart?: true;
  unit?: string;
  address?: number;
}

export interface ReadingsMessage {
  payload?: unknown;
  frame?: unknown;
  span?: unknown;
  unit?: unknown;
  unrounded?: unknown;
  decimals?: unknown;
}

function numberIn(value: unknown): number | undefined {
  return typeof value === 'number' ? value : undefined;
}

function toReading(field: string, value: unknown, frame: Fields, unit: unknown, now: number): Reading {
  const time = input.optionalNumber("A frame's timestamp", frame.timestamp);
  const { missed, zeroMoved, range } = trustOf(frame);
  return {
    value: input.number(field, value),
    time: time ?? now,
    stamped: time !== undefined,
    missed,
    zeroMoved,
    range,
    still: numberIn(frame.still),
    raw: numberIn(frame.raw),
    index: numberIn(frame.index),
    restart: frame.restart === true || undefined,
    unit: typeof unit === 'string' ? unit : undefined,
    address: numberIn(frame.address),
  };
}

function readingsOfFrames(field: string, frames: unknown[], unit: unknown, now: number): Reading[] {
  return Array.from(frames, (item: unknown, i) => {
    if (!isRecord(item)) throw input.refuse(`${field}[${i}]`, item, 'a frame');
    const value = item.value === undefined ? item.counts : exactOf(item.value, item);
    return toReading(
      Number.isFinite(value) ? field : `The value of ${field}[${i}]`,
      value,
      item,
      item.unit ?? unit,
      now,
    );
  });
}

/** A message's readings, whether it holds a number or an array of frames. */
export function readingsOf(message: ReadingsMessage, now: number): Reading[] {
  const { payload, frame, unit } = message;
  if (!Array.isArray(payload))
    return [toReading('msg.payload', exactOf(payload, message), isRecord(frame) ? frame : {}, unit, now)];
  if (payload.length === 0) throw input.refuse('msg.payload', payload, 'a number, or an array of one or more frames');
  return readingsOfFrames('msg.payload', payload, unit, now);
}

/** The readings behind an interval's value, if the message has them. */
export function spannedBy(
  message: ReadingsMessage,
  now: number,
): (Pick<Span, 'payload'> & { readings: Reading[] }) | undefined {
  const span = Array.isArray(message.payload) ? undefined : spanOf(message);
  return (
    span && {
      payload: exactOf(span.payload, message),
      readings: readingsOfFrames('msg.span.frames', span.frames, message.unit, now),
    }
  );
}
