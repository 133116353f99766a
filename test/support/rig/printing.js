/** Arduinos that live in the test's own process, on a pseudo-terminal or a TCP port. */
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const tty = require('node:tty');
const { scratch } = require('../scratch');

/** `holds(pid)` says whether that process has the port open. Only Linux's /proc can tell. */
function pseudoTerminal() {
  const { master, slave, pty } = require('node-pty').native.open(80, 24);
  require('node:child_process').execFileSync('stty', ['-F', pty, 'raw', '-echo']);
  const stream = new tty.ReadStream(master).on('error', () => undefined);
  const link = path.join(scratch(), 'ttySIM');
  fs.symlinkSync(pty, link);
  const holds = (pid) =>
    fs.readdirSync(`/proc/${pid}/fd`).some((fd) => {
      try {
        // A child inherits this process's own descriptor.
        return Number(fd) !== slave && fs.readlinkSync(`/proc/${pid}/fd/${fd}`) === pty;
      } catch {
        return false;
      }
    });
  const close = () => {
    fs.closeSync(slave);
    stream.destroy();
  };
  return { bus: { transport: 'serial', path: link }, stream, holds, close };
}

async function tcpPort(serve) {
  const sockets = new Set();
  const server = net.createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on('error', () => undefined).on('close', () => sockets.delete(socket)));
    serve(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const drop = () => sockets.forEach((socket) => socket.destroy());
  const close = () => {
    server.close();
    drop();
  };
  return { bus: { transport: 'tcp', host: '127.0.0.1', port: server.address().port }, sockets, drop, close };
}

/** Prints `sketch.line()` every `ms`, and keeps what it is sent in `received`. */
async function printingSketch(transport, ms, line) {
  const received = [];
  const listen = (stream) => stream.on('data', (bytes) => received.push(bytes));
  const port = transport === 'serial' ? pseudoTerminal() : await tcpPort(listen);
  if (port.stream) listen(port.stream);
  const sketch = { bus: port.bus, drop: port.drop, received, line };
  const timer = setInterval(() => {
    const text = sketch.line();
    for (const stream of port.sockets ?? [port.stream]) stream.write(text);
  }, ms);
  sketch.stop = () => {
    clearInterval(timer);
    port.close();
  };
  return sketch;
}

module.exports = { printingSketch, pseudoTerminal, tcpPort };
