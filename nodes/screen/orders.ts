import type { Command } from '../../src/judging/cycle/command';
import { input, isRecord } from '../../src/options/fields';
import type { Refusal } from '../../src/screen/messages';
import { type OrderName, ORDERS } from '../../src/screen/orders';
import { PinGuard } from '../../src/screen/pin';

const NAME_LIMIT = 64;
const NAMES = Object.keys(ORDERS) as OrderName[];

/** By node id, so that a deploy gives no new tries. */
const guards = new Map<string, PinGuard>();

const COMMANDS: Record<Exclude<OrderName, 'shift'>, (value: string | null) => Command> = {
  part: (part) => ({ part: part ?? '' }),
  acknowledge: () => ({ acknowledge: true }),
  tare: () => ({ tare: true }),
  recipe: (recipe) => ({ recipe }),
  teach: () => ({ teach: true }),
  'stop teaching': () => ({ teach: 'cancel' }),
  forget: () => ({ teach: false }),
  setup: () => ({ setup: true }),
  'end setup': () => ({ setup: false }),
};

export type Admission = { refusal: Refusal } | { by?: string; command: Command | 'shift' };

function nameIn(value: unknown): string | undefined {
  const name = typeof value === 'string' ? value.replace(/\p{C}/gu, '').trim().slice(0, NAME_LIMIT) : '';
  return name || undefined;
}

/** Login plugins put their user in `msg._client`, each with fields of its own. */
export function userOf(client: unknown): string | undefined {
  const user = isRecord(client) ? client.user : undefined;
  const names = isRecord(user) ? [user.name, user.username, user.email, user.userId] : [user];
  return names.map(nameIn).find(Boolean);
}

/** Turns what a page has sent into a command, if whoever sent it may give that. Nothing else of it is passed on. */
export function admit(nodeId: string, pin: string | undefined, given: unknown, user?: string): Admission {
  const fields = isRecord(given) ? given : {};
  const order = input.choice('The order', fields.order, NAMES);
  const by = user ?? nameIn(fields.name);
  if (pin !== undefined && ORDERS[order] !== 'anyone' && !by) return { refusal: { code: 'no name' } };
  if (pin !== undefined && ORDERS[order] === 'pin') {
    const guard = guards.get(nodeId) ?? new PinGuard();
    guards.set(nodeId, guard);
    const refusal = guard.check(pin, fields.pin);
    if (refusal) return { refusal };
  }
  const value = typeof fields.value === 'string' ? fields.value : null;
  return { by, command: order === 'shift' ? order : { ...COMMANDS[order](value), ...(by && { by }) } };
}
