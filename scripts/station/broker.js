const { once } = require('node:events');
const net = require('node:net');
const { LOOPBACK } = require('./ports');

/** An MQTT broker without passwords, which is why it listens on loopback only. */
async function startBroker(port) {
  const { Aedes } = await import('aedes');
  const broker = await Aedes.createBroker();
  const sockets = new Set();
  const server = net.createServer((socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
    broker.handle(socket);
  });
  await once(server.listen(port, LOOPBACK), 'listening').catch((error) => {
    broker.close();
    throw error;
  });
  return {
    port: server.address().port,
    async stop() {
      server.close();
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => broker.close(resolve));
    },
  };
}

module.exports = { startBroker };
