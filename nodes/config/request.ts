/** Reads what a message asks of a config node. Whatever it cannot use is refused, never swapped for the node's own values. */
import { parseAddress } from '../../src/options/addresses';
import { fromJson, input, isRecord, toNumber } from '../../src/options/fields';
import { SETTING_NAMES, SETTING_RULES } from '../../src/settings/changes';
import { fieldLike, refuseMiscased } from '../shared/spelling';
import { type Action, ACTIONS, type ConfigOptions } from './options';

export interface Request {
  action: Action;
  address: number;
  allowLoaded: boolean;
  /** What the payload gives for the action. Undefined when it is a mere trigger. */
  given?: Record<string, unknown>;
}

const FIELDS = ['action', 'address', 'allowLoaded'];
const KEYS: Partial<Record<Action, readonly string[]>> = {
  write: SETTING_NAMES,
  scan: ['from', 'to'],
  suggestScaling: ['load', 'fsr'],
};
/** Broken JSON, or the likes of `scaling=150` and `8-20`. */
const MEANT_AS_VALUES = new RegExp(
  `[{[]|^\\s*\\d+\\s*-\\s*\\d+\\s*$|(${Object.values(KEYS).flat().join('|')})\\W*\\d`,
  'i',
);

function refuseMisplaced(payload: unknown, action: Action): void {
  const named = ACTIONS.find(
    (candidate) => typeof payload === 'string' && candidate.toLowerCase() === payload.trim().toLowerCase(),
  );
  if (named && named !== action)
    throw input.error(`msg.payload says ${named}, but the action is ${action}. Put the action in msg.action.`);
  const keys = isRecord(payload) && !KEYS[action] ? Object.keys(payload) : [];
  const fields = keys.map((key) => fieldLike(key, FIELDS));
  if (keys.length > 0 && fields.every(Boolean))
    throw input.error(`A ${action} does not read msg.payload.${keys[0]}. Put it in msg.${fields[0]}.`);
}

/** What buttons and inject nodes send: nothing, a word, true or false, 0 or 1, or a timestamp. */
function isTrigger(payload: unknown): boolean {
  if (isRecord(payload)) return Object.keys(payload).length === 0;
  if (typeof payload === 'object') return payload === null;
  const number = toNumber(payload);
  if (number > 1 && number <= (SETTING_RULES.scaling.max as number)) return false;
  return typeof payload !== 'string' || !MEANT_AS_VALUES.test(payload);
}

/** The output of another config node, which may be wired to one that scans. */
function isResult(payload: unknown): boolean {
  if (Array.isArray(payload)) return payload.every((board) => isRecord(board) && 'address' in board);
  return isRecord(payload) && 'factorySerialNumber' in payload;
}

export function parseRequest(msg: Record<string, unknown>, options: ConfigOptions): Request {
  const action = input.choice('msg.action', msg.action, ACTIONS, options.action);
  const payload = fromJson(msg.payload);
  refuseMiscased(msg, FIELDS);
  refuseMisplaced(payload, action);
  const keys = KEYS[action];
  const optional = action !== 'suggestScaling';
  const unused = !keys || (optional && isTrigger(payload)) || (action === 'scan' && isResult(payload));
  return {
    action,
    // A blank msg.address is refused: falling back to the node's address could write to the wrong board.
    address:
      msg.address === undefined || action === 'scan'
        ? options.address
        : parseAddress(input, 'msg.address', msg.address),
    allowLoaded:
      (action === 'write' || action === 'tare') && input.boolean('msg.allowLoaded', msg.allowLoaded ?? false),
    given: unused ? undefined : input.record('msg.payload', payload, keys),
  };
}
