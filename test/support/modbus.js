const fs = require('node:fs');
const path = require('node:path');
const { example } = require('./examples');
const { createUserDir } = require('./node-red');
const { fetchModbus } = require('./platforms');
const { reservePort } = require('./ports');

/** A user directory with the Modbus nodes, and the example on a port of its own. */
async function modbusStation(changes) {
  const [userDir, port] = [createUserDir(), await reservePort()];
  fs.symlinkSync(process.env.TEST_MODBUS ?? fetchModbus(), path.join(userDir, 'node_modules/node-red-contrib-modbus'));
  return { userDir, port, flows: example('PLC over Modbus', { 'plc-server': { serverPort: port }, ...changes }) };
}

module.exports = { modbusStation };
