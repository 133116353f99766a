import { isRecord } from '../../options/fields';
import type { Sensor } from '../names';
import type { Health, Identity } from './topics';

export function identityOf({ name, topic, address }: Sensor): Identity {
  return { address, topic: name === String(address) ? undefined : topic };
}

function sharedBy(judging: unknown, field: 'recipe' | 'part'): string | null {
  const values = new Set((Array.isArray(judging) ? judging : []).filter(isRecord).map((entry) => entry[field]));
  const [value] = values;
  return values.size === 1 && typeof value === 'string' ? value : null;
}

/** What is published of a health node's payload or an in node's status. Undefined for anything else. */
export function healthIn({ payload, status }: { payload?: unknown; status?: unknown }): Health | undefined {
  const isHealth = isRecord(payload) && typeof payload.ready === 'boolean';
  const isStatus =
    payload === undefined && isRecord(status) && isRecord(status.source) && status.source.type === 'singletact-in';
  if (!isHealth && !isStatus) return undefined;
  const report = (isHealth ? payload : status) as Partial<Health> & { judging?: unknown };
  const { state, code, concern, simulated = false, errors, sensors, ready, text, problems, lamp, judging } = report;
  const stream = { state, code, concern, simulated, errors, sensors };
  if (!isHealth) return stream;
  return {
    ...stream,
    ready,
    text,
    problems,
    lamp,
    recipe: sharedBy(judging, 'recipe'),
    part: sharedBy(judging, 'part'),
  };
}
