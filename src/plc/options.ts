import { property } from '../options/fields';
import { WORD_ORDERS, type WordOrder } from './words';

export const TIMEOUT_RULE = { min: 0, max: 3_600_000 };

export interface PlcOptions {
  /** For how many ms the PLC's heartbeat may stand still. 0 is for ever. */
  timeout: number;
  wordOrder: WordOrder;
}

export function parsePlcOptions(given: Record<string, unknown>): PlcOptions {
  return {
    timeout: property.optionalNumber('timeout', given.timeout, TIMEOUT_RULE) ?? 3000,
    wordOrder: property.choice('wordOrder', given.wordOrder, WORD_ORDERS, 'high'),
  };
}
