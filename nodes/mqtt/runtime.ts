import type { NodeAPI } from 'node-red';
import { topicOf } from '../../src/measurement/topics';
import { fromJson, input, isRecord, property } from '../../src/options/fields';
import { readResult } from '../../src/station/entry';
import { healthIn } from '../../src/station/mqtt/payloads';
import { Publisher, type PublisherOptions } from '../../src/station/mqtt/publisher';
import type { Station } from '../../src/station/station';
import { conditionChanged, problemOf, reportCondition } from '../shared/conditions';
import { type Message, onInput, type Properties, raise, setUp } from '../shared/node';
import { errorStatus, type Status, StatusLine } from '../shared/status';
import { stationOptionsOf, useStation } from '../station/station-node';
import { type MqttNode, parseMqttOptions } from './options';

const CONNECTED: Status = { fill: 'green', shape: 'dot', text: 'connected', state: 'connected' };
const CONNECTING: Status = { fill: 'yellow', shape: 'ring', text: 'connecting', state: 'connecting' };

/** Each broker and prefix in use. Two nodes on one would throw each other off the broker. */
const claimed = new Set<string>();

function claim(node: MqttNode, { address: { host, port }, prefix }: PublisherOptions): void {
  const key = `${host.toLowerCase()} ${port} ${prefix}`;
  if (claimed.has(key))
    throw property.error(
      `Another singletact mqtt node already publishes ${prefix} to this broker. Wire everything to one of them, or give this one another station.`,
    );
  claimed.add(key);
  node.on('close', () => claimed.delete(key));
}

function deployedIds(RED: NodeAPI): string[] {
  const ids: string[] = [];
  RED.nodes.eachNode(({ id, type }) => type === 'singletact-mqtt' && ids.push(id));
  return ids;
}

function take(msg: Message, station: Station, publisher: Publisher): Promise<void> | void {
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
  // These share a wire with what is published: a results node's other answers, and other nodes' statuses.
  const isAnswer = isRecord(msg.counts) && msg.station !== undefined;
  if (isAnswer || (payload === undefined && isRecord(msg.status))) return;
  if (Array.isArray(payload)) return publisher.frames.add(topicOf(msg.topic), payload);
  if (isRecord(msg.frame))
    throw input.error(
      'Single readings are not published. Set the in node to send batches, and a monitor that is wired here to cycle mode.',
    );
  throw input.refuse('msg.payload', msg.payload, "a batch of frames, a monitor's result or a health node's report");
}

function start(RED: NodeAPI, node: MqttNode, properties: Properties): void {
  const stationOptions = stationOptionsOf(RED, properties.station);
  const options = parseMqttOptions(RED, node, properties, stationOptions.name);
  claim(node, options);
  const status = new StatusLine(node);
  let known = '';

  const changed = (): void => {
    const { faults, online } = publisher;
    if (faults.length > 0) status.show(errorStatus(faults[0]));
    else status.show(online ? CONNECTED : CONNECTING);
    if (faults.join() === known) return;
    known = faults.join();
    conditionChanged(node);
  };
  const station = useStation(RED, node, stationOptions, {
    publisher: { id: options.id, deployed: deployedIds(RED) },
    changed() {
      publisher.wake();
      changed();
    },
    closing: () => publisher.close(),
  });
  const publisher: Publisher = new Publisher(station, options, {
    changed,
    failed: (error) => raise(node, error),
    warn: (text) => node.warn(text),
    command: (command) => node.send(command),
  });
  changed();
  reportCondition(node, () => ({ problems: publisher.faults.map((fault) => problemOf(fault, false)) }));
  // The status stays with the broker, whatever one message does.
  onInput(
    node,
    (msg) => take(msg, station, publisher),
    () => undefined,
  );
}

export = function register(RED: NodeAPI): void {
  RED.nodes.registerType(
    'singletact-mqtt',
    function (this: MqttNode, properties: Properties) {
      RED.nodes.createNode(this, properties);
      setUp(this, () => start(RED, this, properties));
    },
    { credentials: { user: { type: 'text' }, password: { type: 'password' } } },
  );
};
