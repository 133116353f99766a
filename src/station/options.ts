import { property } from '../options/fields';

export const ACTIONS = [
  'store',
  'find',
  'get',
  'stats',
  'trend',
  'events',
  'export',
  'reset',
  'backup',
  'restore',
] as const;
export type Action = (typeof ACTIONS)[number];

/** Escaped, the longest name still fits a file name of 255 bytes. */
const NAME_LIMIT = 64;
export const RETENTION_RULE = { min: 1 };

export interface Retention {
  keepDays: number;
  maxMegabytes: number;
}

export interface StationOptions extends Retention {
  name: string;
  folder?: string;
}

export function parseStationName(value: unknown): string {
  const name = property.optionalText('name', value) ?? 'station1';
  if (name.length > NAME_LIMIT || /\p{C}/u.test(name))
    throw property.refuse('name', value, `printable text of at most ${NAME_LIMIT} characters`);
  return name;
}

export function parseStationOptions(given: Record<string, unknown>): StationOptions {
  return {
    name: parseStationName(given.name),
    folder: property.optionalText('folder', given.folder),
    keepDays: property.optionalNumber('keepDays', given.keepDays, RETENTION_RULE) ?? 365,
    maxMegabytes: property.optionalNumber('maxMegabytes', given.maxMegabytes, RETENTION_RULE) ?? 1024,
  };
}
