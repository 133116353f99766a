const { once } = require('node:events');
const net = require('node:net');
const { Transform } = require('node:stream');
const tls = require('node:tls');
const mqtt = require('mqtt');
const { Inbox } = require('./inbox');

const ROOT = 'singletact/station1';
const PUBLISH = 3;

const on =
  (wanted, match = () => true) =>
  ({ topic, payload }) =>
    topic === wanted && match(payload);

/** An MQTT client that has nothing to do with Node-RED. Its inbox gets all that the examples publish. */
async function subscribe(port, options) {
  const inbox = new Inbox();
  const client = mqtt.connect({ host: '127.0.0.1', port, reconnectPeriod: 50, ...options });
  client
    .on('error', () => undefined)
    .on('message', (topic, bytes, { qos, retain }) => {
      const text = String(bytes);
      inbox.push({
        topic: topic.slice(ROOT.length + 1),
        payload: text.startsWith('{') ? JSON.parse(text) : text,
        qos,
        retain,
        bytes: topic.length + bytes.length,
      });
    });
  await new Promise((resolve) => client.once('connect', resolve));
  await client.subscribeAsync(`${ROOT}/#`, { qos: 1 });
  return {
    inbox,
    publish: (topic, text, options) => client.publishAsync(`${ROOT}/${topic}`, text, { qos: 1, ...options }),
    close: () => client.endAsync(true),
  };
}

/** The length of the MQTT packet that `bytes` begin with, once its header is whole. */
function packetLength(bytes) {
  for (let i = 1, rest = 0; i < bytes.length; i++) {
    rest += (bytes[i] & 127) * 128 ** (i - 1);
    if (bytes[i] < 128) return i + 1 + rest;
  }
  return Infinity;
}

/** Passes on all packets but the publishes that `takes` refuses. */
function sieve(takes) {
  let held = Buffer.alloc(0);
  return new Transform({
    transform(chunk, _encoding, done) {
      held = Buffer.concat([held, chunk]);
      for (let length; (length = packetLength(held)) <= held.length; held = held.subarray(length))
        if (held[0] >> 4 !== PUBLISH || takes(length)) this.push(held.subarray(0, length));
      done();
    },
  });
}

/**
 * A stretch of network in front of a broker, which can be cut, or lose all that passes one way. With `limits` it reads
 * the packets, and drops without a word the publishes past `limits.perSecond` or `limits.bytes`, as some brokers do.
 * For TLS it then needs the broker's `certificate`, `{key, cert}`.
 */
async function startRelay(brokerPort, { limits, certificate } = {}) {
  const pairs = new Set();
  const broker = { port: brokerPort, host: '127.0.0.1' };
  let [taken, dropped] = [[], 0];
  function takes(bytes) {
    const now = performance.now();
    taken = taken.filter((time) => now - time < 1000);
    const isTaken = !(taken.length >= limits.perSecond || bytes > limits.bytes);
    if (isTaken) taken.push(now);
    else dropped++;
    return isTaken;
  }
  const server = (certificate ? tls : net).createServer(certificate, (station) => {
    const pair = {
      station,
      broker: certificate ? tls.connect({ ...broker, ca: certificate.cert }) : net.connect(broker),
    };
    pairs.add(pair);
    (limits ? station.pipe(sieve(takes)) : station).pipe(pair.broker).pipe(station);
    for (const socket of Object.values(pair))
      socket
        .setNoDelay()
        .on('error', () => undefined)
        .on('close', () => cut(pair));
  });
  function cut(pair) {
    pairs.delete(pair);
    for (const socket of Object.values(pair)) socket.destroy();
  }
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    port: server.address().port,
    get dropped() {
      return dropped;
    },
    cut: () => pairs.forEach(cut),
    /** `side` is `station` or `broker`. It holds for the connections that there are now. */
    mute: (side) => pairs.forEach((pair) => pair[side].unpipe().resume()),
    stop() {
      server.close();
      pairs.forEach(cut);
    },
  };
}

module.exports = { on, subscribe, startRelay };
