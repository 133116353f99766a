/** A band around the shape of good presses. docs/envelopes.md has the method. */
import { fromJson, input, isRecord, unbuffered } from '../../../options/fields';
import type { CurvePoint } from '../../press/curve';
import { clamp, durationOf, levelAt, place, type Placement } from './fit';
import { BAND_POINTS, enclose, ENVELOPE_VERSION, mostUsualFirst } from './learn';
import type { BandPoint } from '../../result';

const DEFAULTS = { presses: 10, margin: 5 };
const PRESSES_RULE = { min: 3, max: 50, integer: true };
const MARGIN_RULE = { min: 1, max: 30 };
/** A taught press is odd if it lies outside an envelope of the more usual ones with this many times the margin. */
const ODD_MARGINS = 1.6;

export interface Span {
  min: number;
  max: number;
}

/** This is stored as it is. Later versions of the package must go on reading it. */
export interface Envelope {
  version: typeof ENVELOPE_VERSION;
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
}

/** Reads a `msg.teach` that asks for teaching. `margin` is in percent. */
export function parseTeach(given: unknown): { presses: number; margin: number } {
  const text = unbuffered(given);
  if (text === true || (typeof text === 'string' && text.trim().toLowerCase() === 'true')) return { ...DEFAULTS };
  if (!isRecord(fromJson(given)))
    throw input.refuse('msg.teach', text, 'true, false, or an object with any of presses, margin');
  const { presses, margin } = input.record('msg.teach', given, ['presses', 'margin']);
  return {
    presses: input.optionalNumber('msg.teach.presses', presses, PRESSES_RULE) ?? DEFAULTS.presses,
    margin: input.optionalNumber('msg.teach.margin, in percent,', margin, MARGIN_RULE) ?? DEFAULTS.margin,
  };
}

/** The band from the press's start on, so that a chart needs no time before 0. */
function bandOf({ low, high }: Envelope, { from, to, size }: Placement): BandPoint[] {
  const pointAt = (time: number): BandPoint => {
    const share = (time - from) / (to - from);
    return { time, low: size * levelAt(low, share), high: size * levelAt(high, share) };
  };
  const times = low.map((_, i) => from + ((to - from) * i) / (low.length - 1));
  const start = pointAt(0);
  return [{ ...start, low: Math.min(0, start.low) }, ...times.filter((time) => time > 0).map(pointAt)];
}

/** The first reading cannot be too low, as it may lie anywhere on a steep flank. The closing one may undershoot, and is left out. */
function furthestOutside(
  { low, high }: Envelope,
  { from, to, size }: Placement,
  curve: CurvePoint[],
): CurvePoint | undefined {
  let furthest: CurvePoint | undefined;
  let most = 0;
  for (let i = 0; i < curve.length - 1; i++) {
    const { time, value } = curve[i];
    const share = (time - from) / (to - from);
    const under = i === 0 ? 0 : size * levelAt(low, share) - value;
    const excess = Math.max(under, value - size * levelAt(high, share));
    if (excess <= most) continue;
    most = excess;
    furthest = curve[i];
  }
  return furthest;
}

/** The force came off between the last two readings, so a press is only too long or too short if it is so by both. */
function outOfTime({ min, max }: Span, curve: CurvePoint[]): CurvePoint | undefined {
  if (durationOf(curve) < min) return curve[curve.length - 1];
  return curve.find(({ time }, i) => time > max && i < curve.length - 1);
}

/** Holds a press against an envelope. The band is on the curve's time axis. */
export function checkEnvelope(envelope: Envelope, curve: CurvePoint[]): { violation?: CurvePoint; band: BandPoint[] } {
  const { duration, size, shape, play } = envelope;
  const mistimed = outOfTime(duration, curve);
  const usual = { from: 0, to: (duration.min + duration.max) / 2, size: (size.min + size.max) / 2 };
  if (mistimed) return { violation: { ...mistimed }, band: bandOf(envelope, usual) };

  const fitted = place(shape, curve, { ...usual, to: Math.max(1, durationOf(curve)) }, play);
  const placement = { ...fitted, size: clamp(fitted.size, size.min, size.max) };
  const violation = furthestOutside(envelope, placement, curve);
  return { ...(violation && { violation: { ...violation } }), band: bandOf(envelope, placement) };
}

/**
 * Learns from the curves of good presses. `margin` is in percent. An odd one among them, such as a bump or a faulty
 * part with a good peak, is left out: it would open the band to its like.
 */
export function learnEnvelope(curves: CurvePoint[][], margin: number): Envelope {
  const usual = mostUsualFirst(curves).slice(0, Math.floor(curves.length / 2) + 1);
  const wide = enclose(usual, ODD_MARGINS * margin);
  return enclose(
    curves.filter((curve) => usual.includes(curve) || !checkEnvelope(wide, curve).violation),
    margin,
  );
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

/** A stored envelope, or undefined when it is damaged or of a later version. */
export function readEnvelope(stored: unknown): Envelope | undefined {
  if (!isRecord(stored) || stored.version !== ENVELOPE_VERSION) return undefined;
  const { duration, size, play, shape, low, high } = stored;
  if (!isSpan(duration) || !isSpan(size) || !isAmount(play) || !isLevels(shape) || !isLevels(low) || !isLevels(high))
    return undefined;
  const ordered = shape.every((level, i) => low[i] <= level && level <= high[i]);
  return ordered ? { version: ENVELOPE_VERSION, duration, size, play, shape, low, high } : undefined;
}
