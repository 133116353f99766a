/** The ways in which a rig's simulated boards are reached. Each plugs in, and resolves with how to unplug. */
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const { errno } = require('node:os').constants;
const tty = require('node:tty');
const { BridgePort } = require('../../../dist/src/simulator/port');
const { monotonic } = require('../../../dist/src/time');

const EREMOTEIO = 121;
/** USB adds 1 ms to each round trip. The lateness of this process's timers supplies the other half, on average. */
const USB_MS = 0.5;

function serveBridge(rig, stream) {
  const port = new BridgePort(rig.bridge, (bytes) => {
    rig.onReply?.(bytes);
    stream.write(bytes);
  }, USB_MS);
  stream.on('data', (bytes) => {
    rig.onRequest?.(bytes);
    port.write(bytes);
  });
  stream.on('error', () => undefined).on('close', () => port.close());
}

async function listen(where, serve) {
  const sockets = new Set();
  const server = net.createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on('error', () => undefined).on('close', () => sockets.delete(socket)));
    serve(socket);
  });
  await once(server.listen(where), 'listening');
  const unplug = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  return { server, unplug };
}

/** A pseudo-terminal behind a symlink, as /dev/serial/by-id has. */
async function serial(rig) {
  const { master, slave, pty } = require('node-pty').native.open(80, 24);
  const stream = new tty.ReadStream(master);
  serveBridge(rig, stream);
  fs.symlinkSync(pty, rig.bus.path);
  return () => {
    fs.rmSync(rig.bus.path);
    fs.closeSync(slave);
    stream.destroy();
  };
}

async function tcp(rig) {
  const { server, unplug } = await listen({ host: rig.bus.host, port: rig.bus.port }, (socket) => serveBridge(rig, socket));
  rig.bus.port = server.address().port;
  return unplug;
}

/** The other end of i2c-stand-in.c. */
async function i2c(rig) {
  const { unplug } = await listen({ path: `${process.env.SINGLETACT_I2C_DIR}/i2c-${rig.bus.busNumber}` }, (socket) => {
    socket.write(Buffer.of(errno[rig.openError] ?? 0));
    socket.on('data', (request) => {
      const [kind, address, count] = request;
      const now = monotonic();
      const answer = kind === 0x72 ? rig.wire.read(address, count, now) : rig.wire.write(address, request.subarray(3), now) && [];
      socket.write(Buffer.from(answer ? [0, ...answer] : [EREMOTEIO]));
    });
  });
  return unplug;
}

module.exports = { serial, tcp, i2c };
