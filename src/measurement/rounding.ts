/** Rounding is for people. A rounded force keeps its exact value beside it, for whatever judges or sums it. */
import { property, unbuffered } from '../options/fields';

const DECIMALS_RULE = { min: 0, max: 15, integer: true };

/** `auto` is the fewest that still tell one count from the next. */
export type Decimals = number | 'auto';

/** What stands beside a rounded force, in its frame or its message. */
export interface Unrounded {
  unrounded: number;
  decimals: number;
}

export function parseDecimals(value: unknown): Decimals | undefined {
  if (String(unbuffered(value)).trim().toLowerCase() === 'auto') return 'auto';
  return property.optionalNumber('decimals', value, DECIMALS_RULE);
}

/** The fewest decimals that show a change of `step`. */
export function decimalsFor(step: number): number {
  return Math.min(Math.max(Math.ceil(-Math.log10(step)), DECIMALS_RULE.min), DECIMALS_RULE.max);
}

export function round(value: number, decimals: number | undefined): number {
  // Adding 0 turns -0 into 0.
  return (decimals === undefined ? value : Number(value.toFixed(decimals))) + 0;
}

/** The force that `value` was rounded from. A value that the flow has changed since is taken as it is. */
export function exactOf<T>(value: T, { unrounded, decimals }: { unrounded?: unknown; decimals?: unknown }): T | number {
  if (typeof unrounded !== 'number' || typeof decimals !== 'number') return value;
  return decimals >= DECIMALS_RULE.min && decimals <= DECIMALS_RULE.max && round(unrounded, decimals) === value
    ? unrounded
    : value;
}
