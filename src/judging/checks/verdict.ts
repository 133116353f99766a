/** Holds a finished press against its limits, windows and envelope. */
import { limitsOf } from '../cycle/cycle-options';
import type { Recipe } from '../cycle/recipes';
import type { CurvePoint } from '../press/curve';
import type { Press } from '../press/press';
import { isOffZero } from '../press/zero-watch';
import type { Reading } from '../readings/readings';
import type { CycleResult, Doubt, Failure } from '../result';
import { checkEnvelope, type Envelope, idOf } from './envelope/envelope';

/** What holds for one press, from its start to its verdict. */
export interface Terms {
  recipe: Recipe;
  part?: string;
  /** The id of a cycle by signal. */
  cycle?: number;
  setup?: boolean;
  /** Why no press can pass, whatever it is like. */
  barred?: Doubt;
  envelope?: Envelope;
  /** Is given every point of the press, if that turns out good. */
  learn?: (curve: CurvePoint[]) => void;
}

interface Fault {
  reason: Failure;
  violation?: CurvePoint;
}

/** An envelope knows how many hits a good press has, and a signal says itself where a part ends. */
function isDoubleHit({ hits, options }: Press, { envelope, learn, cycle }: Terms): boolean {
  return hits > 1 && options.settle > 0 && !envelope && !learn && cycle === undefined;
}

function faultOf(press: Press, terms: Terms): Fault | undefined {
  const { options, first, peak, duration, last, outsideWindow } = press;
  if (!first || !peak) return { reason: 'peak too low' };
  if (peak.value > options.high) return { reason: 'peak too high' };
  if (duration > options.maxDuration) return { reason: 'too long' };
  if (isDoubleHit(press, terms)) return { reason: 'double hit' };
  if (peak.value < options.low) return { reason: 'peak too low' };
  if (duration < options.minDuration) return { reason: 'too short', violation: last };
  return outsideWindow && { reason: 'outside window', violation: outsideWindow };
}

/** A force that is too high or too long for a reading past the range is so for the true one. */
function doubtOf(press: Press, { barred }: Terms, failure: Failure | undefined): Doubt | undefined {
  const { doubted, rest, options } = press;
  if (barred ?? doubted) return barred ?? doubted;
  if (rest !== null && isOffZero(rest, options)) return 'zero off';
  return failure === 'peak too high' || failure === 'too long' ? undefined : press.unseenPeak;
}

function labelsOf({ recipe, part, cycle, setup }: Terms): Pick<CycleResult, 'limits'> & Partial<CycleResult> {
  return {
    limits: limitsOf(recipe.options),
    ...(recipe.name !== undefined && { recipe: recipe.name }),
    ...(part !== undefined && { part }),
    ...(cycle !== undefined && { cycle }),
    ...(setup && { setup }),
  };
}

/** Whether it would be `ok`, leaving the envelope aside. */
export function looksGood(press: Press, terms: Terms): boolean {
  return !doubtOf(press, terms, undefined) && !faultOf(press, terms);
}

/** For a part, or a cycle, of which no reading was seen. */
export function unmeasured(
  reason: Doubt,
  start: number,
  terms: Terms,
  { unit = 'counts', address }: Partial<Reading> = {},
): CycleResult {
  return {
    verdict: 'unknown',
    reason,
    peak: null,
    peakAt: null,
    mean: null,
    impulse: null,
    start,
    duration: 0,
    frames: 0,
    missed: 0,
    unit,
    ...(address !== undefined && { address }),
    rest: null,
    ...labelsOf(terms),
  };
}

export function judge(press: Press, peak: Reading, terms: Terms): CycleResult {
  const { area, duration, trace, curve } = press;
  const { envelope } = terms;
  const shape = envelope && trace && trace.points.length > 1 ? checkEnvelope(envelope, trace.points) : undefined;
  const misshapen = envelope && (shape ? shape.violation : press.last);
  const fault = faultOf(press, terms) ?? (misshapen && { reason: 'outside envelope' as const, violation: misshapen });
  let doubt = doubtOf(press, terms, fault?.reason);
  // A press can teach without a name.
  if (!doubt && !fault && trace) terms.learn?.(trace.points);
  if (press.options.requirePart && terms.part === undefined) doubt ??= 'no part';
  return {
    verdict: doubt ? 'unknown' : fault ? 'nok' : 'ok',
    reason: doubt ?? fault?.reason ?? 'within limits',
    peak: peak.value,
    peakAt: peak.time,
    mean: duration > 0 ? area / duration : peak.value,
    impulse: area / 1000,
    start: (press.first ?? peak).time,
    duration,
    frames: press.frames,
    missed: press.missed,
    unit: peak.unit ?? 'counts',
    ...(peak.address !== undefined && { address: peak.address }),
    rest: press.rest,
    ...labelsOf(terms),
    ...(!doubt && fault?.violation && { violation: { ...fault.violation } }),
    ...(curve && { curve: curve.points }),
    ...(shape && { envelope: shape.band }),
    ...(envelope && { envelopeId: idOf(envelope) }),
  };
}
