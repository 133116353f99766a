/** Where each flag's setting is, in today's station and in those of the releases. */
import { toNumber } from '../src/options/fields';
import { topicLevelOf } from '../src/station/names';
import { parseBrokerUrl } from '../src/station/mqtt/options';
import type { Flags } from './flags';
import { editionOf, type FlowNode, nodeIn, type Variable, variableIn } from './nodes';

/** The embedded broker takes whatever port is free, and the flow learns it from the environment. */
const EMBEDDED = { url: '${STATION_BROKER_URL}', port: '${STATION_BROKER_PORT}' };
const FORCES = ['trigger', 'hysteresis', 'low', 'high', 'zeroTolerance'];

type Holder = Record<string, unknown>;
type Find = (id: string) => FlowNode;
type FindVariable = (name: string) => Variable;

/** `embedded`, a URL, or undefined when the flows have no broker any more. */
export function brokerIn(flows: FlowNode[]): string | undefined {
  const node = nodeIn(flows, 'station-broker');
  if (!node) return undefined;
  if (node.type !== 'mqtt-broker') return node.url === EMBEDDED.url ? 'embedded' : String(node.url);
  if (node.port === EMBEDDED.port) return 'embedded';
  const broker = String(node.broker);
  if (broker.includes('://')) return broker;
  const host = /^[^[].*:|^:/.test(broker) ? `[${broker}]` : broker;
  return `${node.usetls ? 'mqtts' : 'mqtt'}://${host}:${node.port || 1883}`;
}

function setBroker(node: FlowNode, broker: string): void {
  if (node.type !== 'mqtt-broker') {
    node.url = broker === 'embedded' ? EMBEDDED.url : broker;
    if (!/^(mqtts|wss):/.test(broker)) node.tls = '';
  } else if (broker === 'embedded') {
    Object.assign(node, { broker: '127.0.0.1', port: EMBEDDED.port, usetls: false });
  } else {
    const { protocol, port } = parseBrokerUrl(broker);
    Object.assign(node, {
      broker: new URL(broker).hostname,
      port: String(port),
      usetls: protocol === 'mqtts',
      verifyservercert: true,
    });
  }
}

function scale(holder: Holder, fields: string[], factor: number): void {
  for (const field of fields.filter((field) => Number.isFinite(toNumber(holder[field])))) {
    holder[field] = String(Number((toNumber(holder[field]) * factor).toPrecision(12)));
  }
}

/** Limits and recipes keep their share of the sensor's range. */
function setRange(flows: FlowNode[], variable: FindVariable, fsr: number): void {
  const range = variable('FSR');
  const factor = fsr / toNumber(range.value);
  if (!(factor > 0 && factor < Infinity))
    throw new Error(
      `The tab's FSR is "${range.value}", so --fsr cannot scale the limits. Make the change in the editor.`,
    );
  if (factor === 1) return;
  range.value = String(fsr);
  for (const name of ['TRIGGER', 'LOW', 'HIGH']) scale(variableIn(flows, name) ?? {}, ['value'], factor);
  const monitor = editionOf(flows) === 'first' ? undefined : nodeIn(flows, 'station-monitor');
  const rowsOf = (list: unknown): Holder[] => (Array.isArray(list) ? list : []);
  const recipes: Holder[] = monitor ? [monitor, ...rowsOf(monitor.recipes)] : [];
  for (const holder of [...recipes, ...recipes.flatMap(({ windows }) => rowsOf(windows))])
    scale(holder, FORCES, factor);
}

/** The second release has its name in a variable of the tab, which other nodes may use too. */
function setName(flows: FlowNode[], find: Find, name: string): void {
  const variable = variableIn(flows, 'STATION');
  if (variable) variable.value = name;
  find('station-identity').name = variable ? '${STATION}' : name;
}

/** The first release has its name in five places. */
function setFirstName(find: Find, variable: FindVariable, name: string): void {
  const level = topicLevelOf(name);
  const state = `singletact/${level}/state`;
  variable('STATION').value = level;
  find('station-command').topic = `singletact/${level}/tare`;
  Object.assign(find('station-broker'), { birthTopic: state, closeTopic: state, willTopic: state });
}

export function applyFlags(flows: FlowNode[], { bus, fsr, address, broker, name }: Flags, file?: string): void {
  const present = <Thing>(thing: Thing | undefined, what: string): Thing => {
    if (!thing) throw new Error(`${file} no longer has ${what} that this flag sets. Make the change in the editor.`);
    return thing;
  };
  const find: Find = (id) => present(nodeIn(flows, id), `the node "${id}"`);
  const variable: FindVariable = (wanted) => present(variableIn(flows, wanted), `the variable ${wanted}`);

  if (bus) Object.assign(find('station-bus'), bus);
  if (fsr) setRange(flows, variable, fsr);
  if (address) find('station-in').address = find('station-bus').simAddresses = address;
  if (broker) setBroker(find('station-broker'), broker);
  if (name && editionOf(flows) === 'first') setFirstName(find, variable, name);
  else if (name) setName(flows, find, name);
}
