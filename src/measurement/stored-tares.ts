import { isRecord, property } from '../options/fields';
import { isRoster, type Stay } from './lineage';

export interface StoredCounts {
  topic: string;
  address?: number;
  counts: number;
}

/** How tares are stored. Later versions of the package must go on reading this. */
export interface StoredTares {
  version: 1;
  tares: StoredCounts[];
  /** How far `autoZero` has followed. */
  drifts?: StoredCounts[];
  /** Which sensors were heard side by side. Version 0.1.0 did not save it. */
  sensors?: Stay[];
}

function isList(list: unknown): list is StoredCounts[] {
  return (
    Array.isArray(list) &&
    list.every((item) => isRecord(item) && typeof item.topic === 'string' && Number.isFinite(item.counts))
  );
}

export function readStoredTares(stored: unknown): Required<StoredTares> {
  const { version, tares, drifts = [], sensors = [] } = isRecord(stored) ? stored : ({} as Record<string, unknown>);
  if (version === 1 && isList(tares) && isList(drifts) && isRoster(sensors)) return { version, tares, drifts, sensors };
  throw property.error(
    'The stored tares are damaged, or come from a later version of this package. Tare again, or send msg.tare = false.',
  );
}
