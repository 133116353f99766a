import type { NodeAPI } from 'node-red';
import { property } from '../../src/options/fields';
import { Publisher, type PublisherOptions, SLOWED } from '../../src/station/mqtt/publisher';
import { ask } from '../shared/commands';
import { conditionChanged, problemOf, reportCondition } from '../shared/conditions';
import { onInput, type Properties, raise, setUp } from '../shared/node';
import { errorStatus, type Status, StatusLine } from '../shared/status';
import { stationOptionsOf, useStation } from '../station/station-node';
import { memoryOf, runningSources } from './flows';
import { inputOf } from './input';
import { type MqttNode, parseMqttOptions } from './options';

const CONNECTED: Status = { fill: 'green', shape: 'dot', text: 'connected', state: 'connected' };
const CONNECTED_SLOWLY: Status = { fill: 'yellow', shape: 'dot', text: 'connected, slowed', state: 'connected' };
const CONNECTING: Status = { fill: 'yellow', shape: 'ring', text: 'connecting', state: 'connecting' };

/** What is in use on each broker. Two nodes with one prefix or one client id would throw each other off it. */
const claimed = new Set<string>();

function claim(node: MqttNode, { address: { host, port }, prefix, client: { clientId } }: PublisherOptions): void {
  const claims = [
    { what: `publishes ${prefix} to`, remedy: 'Wire everything to one of them, or give this one another station.' },
    ...(clientId ? [{ what: `has the clientId ${clientId} on`, remedy: 'Give each its own.' }] : []),
  ].map((each) => ({ ...each, key: `${host.toLowerCase()} ${port} ${each.what}` }));
  const taken = claims.find(({ key }) => claimed.has(key));
  if (taken) throw property.error(`Another singletact mqtt node already ${taken.what} this broker. ${taken.remedy}`);
  for (const { key } of claims) claimed.add(key);
  node.on('close', () => claims.forEach(({ key }) => claimed.delete(key)));
}

function deployedIds(RED: NodeAPI): string[] {
  const ids: string[] = [];
  RED.nodes.eachNode(({ id, type }) => type === 'singletact-mqtt' && ids.push(id));
  return ids;
}

function start(RED: NodeAPI, node: MqttNode, properties: Properties): void {
  const stationOptions = stationOptionsOf(RED, properties.station);
  const options = parseMqttOptions(RED, node, properties, stationOptions.name);
  claim(node, options);
  const status = new StatusLine(node);
  let known = '';

  const changed = (): void => {
    const { faults, online, isSlowed } = publisher;
    if (faults.length > 0) status.show(errorStatus(faults[0]));
    else if (online) status.show(isSlowed ? CONNECTED_SLOWLY : CONNECTED);
    else status.show(CONNECTING);
    const now = [...faults, isSlowed].join();
    if (now === known) return;
    known = now;
    conditionChanged(node);
  };
  const station = useStation(RED, node, stationOptions, {
    publisher: { id: options.id, deployed: deployedIds(RED) },
    changed() {
      publisher.stationChanged();
      changed();
    },
    closing: () => publisher.close(),
  });
  const publisher: Publisher = new Publisher(station, options, {
    changed,
    failed: (error) => raise(node, error),
    warn: (text) => node.warn(text),
    ask: (command) => ask(command, (msg) => node.send(msg)),
    running: runningSources,
    memory: () => memoryOf(RED, node),
  });
  changed();
  reportCondition(node, () => ({
    problems: [
      ...publisher.faults.map((fault) => problemOf(fault, false)),
      ...(publisher.isSlowed ? [{ code: 'slowed', text: SLOWED, blocking: false }] : []),
    ],
  }));
  // The status stays with the broker, whatever one message does.
  onInput(node, inputOf(station, publisher), () => undefined);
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
