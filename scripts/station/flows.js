const fs = require('node:fs');
const path = require('node:path');
const { LOOPBACK } = require('./ports');

const EXAMPLE = path.join(__dirname, '../../examples/8 Press station.json');
/** The embedded broker takes whatever port is free, and the flow learns it from the environment. */
const EMBEDDED = { broker: LOOPBACK, port: '${STATION_BROKER_PORT}', usetls: false };

function read(file) {
  try {
    const flows = JSON.parse(fs.readFileSync(file, 'utf8'));
    if (!Array.isArray(flows)) throw new Error('it is no list of nodes');
    return flows;
  } catch (error) {
    throw new Error(`${file} cannot be read (${error.message}). Repair it, or move it away to start afresh.`, { cause: error });
  }
}

/** The example's limits are shares of its sensor's range, and keep those shares. */
function setRange(find, fsr) {
  const { env } = find('station');
  const factor = fsr / Number(env.find(({ name }) => name === 'FSR').value);
  for (const variable of env.filter(({ name }) => ['FSR', 'TRIGGER', 'LOW', 'HIGH'].includes(name))) {
    variable.value = String(Number((variable.value * factor).toPrecision(12)));
  }
}

/** Starts from the example, and after that keeps the user's edits. Only a flag changes a stored flow. */
function prepareFlows(file, { bus, fsr, address, broker }) {
  const fresh = !fs.existsSync(file);
  const flows = read(fresh ? EXAMPLE : file);
  const before = JSON.stringify(flows);
  const lookUp = (id) => flows.find((node) => node.id === id);
  const find = (id) => {
    if (!lookUp(id)) throw new Error(`${file} no longer has the node "${id}" that this flag sets. Make the change in the editor.`);
    return lookUp(id);
  };

  if (bus) Object.assign(find('station-bus'), bus);
  if (fsr) setRange(find, fsr);
  if (address) find('station-in').address = find('station-bus').simAddresses = String(address);
  if (broker || fresh) Object.assign(find('station-broker'), typeof broker === 'object' ? broker : EMBEDDED);
  if (fresh || JSON.stringify(flows) !== before) {
    fs.writeFileSync(`${file}.new`, JSON.stringify(flows, null, 4));
    fs.renameSync(`${file}.new`, file);
  }
  return { bus: lookUp('station-bus'), broker: lookUp('station-broker'), embedded: lookUp('station-broker')?.port === EMBEDDED.port };
}

module.exports = { prepareFlows };
