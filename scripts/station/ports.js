const { once } = require('node:events');
const net = require('node:net');

const LOOPBACK = '127.0.0.1';

/** The preferred port on loopback if it is free, or else any that is. */
async function freePort(preferred = 0) {
  const server = net.createServer();
  try {
    await once(server.listen(preferred, LOOPBACK), 'listening');
  } catch (error) {
    if (preferred === 0) throw error;
    return freePort();
  }
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

module.exports = { LOOPBACK, freePort };
