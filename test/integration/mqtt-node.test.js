const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const { startBroker } = require('../../scripts/station/broker');
const { reservePort } = require('../support/ports');
const { on, startRelay, subscribe } = require('../support/mqtt');
const { flow, NodeRed } = require('../support/node-red');
const { messageOf, newStation, resultOf, sql } = require('../support/results');
const { inNode, useNodeRed } = require('../support/suite');

describe('the mqtt node', () => {
  const suite = useNodeRed();
  let broker, relay, client, station, file, hangsUp;

  const results = { id: 'results', type: 'singletact-results', station: 'station', to: ['mqtt', 'answers'] };
  const mqtt = (properties) => ({
    id: 'mqtt',
    type: 'singletact-mqtt',
    station: 'station',
    url: `mqtt://127.0.0.1:${relay.port}`,
    to: 'commands',
    ...properties,
  });
  const flowsWith = (properties, ...nodes) => [station, ...flow(undefined, results, mqtt(properties), ...nodes)];
  const down = () => ({ url: `mqtt://127.0.0.1:${hangsUp.address().port}` });
  const connected = () => suite.status('mqtt', ({ state }) => state === 'connected');
  const cycles = () => client.inbox.all.filter(on('8/cycle')).map(({ payload }) => payload);
  const arrival = (total) => client.inbox.find(on('8/cycle', (payload) => payload.total === total));

  beforeEach(async () => {
    const port = await reservePort();
    broker = await startBroker(port);
    relay = await startRelay(port);
    hangsUp = net.createServer((socket) => socket.destroy());
    await once(hangsUp.listen(0, '127.0.0.1'), 'listening');
    client = await subscribe(port);
    ({ station, file } = newStation());
  });

  afterEach(async () => {
    await client.close();
    relay.stop();
    hangsUp.close();
    await broker.stop();
  });

  it('publishes each result once, by whichever wire it came, after every kind of deploy', async () => {
    await suite.red.deploy(flowsWith());
    await suite.red.send('mqtt', messageOf(1, { curve: [{ time: 0, value: 1 }] }));
    const { payload, qos, retain } = await arrival(1);
    assert.deepEqual([payload, qos, retain], [{ ...resultOf(1), id: 1, total: 1 }, 1, false]);
    for (const [i, type] of ['nodes', 'flows', 'full', 'reload'].entries()) {
      await suite.red.post(flowsWith({ name: type }), type);
      const stored = await suite.ask('results', messageOf(i + 2));
      await suite.red.send('mqtt', { ...stored, payload: { ...stored.payload, added: 'by a flow' } });
      await suite.ask('results', { action: 'reset', payload: 'new shift' });
      await arrival(i + 2);
    }
    assert.deepEqual(
      cycles().map(({ total }) => total),
      [1, 2, 3, 4, 5],
    );
    assert.equal(client.inbox.all.findLast(on('state')).payload, 'online');
    assert.deepEqual(suite.codes, []);
  });

  it('says so when a part is tried again', async () => {
    await suite.red.deploy(flowsWith());
    await suite.ask('results', messageOf(1, { part: 'A', verdict: 'nok' }));
    await suite.ask('results', messageOf(2, { part: 'A' }));
    const { attempt, previous } = (await arrival(2)).payload;
    assert.deepEqual([attempt, previous], [2, 'nok']);
  });

  it('sends what waited through a kill of Node-RED, also from a node that was imported again', async () => {
    let red = await NodeRed.start();
    try {
      await red.deploy(flowsWith(down()));
      for (const n of [1, 2, 3]) await red.send('results', messageOf(n));
      await red.inbox('answers').find(({ payload }) => payload?.id === 3);
      await red.stop('SIGKILL');
      red = await NodeRed.start({ userDir: red.userDir });
      await red.post([station, ...flow(undefined, mqtt({ id: 'imported' }))], 'full');
      await red.send('imported', messageOf(4));
      await arrival(4);
      assert.deepEqual(
        cycles().map(({ total, start }) => [total, start]),
        [1, 2, 3, 4].map((n) => [n, resultOf(n).start]),
      );
    } finally {
      await red.stop();
    }
  });

  it('sends a result again until the broker has acknowledged it', async () => {
    await suite.red.deploy(flowsWith());
    await connected();
    relay.mute('broker');
    await suite.ask('results', messageOf(1));
    await arrival(1);
    relay.cut();
    await suite.ask('results', messageOf(2));
    await arrival(2);
    assert.deepEqual(
      cycles().map(({ total }) => total),
      [1, 1, 2],
    );
    assert.deepEqual(suite.codes, ['LINK_LOST']);
  });

  it('reports results that had to go before the broker had them, and keeps those that are only old', async () => {
    Object.assign(station, { maxMegabytes: 1, keepDays: 1 });
    await suite.red.deploy(flowsWith(down()));
    await suite.ask('results', messageOf(-2 * 86_400_000));
    await suite.red.deploy(flowsWith(down()));
    await suite.ask('results', { action: 'stats' });
    assert.equal((await suite.ask('results', { action: 'find' })).payload.length, 1);
    for (const n of [1, 2, 3]) await suite.ask('results', messageOf(n, { note: 'x'.repeat(400_000) }));
    await suite.red.deploy(flowsWith(down()));
    assert.match((await suite.error('STORAGE_FAILED')).message, /[23] results were deleted before the broker had them/);
  });

  it('publishes verdicts while the database fails, and again with their total once it is mended', async () => {
    fs.writeFileSync(file, 'not a database '.repeat(1000));
    await suite.red.deploy(flowsWith());
    await suite.ask('results', messageOf(1));
    await client.inbox.find(on('8/cycle'));
    fs.renameSync(file, `${file}.damaged`);
    await arrival(1);
    assert.deepEqual(cycles(), [
      { ...resultOf(1), stored: false },
      { ...resultOf(1), id: 1, total: 1 },
    ]);
    assert.deepEqual([suite.codes, sql(file, 'SELECT id FROM results')], [['STORAGE_FAILED'], [{ id: 1 }]]);
  });

  it('takes commands only when asked to, and no retained tare or part', async () => {
    for (const [topic, text] of [
      ['tare', 'true'],
      ['part', 'old'],
      ['recipe', 'cap'],
    ])
      await client.publish(topic, text, { retain: true });
    await suite.red.deploy(flowsWith());
    await connected();
    await suite.ask('results', messageOf(1));
    await arrival(1);
    assert.deepEqual(suite.red.inbox('commands').all, []);

    await suite.red.deploy(flowsWith({ commands: true }));
    await suite.red.inbox('commands').find();
    for (const [topic, text] of [
      ['tare', 'false 8'],
      ['tare', 'now'],
      ['recipe', '{"name":"lid","low":4}'],
      ['9/part', '007'],
    ])
      await client.publish(topic, text);
    await suite.red.inbox('commands').until((all) => all.length === 4);
    assert.deepEqual(
      suite.red
        .inbox('commands')
        .all.map(({ tare, recipe, part, topic, payload }) => [tare ?? recipe ?? part, topic, payload]),
      [
        ['cap', undefined, undefined],
        [false, 'singletact/8', undefined],
        [{ name: 'lid', low: 4 }, undefined, undefined],
        ['007', 'singletact/9', undefined],
      ],
    );
    assert.match((await suite.error('INVALID_INPUT')).message, /must be true or false/);
  });

  it('raises an alarm on MQTT when the limits make no sense, and takes a Status node in place of health', async () => {
    const chain = [
      inNode({ mode: 'batch', to: 'monitor' }),
      { id: 'monitor', type: 'singletact-monitor', mode: 'cycle', trigger: 1, low: 8, high: 7, to: 'mqtt' },
      mqtt(),
    ];
    await suite.red.deploy([
      station,
      ...flow({ transport: 'simulator' }, ...chain, { id: 'health', type: 'singletact-health', to: 'mqtt' }),
    ]);
    const { payload } = await client.inbox.find(on('health', ({ code }) => code === 'INVALID_CONFIG'));
    assert.deepEqual(
      [
        payload.state,
        payload.ready,
        payload.problems.find(({ code }) => code === 'INVALID_CONFIG').node,
        payload.judging,
      ],
      ['error', false, 'monitor', undefined],
    );

    await suite.red.deploy([
      station,
      ...flow({ transport: 'simulator' }, inNode({ mode: 'batch' }), mqtt(), { id: 'all', type: 'status', to: 'mqtt' }),
    ]);
    const status = await client.inbox.find(
      on('health', ({ state, ready }) => state === 'streaming' && ready === undefined),
    );
    assert.deepEqual([status.payload.simulated, status.payload.sensors[0].address, suite.codes], [true, 4, []]);
  });

  it("keeps a station's name in one topic level, and refuses a second node for it, and what it cannot publish", async () => {
    Object.assign(station, { name: 'a/+#' });
    await suite.red.deploy(
      flowsWith({ root: 'singletact/station1' }, mqtt({ id: 'second', root: 'singletact/station1/' })),
    );
    await client.inbox.find(on('a%2F%2B%23/state'));
    assert.match((await suite.error('INVALID_CONFIG')).message, /already publishes/);
    for (const msg of [{ payload: 6, frame: {} }, { payload: [1, 2] }, { payload: 'text' }])
      await assert.rejects(suite.ask('mqtt', msg), { code: 'INVALID_INPUT' });
  });
});
