import { input, isBlank } from '../../src/options/fields';
import { sleep } from '../../src/time';
import type { Message } from './node';

const WAIT_MS = 500;
const KEPT_IDS = 1000;
/** An inject node sends the time unless it is told not to, and that is no reading. */
const TIMESTAMP_MS = 60_000;

const TAKERS = { tare: 'singletact convert node', judging: 'singletact monitor node in cycle mode' };
type Kind = keyof typeof TAKERS;

const taken = new Set<string>();

/** Which of the fields a message commands. On a reading they only pass through. */
export function commandsIn(msg: Message, fields: readonly string[]): string[] {
  const { payload } = msg;
  const isTime = typeof payload === 'number' && msg.frame === undefined && Math.abs(payload - Date.now()) < TIMESTAMP_MS;
  return isBlank(payload) || isTime ? fields.filter((field) => msg[field] !== undefined) : [];
}

export function noteTaken(msg: Message, kind: Kind): void {
  if (taken.add(`${kind} ${msg._msgid}`).size > KEPT_IDS) taken.delete(taken.values().next().value as string);
}

/** One source of commands is wired to convert and monitor alike, and each leaves the other's. One that reaches neither is an error. */
export async function leaveToOther(msg: Message, field: string, kind: Kind): Promise<void> {
  const key = `${kind} ${msg._msgid}`;
  if (!taken.has(key)) await sleep(WAIT_MS);
  if (!taken.has(key)) throw input.error(`msg.${field} is for a ${TAKERS[kind]}, and reached none. Wire it straight to one.`);
}
