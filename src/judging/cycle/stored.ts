/** What a monitor saves. Later versions of the package must go on reading this. */
import { SingleTactError } from '../../errors';
import { isRoster, type Stay } from '../../measurement/lineage';
import { isRecord } from '../../options/fields';
import { type Envelope, parseTeach, readEnvelope } from '../checks/envelope/envelope';
import type { Part } from './parts';
import type { Lesson } from './teaching';

export const RECIPES_REMEDY = 'Choose a recipe, or send msg.recipe = null, and teach its envelopes again.';

export const GUARDS_REMEDY = 'Check the last parts, and send msg.acknowledge = true.';

export interface SensorId {
  topic: string;
  address?: number;
}

export interface StoredRecipes {
  /** By topic; the empty one is for all others. `choice` is a `msg.recipe`. */
  chosen: { topic: string; choice: unknown; refusal?: string }[];
  taught: (SensorId & { envelopes: { key: string; envelope: Envelope }[]; lesson?: Lesson })[];
  /** Which sensors were heard side by side. Version 0.1.0 saved neither these, nor `listed`, nor `sent`. */
  sensors?: Stay[];
  /** The node's recipes. `unmatched`: it may have had an envelope under another name. */
  listed?: { key: string; limits: string; unmatched?: boolean }[];
  /** The sent recipes without a name that are chosen or taught. */
  sent?: { key: string; choice: unknown }[];
}

export interface StoredGuards {
  version: 1;
  locks: (SensorId & { reason: string })[];
  /** By topic; the empty one is for all others. */
  setup: { topic: string; on: boolean }[];
}

export interface StoredParts {
  parts: (SensorId & Part)[];
}

function sensorsIn(list: unknown): Record<string, unknown>[] {
  if (!Array.isArray(list) || !list.every((item) => isRecord(item) && typeof item.topic === 'string'))
    throw new Error('no list');
  return list;
}

function recipesIn(list: unknown): Record<string, unknown>[] {
  if (!Array.isArray(list) || !list.every((item) => isRecord(item) && typeof item.key === 'string'))
    throw new Error('no recipes');
  return list;
}

function checkTaught({ envelopes, lesson }: Record<string, unknown>): void {
  const isWhole =
    Array.isArray(envelopes) &&
    envelopes.every((item) => isRecord(item) && typeof item.key === 'string' && readEnvelope(item.envelope));
  if (!isWhole) throw new Error('no envelopes');
  if (lesson === undefined) return;
  if (!isRecord(lesson) || typeof lesson.key !== 'string' || !lesson.presses || !lesson.margin)
    throw new Error('no lesson');
  parseTeach({ presses: lesson.presses, margin: lesson.margin });
}

export function readStoredRecipes(stored: unknown): StoredRecipes {
  try {
    const { chosen, taught, sensors = [], listed = [], sent = [] } = stored as Record<string, unknown>;
    sensorsIn(chosen);
    sensorsIn(taught).forEach(checkTaught);
    if (!isRoster(sensors)) throw new Error('no rounds');
    recipesIn(listed);
    if (!recipesIn(sent).every(({ choice }) => isRecord(choice))) throw new Error('no choices');
    return stored as StoredRecipes;
  } catch {
    throw new SingleTactError('STORAGE_FAILED', `The saved recipe and envelopes are damaged. ${RECIPES_REMEDY}`);
  }
}

export function readStoredGuards(stored: unknown): StoredGuards {
  try {
    const { version, locks, setup } = stored as Record<string, unknown>;
    const isWhole =
      version === 1 &&
      sensorsIn(locks).every(({ reason }) => typeof reason === 'string') &&
      sensorsIn(setup).every(({ on }) => typeof on === 'boolean');
    if (!isWhole) throw new Error('no guards');
    return stored as StoredGuards;
  } catch {
    throw new SingleTactError('STORAGE_FAILED', `The saved lock and set-up are damaged. ${GUARDS_REMEDY}`);
  }
}

export function readStoredParts(stored: unknown): StoredParts {
  const parts = isRecord(stored) ? stored.parts : undefined;
  const isPart = (item: unknown): boolean =>
    isRecord(item) && typeof item.topic === 'string' && typeof item.name === 'string' && Number.isFinite(item.at);
  if (Array.isArray(parts) && parts.every(isPart)) return { parts };
  throw new SingleTactError(
    'STORAGE_FAILED',
    'The saved list of parts that were waiting for a press is damaged. Check the last part that was announced.',
  );
}
