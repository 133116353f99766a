/** An envelope as it is stored. Later versions of the package must go on reading every version of it. */
import { createHash } from 'node:crypto';
import { isRecord } from '../../../options/fields';

export const BAND_POINTS = 100;
export const MEAN_POINTS = 21;

export interface Span {
  min: number;
  max: number;
}

export interface Envelope {
  /** Version 2 added `means`. */
  version: 1 | 2;
  /** In ms. */
  duration: Span;
  /** The force that a level of 1 may stand for. */
  size: Span;
  /** How many ms each end of the shape may lie from that end of a press. */
  play: number;
  /** Levels at even steps from the start of a press to its end, like `low` and `high`. The peak is near 1. */
  shape: number[];
  low: number[];
  high: number[];
  /** The force, averaged around each of some even steps from the start to the end. It is not scaled by the size. */
  means?: Span[];
}

function isAmount(value: unknown): value is number {
  return typeof value === 'number' && Number.isFinite(value) && value >= 0;
}

function isSpan(value: unknown): value is Span {
  return isRecord(value) && isAmount(value.min) && isAmount(value.max) && value.min < value.max;
}

function isLevels(value: unknown): value is number[] {
  return Array.isArray(value) && value.length === BAND_POINTS && Array.from(value).every(Number.isFinite);
}

function isMeans(value: unknown): value is Span[] {
  return Array.isArray(value) && value.length === MEAN_POINTS && Array.from(value).every(isSpan);
}

/** A stored envelope, or undefined when it is damaged or of a later version. */
export function readEnvelope(stored: unknown): Envelope | undefined {
  if (!isRecord(stored)) return undefined;
  const { version, duration, size, play, shape, low, high, means } = stored;
  if (!isSpan(duration) || !isSpan(size) || !isAmount(play)) return undefined;
  if (!isLevels(shape) || !isLevels(low) || !isLevels(high)) return undefined;
  if (!shape.every((level, i) => low[i] <= level && level <= high[i])) return undefined;
  const band = { duration, size, play, shape, low, high };
  if (version === 1 && means === undefined) return { version, ...band };
  return version === 2 && isMeans(means) ? { version, ...band, means } : undefined;
}

const ids = new WeakMap<Envelope, string>();

/** Eight hex digits that follow from all that an envelope judges by, so they are the same wherever it is loaded. */
export function idOf(envelope: Envelope): string {
  let id = ids.get(envelope);
  if (id === undefined) {
    const { duration, size, play, shape, low, high, means = [] } = envelope;
    const spans = [duration, size, ...means].map(({ min, max }) => [min, max]);
    const text = JSON.stringify([spans, play, shape, low, high]);
    id = createHash('sha256').update(text).digest('hex').slice(0, 8);
    ids.set(envelope, id);
  }
  return id;
}
