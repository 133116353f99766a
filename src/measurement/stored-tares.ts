import { isRecord, property } from '../options/fields';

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
}

function isList(list: unknown): list is StoredCounts[] {
  return (
    Array.isArray(list) &&
    list.every((item) => isRecord(item) && typeof item.topic === 'string' && Number.isFinite(item.counts))
  );
}

export function readStoredTares(stored: unknown): Required<StoredTares> {
  const { version, tares, drifts = [] } = isRecord(stored) ? stored : ({} as Record<string, unknown>);
  if (version === 1 && isList(tares) && isList(drifts)) return { version, tares, drifts };
  throw property.error(
    'The stored tares are damaged, or come from a later version of this package. Tare again, or send msg.tare = false.',
  );
}
