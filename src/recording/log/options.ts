import { property } from '../../options/fields';

const ROTATIONS = ['hour', 'day'] as const;
export const KEEP_DAYS_RULE = { above: 0 };
export const MEGABYTES_RULE = { min: 0.01 };

export type Rotation = (typeof ROTATIONS)[number];

export interface LogOptions {
  folder?: string;
  rotate: Rotation;
  keepDays: number;
  maxMegabytes: number;
}

export function parseLogOptions(given: Record<string, unknown>): LogOptions {
  return {
    folder: property.optionalText('folder', given.folder),
    rotate: property.choice('rotate', given.rotate, ROTATIONS, 'hour'),
    keepDays: property.optionalNumber('keepDays', given.keepDays, KEEP_DAYS_RULE) ?? 30,
    maxMegabytes: property.optionalNumber('maxMegabytes', given.maxMegabytes, MEGABYTES_RULE) ?? 1024,
  };
}
