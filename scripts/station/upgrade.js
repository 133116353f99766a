const { isBlank, toNumber } = require('../../dist/src/options/fields');
const { applyFlags, brokerIn, nodeIn } = require('./settings');

/** What places a node in a flow, rather than sets it up. */
const PLACEMENT = ['id', 'type', 'z', 'g', 'name', 'x', 'y', 'wires', 'bus'];

function copySettings(from, to) {
  for (const [key, value] of Object.entries(from ?? {})) {
    if (!PLACEMENT.includes(key) && !isBlank(value)) to[key] = value;
  }
}

/** The release put STATION into its topics as it was, so a name with slashes spans several levels. */
function keepTopics(flows) {
  const station = nodeIn(flows, 'station').env.find(({ name }) => name === 'STATION');
  const levels = String(station.value).split('/');
  station.value = levels.pop();
  nodeIn(flows, 'station-broker').root = ['singletact', ...levels].join('/');
}

/**
 * Puts the settings of a station of release 0.1.0 into today's. The nodes keep their ids, under which Node-RED holds
 * the tare and the broker's password.
 */
function carryOver(released, flows) {
  const variables = nodeIn(released, 'station')?.env ?? [];
  const fsr = toNumber(variables.find(({ name }) => name === 'FSR')?.value);
  applyFlags(flows, { fsr: fsr > 0 ? fsr : undefined, broker: brokerIn(released) });
  const tab = nodeIn(flows, 'station');
  tab.env = [...variables, ...tab.env.filter(({ name }) => !variables.some((variable) => variable.name === name))];
  keepTopics(flows);

  copySettings(nodeIn(released, nodeIn(released, 'station-in')?.bus), nodeIn(flows, 'station-bus'));
  for (const id of ['station-in', 'station-convert', 'station-monitor'])
    copySettings(nodeIn(released, id), nodeIn(flows, id));
  const { usetls, tls } = nodeIn(released, 'station-broker');
  const tlsConfig = usetls && nodeIn(released, tls);
  if (!tlsConfig) return;
  flows.push(tlsConfig);
  nodeIn(flows, 'station-broker').tls = tls;
}

module.exports = { carryOver };
