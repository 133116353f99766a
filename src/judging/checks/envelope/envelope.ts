/** A band around the shape of good presses: what the rest of judging uses of it. The README beside it has the method. */
import { fromJson, input, isRecord, unbuffered } from '../../../options/fields';

export { checkEnvelope } from './check';
export { type Envelope, idOf, readEnvelope } from './format';
export { learnEnvelope } from './learn';
export { type Review, reviewOf } from './review';

const DEFAULTS = { presses: 10, margin: 5 };
const PRESSES_RULE = { min: 3, max: 50, integer: true };
const MARGIN_RULE = { min: 1, max: 30 };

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
