import type { Node } from 'node-red';
import { fromJson, input, isRecord, unbuffered } from '../../src/options/fields';
import { type Counts, readResult } from '../../src/station/entry';
import { readEventPage, readFilename, readFilter, readId, readPage } from '../../src/station/filter';
import { type Action, ACTIONS } from '../../src/station/options';
import type { Station } from '../../src/station/station';
import { byOf, eventOf } from '../shared/changes';
import type { Message } from '../shared/node';
import { fieldLike, refuseMiscased } from '../shared/spelling';

export interface Outcome {
  payload: unknown;
  /** As they stood right after a change. */
  counts?: Counts;
  /** For the status. */
  text: string;
}

type Perform = (station: Station, msg: Message, asker: { name: string; node: Node }) => Promise<Outcome>;

/** An action that is asked for in the wrong place is refused, since the node's own might be a reset. */
export function actionOf(msg: Message, own: Action): Action {
  refuseMiscased(msg, ['action']);
  const action = input.choice('msg.action', msg.action, ACTIONS, own);
  const word = unbuffered(msg.payload);
  const named = typeof word === 'string' ? fieldLike(word.trim(), ACTIONS) : undefined;
  if (named && named !== action)
    throw input.error(`msg.payload says ${named}, but the action is ${action}. Put the action in msg.action.`);
  return action;
}

export const PERFORM: Record<Action, Perform> = {
  async store(station, { payload, topic }) {
    const { result, entry } = readResult(payload, topic);
    const { id, counts, attempt } = await station.change(entry);
    return id === undefined
      ? { payload: { ...result, stored: false }, counts, text: 'not stored' }
      : { payload: { ...result, ...attempt, id }, counts, text: `stored ${id}` };
  },
  async find(station, { payload }) {
    const results = await station.query('find', readPage(payload));
    return { payload: results, text: `${results.length} found` };
  },
  async get(station, { payload }) {
    const id = readId(payload);
    return { payload: await station.query('get', id), text: `got ${id}` };
  },
  async stats(station, { payload }) {
    const statistics = await station.query('stats', readFilter(payload));
    return { payload: statistics, text: `${statistics.ok + statistics.nok + statistics.unknown} counted` };
  },
  async trend(station, { payload }) {
    const trend = await station.query('trend', readFilter(payload));
    return { payload: trend, text: `${trend.ok + trend.nok + trend.unknown} counted` };
  },
  async events(station, { payload }) {
    const events = await station.query('events', readEventPage(payload));
    return { payload: events, text: `${events.length} events` };
  },
  async backup(station) {
    return { payload: { filename: await station.backUp() }, text: 'backed up' };
  },
  async restore(station, msg, { node }) {
    const filename = await station.restore(readFilename(msg.payload), (backup) =>
      eventOf(node, { what: 'restore', to: { filename: backup }, by: byOf(msg) }),
    );
    return { payload: { filename }, text: 'restored' };
  },
  async export(station, { payload }, { name }) {
    const pieces = await station.query('export', { filter: readFilter(payload), station: name });
    // Adding strings only links them. join() would copy megabytes in one turn.
    return { payload: pieces.reduce((text, piece) => text + piece), text: 'exported' };
  },
  async reset(station, msg, { node }) {
    const { payload } = msg;
    const given = fromJson(payload);
    if (isRecord(given) && Object.keys(given).length > 0)
      throw input.error(
        "reset starts all of a station's counts again, and takes no filter or result. Send it without one.",
      );
    const { counts } = await station.change(eventOf(node, { what: 'shift', by: byOf(msg) }));
    return { payload, counts, text: 'reset' };
  },
};
