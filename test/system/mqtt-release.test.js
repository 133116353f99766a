const assert = require('node:assert/strict');
const { reservePort } = require('../support/ports');
const { example, releasedExample } = require('../support/examples');
const { startMosquitto } = require('../support/mosquitto');
const { subscribe } = require('../support/mqtt');
const { NodeRed } = require('../support/node-red');

/** `path: type` for every field in a payload, and in its arrays' items. */
function fieldsIn(value, path) {
  if (Array.isArray(value)) return value.flatMap((item) => fieldsIn(item, `${path}[]`));
  if (typeof value === 'object' && value !== null)
    return Object.entries(value).flatMap(([name, field]) => fieldsIn(field, `${path}.${name}`));
  return [`${path}: ${typeof value}`];
}

/** What a subscriber sees of a flow, from its start through a tare to its stop. */
async function observe(flowsFor) {
  const port = await reservePort();
  const broker = await startMosquitto(port);
  const { inbox, publish, close } = await subscribe(port);
  const red = await NodeRed.start();
  try {
    await red.deploy(flowsFor(port));
    for (const address of [8, 10, 9]) await inbox.find(({ topic }) => topic === `${address}/cycle`);
    await inbox.next(({ topic }) => topic === '9/cycle');
    await publish('tare', 'true 9');
    await inbox.find(({ topic, payload }) => topic === '9/frames' && payload.frames.some(({ zeroed }) => zeroed));
    await red.stop();
    await inbox.find(({ payload }) => payload === 'offline');
    const late = await subscribe(port);
    const retained = await late.inbox.until((all) => all.length >= 2 && all).finally(late.close);
    const fields = inbox.all.flatMap(({ topic, payload }) => fieldsIn(payload, topic.replace(/^\d+\//, '')));
    return {
      topics: new Set(inbox.all.map(({ topic, qos }) => `${topic} at QoS ${qos}`)),
      retained: new Set(retained.map(({ topic }) => topic)),
      states: inbox.all.filter(({ topic }) => topic === 'state').map(({ payload }) => payload),
      // These come only when noise or a busy host has it so.
      fields: new Set(fields.filter((field) => !/\.(range|concern|code):/.test(field))),
    };
  } finally {
    await red.stop();
    await close();
    await broker.stop();
  }
}

describe('a subscriber of the released topics', () => {
  it('gets all from the mqtt node that it got from the function nodes of 0.1.0', async () => {
    const [then, now] = await Promise.all([
      observe((port) => releasedExample('MQTT', { 'forward-broker': { port } })),
      observe((port) => example('MQTT', { 'forward-publish': { url: `mqtt://127.0.0.1:${port}` } })),
    ]);
    assert.deepEqual([now.retained, now.states], [then.retained, then.states]);
    assert.deepEqual(
      [...then.topics].filter((topic) => !now.topics.has(topic)),
      [],
    );
    assert.ok(then.fields.size > 30, [...then.fields].join());
    assert.deepEqual(
      [...then.fields].filter((field) => !now.fields.has(field)),
      [],
    );
  });
});
