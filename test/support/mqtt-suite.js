const assert = require('node:assert/strict');
const { reservePort } = require('./ports');
const { example, tap } = require('./examples');
const { assertAccounted, missedIn } = require('./frames');
const { on, subscribe } = require('./mqtt');
const { NodeRed } = require('./node-red');

/** The MQTT example against whatever broker `startBroker(port)` gives. */
function testMqttExample(startBroker) {
  let port, broker, red, client;

  beforeEach(async () => {
    port = await reservePort();
    broker = await startBroker(port);
    client = await subscribe(port);
    red = await NodeRed.start();
    await red.deploy(
      tap(
        example('MQTT', { 'forward-publish': { url: `mqtt://127.0.0.1:${port}` } }),
        'forward-store',
        'forward-health',
      ),
    );
  });

  afterEach(async () => {
    await red.stop();
    await client.close();
    await broker.stop();
  });

  it('delivers every frame of three sensors or its count, and every result, also across a restart of the broker', async () => {
    const { qos, payload } = await client.inbox.find(on('8/cycle'));
    assert.deepEqual([qos, payload.address, payload.total, payload.unit], [1, 8, 1, 'N']);
    for (const address of [8, 9, 10])
      assertAccounted(client.inbox.all.filter(on(`${address}/frames`)).flatMap((message) => message.payload.frames));

    const down = red
      .inbox('forward-health-tap')
      .next(({ payload }) => payload.problems.some(({ code }) => code.startsWith('LINK_')));
    await broker.stop();
    await down;
    await client.close();
    const before = client.inbox.all;
    await red.inbox('forward-store-tap').next(on('singletact/8'));
    // Node-RED is held until the subscriber is back: what a broker gets before that reaches nobody.
    red.process.kill('SIGSTOP');
    try {
      broker = await startBroker(port);
      client = await subscribe(port);
    } finally {
      red.process.kill('SIGCONT');
    }

    await client.inbox.take(30, ({ topic }) => topic.endsWith('frames'));
    for (const address of [8, 9, 10]) {
      const last = before.findLast(on(`${address}/frames`)).payload;
      const batches = client.inbox.all.filter(on(`${address}/frames`)).map((message) => message.payload);
      const [{ total, missed, frames }] = batches;
      assertAccounted(batches.flatMap((batch) => batch.frames));
      assert.ok(missed > 100 && missed === missedIn(frames));
      assert.equal(total - last.total, frames.at(-1).index - last.frames.at(-1).index);
    }
    // The first result comes again if the broker stopped before its acknowledgement had left.
    assert.equal((await client.inbox.find(on('8/cycle', (result) => result.total > 1))).payload.total, 2);
  });

  it('keeps its state retained, tares on command, and goes offline by its last will', async () => {
    await client.inbox.find(({ topic, payload }) => topic === 'health' && payload.sensors.length === 3);
    const late = await subscribe(port);
    const retained = await late.inbox.find(on('state')).finally(late.close);
    assert.deepEqual([retained.payload, retained.retain], ['online', true]);

    // After a press the sensor rests.
    await client.inbox.next(on('9/cycle'));
    await client.publish('tare', 'true 9');
    const { topic, payload } = await client.inbox.find(
      (message) => message.topic.endsWith('frames') && message.payload.frames.some(({ zeroed }) => zeroed),
    );
    assert.equal(topic, '9/frames');
    assert.ok(Math.abs(payload.frames.find(({ zeroed }) => zeroed).value) < 0.1);
    await client.publish('tare', 'please');
    assert.match((await red.inbox('forward-errors').find()).error.message, /must be true or false/);

    await red.stop('SIGKILL');
    await client.inbox.find((message) => message.topic === 'state' && message.payload === 'offline');
  });
}

module.exports = { testMqttExample };
