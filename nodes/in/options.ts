import type { Reducer } from '../../src/acquisition/host/intervals';
import { parseAddresses } from '../../src/options/addresses';
import { property } from '../../src/options/fields';

const REDUCERS: Reducer[] = ['last', 'mean', 'min', 'max'];
const MODES = ['frame', 'interval', 'batch', 'request'] as const;
export type Mode = (typeof MODES)[number];

export interface InOptions {
  addresses: number[];
  mode: Mode;
  interval: number;
  reduce: Reducer;
  topicOf(address: number): string;
}

/** A batch is held in memory until it is sent, so it has the shorter limit. */
export function parseInterval(mode: unknown, interval: unknown): number {
  if (mode === 'frame' || mode === 'request') return 0;
  return property.optionalNumber('interval', interval, { min: 1, max: mode === 'batch' ? 60_000 : 86_400_000 }) ?? 100;
}

export function parseInOptions(given: Record<string, unknown>): InOptions {
  const mode = property.choice('mode', given.mode, MODES, 'interval');
  const topic = property.optionalText('topic', given.topic) ?? 'singletact/{address}';
  return {
    addresses: parseAddresses('address', given.address),
    mode,
    interval: parseInterval(mode, given.interval),
    reduce: mode === 'interval' ? property.choice('reduce', given.reduce, REDUCERS, 'last') : 'last',
    topicOf: (address) => topic.replaceAll('{address}', String(address)),
  };
}
