const { once } = require('node:events');
const net = require('node:net');
const mqtt = require('mqtt');
const { Inbox } = require('./inbox');

const ROOT = 'singletact/station1';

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

/** A stretch of network in front of a broker, which can be cut, or lose all that passes one way. */
async function startRelay(brokerPort) {
  const pairs = new Set();
  const server = net.createServer((station) => {
    const pair = { station, broker: net.connect(brokerPort, '127.0.0.1') };
    pairs.add(pair);
    station.pipe(pair.broker).pipe(station);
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
