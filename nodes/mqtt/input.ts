import { fromJson, input, isRecord } from '../../src/options/fields';
import { readResult } from '../../src/station/entry';
import { healthIn } from '../../src/station/mqtt/payloads';
import type { Publisher } from '../../src/station/mqtt/publisher';
import { ReadingsReader } from '../../src/station/mqtt/readings';
import type { Station } from '../../src/station/station';
import type { Handler, Message } from '../shared/node';
import { Sources } from '../shared/sources';

/** These share a wire with what is published: a results node's other answers, and other nodes' statuses. */
function isBystander({ counts, station, payload, status }: Message): boolean {
  return (isRecord(counts) && station !== undefined) || (payload === undefined && isRecord(status));
}

function refuse({ payload }: Message): never {
  if (isRecord(payload) && 'state' in payload && 'previous' in payload)
    throw input.error(
      'A monitor in limits mode has no results to publish. Set it to cycle mode, or send its alarms through a core mqtt out node.',
    );
  throw input.refuse('msg.payload', payload, "a reading, a monitor's result or a health node's report");
}

/** Sorts what is wired to an mqtt node into results, health and readings. */
export function inputOf(station: Station, publisher: Publisher): Handler {
  const reader = new ReadingsReader();
  const sources = new Sources();
  return (msg) => {
    const payload = fromJson(msg.payload);
    if (isRecord(payload) && 'verdict' in payload) {
      // The backlog sends it from the database, where it usually is already.
      const { entry } = readResult(payload, msg.topic);
      return station
        .change({ ...entry, id: typeof payload.id === 'number' ? payload.id : undefined })
        .then(() => undefined);
    }
    const health = healthIn({ payload, status: msg.status });
    if (health) return publisher.sendHealth(health);
    if (isBystander(msg)) return undefined;
    sources.refuseMixUp(msg);
    return (reader.read({ ...msg, payload }) ?? refuse(msg)).forEach((run) => publisher.streams.add(run));
  };
}
