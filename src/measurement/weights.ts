import { input } from '../options/fields';
import { FULL_SCALE_COUNTS } from '../protocol/registers';
import { toForce, type Unit } from './force';

/** Each unit of a weight, and the force that one of it makes under standard gravity. */
const FORCE_UNITS = { g: 'gf', kg: 'kgf', lb: 'lbf', N: 'N' } satisfies Record<string, Unit>;

/** A known weight as it was typed, in newtons. */
export function weightInNewtons(amount: unknown, unit: unknown): number {
  const chosen = input.choice('The unit', unit, Object.keys(FORCE_UNITS) as (keyof typeof FORCE_UNITS)[]);
  const perNewton = toForce(FULL_SCALE_COUNTS, { fsr: 1, unit: FORCE_UNITS[chosen] });
  return Number((input.number('The weight', amount, { above: 0, max: 1e6 }) / perNewton).toPrecision(6));
}
