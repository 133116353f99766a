const { randomInt } = require('node:crypto');
const dgram = require('node:dgram');
const { once } = require('node:events');
const net = require('node:net');

const LOOPBACK = '127.0.0.1';
/** Below those that the system hands to connections, and to servers that ask for any port. */
const RANGE = [20_000, 30_000];

/**
 * A TCP port that no other test gets while this process lives, even while its server is stopped. The claim is a UDP
 * socket of the same number, which ends with the process.
 */
async function reservePort() {
  for (;;) {
    const port = randomInt(...RANGE);
    const claim = dgram.createSocket('udp4').unref();
    try {
      await once(claim.bind(port, LOOPBACK), 'listening');
      const server = net.createServer().listen(port, LOOPBACK);
      await once(server, 'listening');
      await once(server.close(), 'close');
      return port;
    } catch (error) {
      claim.close();
      if (error.code !== 'EADDRINUSE') throw error;
    }
  }
}

module.exports = { reservePort };
