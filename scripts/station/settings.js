/** Where each flag's setting is, in today's station and in that of release 0.1.0. */
const { toNumber } = require('../../dist/src/options/fields');
const { topicLevelOf } = require('../../dist/src/station/names');
const { parseBrokerUrl } = require('../../dist/src/station/mqtt/options');
const { LOOPBACK } = require('./ports');

/** The embedded broker takes whatever port is free, and the flow learns it from the environment. */
const EMBEDDED = { url: '${STATION_BROKER_URL}', port: '${STATION_BROKER_PORT}' };
const FORCES = ['trigger', 'hysteresis', 'low', 'high', 'zeroTolerance'];

const nodeIn = (flows, wanted) => flows.find(({ id }) => id === wanted);

function isFromRelease(flows) {
  return nodeIn(flows, 'station-broker')?.type === 'mqtt-broker';
}

/** `embedded`, a URL, or undefined when the flows have no broker any more. */
function brokerIn(flows) {
  const node = nodeIn(flows, 'station-broker');
  if (!node) return undefined;
  if (!isFromRelease(flows)) return node.url === EMBEDDED.url ? 'embedded' : node.url;
  if (node.port === EMBEDDED.port) return 'embedded';
  if (String(node.broker).includes('://')) return node.broker;
  const host = /^[^[].*:|^:/.test(node.broker) ? `[${node.broker}]` : node.broker;
  return `${node.usetls ? 'mqtts' : 'mqtt'}://${host}:${node.port || 1883}`;
}

function setBroker(node, broker) {
  if (node.type !== 'mqtt-broker') {
    node.url = broker === 'embedded' ? EMBEDDED.url : broker;
    if (!/^(mqtts|wss):/.test(node.url)) node.tls = '';
  } else if (broker === 'embedded') {
    Object.assign(node, { broker: LOOPBACK, port: EMBEDDED.port, usetls: false });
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

function scale(holder, fields, factor) {
  for (const field of fields.filter((field) => Number.isFinite(toNumber(holder[field])))) {
    holder[field] = String(Number((toNumber(holder[field]) * factor).toPrecision(12)));
  }
}

/** Limits and recipes keep their share of the sensor's range. */
function setRange(flows, variable, fsr) {
  const range = variable('FSR');
  const factor = fsr / toNumber(range.value);
  if (!(factor > 0 && factor < Infinity))
    throw new Error(
      `The tab's FSR is "${range.value}", so --fsr cannot scale the limits. Make the change in the editor.`,
    );
  if (factor === 1) return;
  range.value = String(fsr);
  for (const entry of nodeIn(flows, 'station').env.filter(({ name }) => ['TRIGGER', 'LOW', 'HIGH'].includes(name)))
    scale(entry, ['value'], factor);
  const monitor = isFromRelease(flows) ? undefined : nodeIn(flows, 'station-monitor');
  const rowsOf = (list) => (Array.isArray(list) ? list : []);
  const recipes = monitor ? [monitor, ...rowsOf(monitor.recipes)] : [];
  for (const holder of [...recipes, ...recipes.flatMap(({ windows }) => rowsOf(windows))])
    scale(holder, FORCES, factor);
}

function setName(find, variable, name) {
  variable('STATION').value = name;
  find('station-identity').name = '${STATION}';
}

/** The release has its name in five places. */
function setReleasedName(find, variable, name) {
  const level = topicLevelOf(name);
  const state = `singletact/${level}/state`;
  variable('STATION').value = level;
  find('station-command').topic = `singletact/${level}/tare`;
  Object.assign(find('station-broker'), { birthTopic: state, closeTopic: state, willTopic: state });
}

function applyFlags(flows, { bus, fsr, address, broker, name }, file) {
  const present = (thing, what) => {
    if (!thing) throw new Error(`${file} no longer has ${what} that this flag sets. Make the change in the editor.`);
    return thing;
  };
  const find = (id) => present(nodeIn(flows, id), `the node "${id}"`);
  const variable = (wanted) =>
    present(
      find('station').env?.find((entry) => entry.name === wanted),
      `the variable ${wanted}`,
    );

  if (bus) Object.assign(find('station-bus'), bus);
  if (fsr) setRange(flows, variable, fsr);
  if (address) find('station-in').address = find('station-bus').simAddresses = address;
  if (broker) setBroker(find('station-broker'), broker);
  if (name) (isFromRelease(flows) ? setReleasedName : setName)(find, variable, name);
}

module.exports = { applyFlags, brokerIn, isFromRelease, nodeIn };
