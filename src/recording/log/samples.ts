import { toCounts } from '../../measurement/force';
import { topicOf } from '../../measurement/topics';
import { trustOf } from '../../measurement/trust';
import { input, isRecord } from '../../options/fields';
import type { Range } from '../../protocol/registers';

const BATCH_LIMIT = 100_000;
/** Up to the year 9000, so that a date always has four digits. */
const TIME_RULE = { min: 0, max: Date.UTC(9000, 0) };
const NEWTONS_RULE = { min: -1e12, max: 1e12 };
const FULL_SCALE_RULE = { above: 0 };
/** For forces that come without a range, such as a sum. Any range that holds the forces gives them back exactly. */
const NOMINAL_FSR = 100;

/** What tells one series of files from another. */
export interface Source {
  topic: string;
  address?: number;
  /** Set when the values are newtons. */
  fsr?: number;
}

/** What came between a sample and the row above it. */
export interface Gap {
  /** Frames that never reached the log. */
  missed: number;
  /** Frames that did, and could not be written. */
  unwritten: number;
  paused: boolean;
  zeroMoved: boolean;
}

export interface Sample {
  /** Epoch milliseconds. */
  time: number;
  value: number;
  range: Range;
  gap: Gap;
}

export const NO_GAP: Gap = { missed: 0, unwritten: 0, paused: false, zeroMoved: false };

export function joinGaps(a: Gap, b: Gap): Gap {
  return {
    missed: a.missed + b.missed,
    unwritten: a.unwritten + b.unwritten,
    paused: a.paused || b.paused,
    zeroMoved: a.zeroMoved || b.zeroMoved,
  };
}

/** The gap that these samples leave when they are not written. */
export function gapOf(samples: Sample[]): Gap {
  return samples.reduce((sum, { gap }) => joinGaps(sum, gap), { ...NO_GAP, unwritten: samples.length });
}

interface Item {
  field: string;
  frame: Record<string, unknown>;
  value: unknown;
  unit: unknown;
}

function itemsOf({ payload, frame, unit }: Record<string, unknown>): Item[] {
  if (!Array.isArray(payload))
    return [{ field: 'msg.payload', frame: isRecord(frame) ? frame : {}, value: payload, unit }];
  if (payload.length === 0 || payload.length > BATCH_LIMIT)
    throw input.refuse('msg.payload', payload, `a number, or an array of 1 to ${BATCH_LIMIT} frames`);
  return Array.from(payload, (item: unknown, i) => {
    if (!isRecord(item)) throw input.refuse(`msg.payload[${i}]`, item, 'a frame');
    const field = item.value === undefined ? 'counts' : 'value';
    return {
      field: `msg.payload[${i}].${field}`,
      frame: item,
      value: item[field],
      unit: field === 'value' ? (item.unit ?? unit) : undefined,
    };
  });
}

/** The format knows counts and newtons only, so a force in another unit is recorded as its frame's counts. */
function valueOf({ field, frame, value, unit }: Item): number {
  if (unit === 'N') return input.number(field, value, NEWTONS_RULE);
  if (unit === undefined || unit === 'counts') return toCounts(field, value, 'counts');
  if (frame.counts === undefined) throw input.refuse('The unit', unit, 'N: a recording holds newtons or counts');
  return toCounts("A frame's counts", frame.counts, 'counts');
}

/** In few digits and without an exponent, as a header needs it. */
function fsrOf(msg: Record<string, unknown>): number {
  const fsr =
    input.optionalNumber('msg.fullScale', msg.fullScale, FULL_SCALE_RULE) ??
    input.optionalNumber('msg.fsr', msg.fsr, FULL_SCALE_RULE) ??
    NOMINAL_FSR;
  return Number(Math.min(Math.max(fsr, 0.001), NEWTONS_RULE.max).toPrecision(6));
}

/** One sensor's samples, and the frame of each. */
export interface Batch {
  source: Source;
  samples: Sample[];
  frames: Record<string, unknown>[];
}

/** A message's samples, by sensor. It is checked whole, so that a bad one leaves no trace. */
export function samplesOf(msg: Record<string, unknown>, now: number): Map<string, Batch> {
  const topic = topicOf(msg.topic);
  const sensors = new Map<string, Batch>();
  for (const item of itemsOf(msg)) {
    const { frame } = item;
    const { missed, zeroMoved, range } = trustOf(frame);
    const source = {
      topic,
      address: typeof frame.address === 'number' ? frame.address : undefined,
      fsr: item.unit === 'N' ? fsrOf(msg) : undefined,
    };
    const key = `${source.address} ${source.fsr} ${topic}`;
    const sensor = sensors.get(key) ?? { source, samples: [], frames: [] };
    sensors.set(key, sensor);
    sensor.frames.push(frame);
    sensor.samples.push({
      time: input.optionalNumber("A frame's timestamp", frame.timestamp, TIME_RULE) ?? now,
      value: Number(valueOf(item).toPrecision(12)),
      range,
      gap: missed > 0 || zeroMoved ? { ...NO_GAP, missed, zeroMoved } : NO_GAP,
    });
  }
  return sensors;
}
