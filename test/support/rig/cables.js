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

/** Answers each read 1 ms after it came, with no UART or wire to wait for, as a USB sensor may. */
function serveQuickly({ wire }, stream) {
  stream
    .on('error', () => undefined)
    .on('data', (bytes) => {
      const now = monotonic();
      for (let at = bytes.indexOf(0xff); at >= 0 && at + 15 <= bytes.length; at = bytes.indexOf(0xff, at + 15)) {
        const [address, , id, , location, count] = bytes.subarray(at + 4);
        wire.write(address, Buffer.of(1, location, count), now);
        const reply = Buffer.from([
          0xaa,
          0xaa,
          0xaa,
          0xaa,
          address,
          0,
          id,
          0,
          0,
          0,
          0,
          count,
          ...wire.read(address, count, now),
          0xfe,
          0xfe,
          0xfe,
          0xfe,
        ]);
        reply.writeUInt32BE(Math.floor(now * 10) % 2 ** 32, 7);
        const send = () => (monotonic() < now + 1 ? setImmediate(send) : stream.write(reply));
        send();
      }
    });
}

function serveBridge(rig, stream) {
  const emit = (bytes) => {
    rig.onReply?.(bytes);
    stream.write(bytes);
  };
  const latency = rig.latency ?? USB_MS;
  const port = rig.bridge.connect?.(emit, latency) ?? new BridgePort(rig.bridge, emit, latency);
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
  (rig.quick ? serveQuickly : serveBridge)(rig, stream);
  fs.symlinkSync(pty, rig.bus.path);
  return () => {
    fs.rmSync(rig.bus.path);
    fs.closeSync(slave);
    stream.destroy();
  };
}

async function tcp(rig) {
  const { server, unplug } = await listen({ host: rig.bus.host, port: rig.bus.port }, (socket) =>
    serveBridge(rig, socket),
  );
  rig.bus.port = server.address().port;
  return unplug;
}

/** The other end of i2c-stand-in.c. */
async function i2c(rig) {
  const { unplug } = await listen({ path: `${process.env.SINGLETACT_I2C_DIR}/i2c-${rig.bus.busNumber}` }, (socket) => {
    socket.write(Buffer.of(errno[rig.openError] ?? 0));
    socket.on('data', (request) => {
      const [kind, address, count] = request;
      if (kind === 0x61) return socket.write(Buffer.of(rig.kernelOwned.includes(address) ? errno.EBUSY : 0));
      if (rig.stuck || rig.wire.clockHeldUntil === Infinity)
        return setTimeout(() => socket.write(Buffer.of(errno.ETIMEDOUT, 0, 0)), 1000);
      if (address === 0) rig.generalCalls++;
      const startedAt = monotonic();
      const now = Math.max(startedAt, rig.wire.clockHeldUntil) + rig.wire.stretch();
      const answer =
        kind === 0x72 ? rig.wire.read(address, count, now) : rig.wire.write(address, request.subarray(3), now) && [];
      const micros = Math.min(65_535, Math.round(1000 * (now - startedAt + rig.wire.duration(answer ? count : 0))));
      return socket.write(Buffer.from([answer ? 0 : EREMOTEIO, micros >> 8, micros & 0xff, ...(answer || [])]));
    });
  });
  return unplug;
}

module.exports = { serial, tcp, i2c };
