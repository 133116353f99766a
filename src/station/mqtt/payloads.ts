import { isRecord } from '../../options/fields';
import type { Sensor } from '../names';

/** How a payload says whose it is. `topic` is there only when the address does not tell. */
export function identityOf({ name, topic, address }: Sensor): { address?: number; topic?: string } {
  return { address, topic: name === String(address) ? undefined : topic };
}

/** What is published of a health node's payload or an in node's status. Undefined for anything else. */
export function healthIn({ payload, status }: { payload?: unknown; status?: unknown }): object | undefined {
  const isHealth = isRecord(payload) && typeof payload.ready === 'boolean';
  const isStatus =
    payload === undefined && isRecord(status) && isRecord(status.source) && status.source.type === 'singletact-in';
  if (!isHealth && !isStatus) return undefined;
  const {
    state,
    code,
    concern,
    simulated = false,
    errors,
    sensors,
    ready,
    text,
    problems,
  } = (isHealth ? payload : status) as Record<string, unknown>;
  return { state, code, concern, simulated, errors, sensors, ...(isHealth && { ready, text, problems }) };
}
