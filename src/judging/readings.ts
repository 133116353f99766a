import { hasNewZero } from '../measurement/trust';
import { input, isRecord } from '../options/fields';

/** One value for a monitor, with what its frame says about it. */
export interface Reading {
  value: number;
  /** Epoch milliseconds. */
  time: number;
  /** By how much the host's clock was set since the reading before. */
  clockStep?: number;
  missed: number;
  zeroMoved: boolean;
  saturated: boolean;
  unit?: string;
  address?: number;
}

/** A monitor's rule for one sensor. It has no timers: whoever feeds it says when readings have stopped. */
export interface Judge<Result> {
  add(reading: Reading): Result[];
  stopped(time: number): Result[];
}

function toReading(field: string, value: unknown, frame: Record<string, unknown>, unit: unknown, now: number): Reading {
  return {
    value: input.number(field, value),
    time: input.optionalNumber('A frame\'s timestamp', frame.timestamp) ?? now,
    missed: input.optionalNumber('A frame\'s missed', frame.missed, { min: 0 }) ?? 0,
    zeroMoved: hasNewZero(frame),
    saturated: frame.range === 'saturated',
    unit: typeof unit === 'string' ? unit : undefined,
    address: typeof frame.address === 'number' ? frame.address : undefined,
  };
}

/** A message's readings, whether it holds a number or an array of frames. */
export function readingsOf({ payload, frame, unit }: { payload?: unknown; frame?: unknown; unit?: unknown }, now: number): Reading[] {
  if (!Array.isArray(payload)) return [toReading('msg.payload', payload, isRecord(frame) ? frame : {}, unit, now)];
  if (payload.length === 0) throw input.refuse('msg.payload', payload, 'a number, or an array of one or more frames');
  return Array.from(payload, (item: unknown, i) => {
    if (!isRecord(item)) throw input.refuse(`msg.payload[${i}]`, item, 'a frame');
    return toReading(`The value of msg.payload[${i}]`, item.value === undefined ? item.counts : item.value, item, item.unit ?? unit, now);
  });
}
