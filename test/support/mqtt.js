const mqtt = require('mqtt');
const { Inbox } = require('./inbox');

const ROOT = 'singletact/station1';

/** An MQTT client that has nothing to do with Node-RED. Its inbox gets all that the examples publish. */
async function subscribe(port) {
  const inbox = new Inbox();
  const client = mqtt.connect({ host: '127.0.0.1', port, reconnectPeriod: 50 });
  client.on('error', () => undefined).on('message', (topic, bytes, { qos, retain }) => {
    const text = String(bytes);
    inbox.push({ topic: topic.slice(ROOT.length + 1), payload: text.startsWith('{') ? JSON.parse(text) : text, qos, retain, bytes: topic.length + bytes.length });
  });
  await new Promise((resolve) => client.once('connect', resolve));
  await client.subscribeAsync(`${ROOT}/#`, { qos: 1 });
  return { inbox, publish: (topic, text, options) => client.publishAsync(`${ROOT}/${topic}`, text, { qos: 1, ...options }), close: () => client.endAsync(true) };
}

module.exports = { subscribe };
