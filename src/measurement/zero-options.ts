import { property } from '../options/fields';
import { FULL_SCALE_COUNTS } from '../protocol/registers';

/** How far, in counts, the zero may follow drift in all. */
export const DRIFT_LIMIT = FULL_SCALE_COUNTS / 10;
export const MAX_TARE_RULE = { min: 0, max: 1023 };
export const AUTO_ZERO_RULE = { min: 0, max: Math.floor(DRIFT_LIMIT) };

/** Both are in counts. */
export interface ZeroOptions {
  maxTare: number;
  /** 0 is off. */
  autoZero: number;
}

export function parseZeroOptions(given: Record<string, unknown>): ZeroOptions {
  return {
    maxTare: property.optionalNumber('maxTare', given.maxTare, MAX_TARE_RULE) ?? Infinity,
    autoZero: property.optionalNumber('autoZero', given.autoZero, AUTO_ZERO_RULE) ?? 0,
  };
}
