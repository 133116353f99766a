const assert = require('node:assert/strict');
const { startBroker } = require('../../scripts/station/broker');
const { reservePort } = require('../support/ports');
const { fromPalette } = require('../support/defaults');
const { assertAccounted, missedIn } = require('../support/frames');
const { on, subscribe } = require('../support/mqtt');
const { flow } = require('../support/node-red');
const { newStation } = require('../support/results');
const { useNodeRed } = require('../support/suite');

describe('readings on a broker, from nodes at their defaults', () => {
  const suite = useNodeRed();
  let port, broker, client;

  const sensor = (properties) => fromPalette('in', { bus: 'bus', to: 'convert', ...properties });
  const convert = (properties) => fromPalette('convert', { fsr: 10, to: ['mqtt', 'out'], ...properties });
  const deploy = (nodes, properties) =>
    suite.red.deploy([
      newStation().station,
      ...flow(
        { transport: 'simulator' },
        ...nodes,
        fromPalette('mqtt', { station: 'station', url: `mqtt://127.0.0.1:${port}`, ...properties }),
      ),
    ]);
  const payloads = async (count, topic) => (await client.inbox.take(count, on(topic))).map(({ payload }) => payload);

  beforeEach(async () => {
    port = await reservePort();
    broker = await startBroker(port);
    client = await subscribe(port);
  });

  afterEach(async () => {
    await client.close();
    await broker.stop();
  });

  it('are every frame of each interval, and the force of each second', async () => {
    await deploy([sensor(), convert()]);
    const [before, force] = await payloads(2, '4/force');
    const batches = client.inbox.all.filter(on('4/frames')).map(({ payload }) => payload);
    const frames = batches.flatMap((batch) => batch.frames);
    await suite.red.inbox('out').find(({ frame }) => frame.index === frames.at(-1).index);
    const sent = suite.red.inbox('out').all.flatMap(({ span }) => span.frames);
    const first = sent.findIndex(({ index }) => index === frames[0].index);
    assert.deepEqual(
      frames.map(({ index, value }) => [index, value]),
      sent.slice(first, first + frames.length).map(({ index, value }) => [index, value]),
    );
    assert.deepEqual([batches[0].address, batches[0].unit], [4, 'N']);

    const second = frames.filter(({ timestamp }) => {
      return Math.round(timestamp) > before.timestamp && Math.round(timestamp) <= force.timestamp;
    });
    const values = second.map(({ value }) => value);
    assert.deepEqual(force, {
      value: values.at(-1),
      min: Math.min(...values),
      max: Math.max(...values),
      unit: 'N',
      timestamp: Math.round(second.at(-1).timestamp),
    });
    assert.deepEqual(suite.codes, []);
  });

  it('are counts without a convert node, and are gathered when they come one by one', async () => {
    await deploy([sensor({ mode: 'frame', to: 'mqtt' })]);
    const batches = await payloads(4, '4/frames');
    assertAccounted(batches.flatMap(({ frames }) => frames));
    assert.ok(batches.some(({ frames }) => frames.length > 1));
    assert.equal(batches[0].unit, 'counts');
  });

  it('count in missed the frames that a flow drops', async () => {
    const func = 'context.set("n", (context.get("n") ?? 0) + 1); return context.get("n") % 2 ? msg : null';
    await deploy([sensor(), convert({ to: 'drop' }), { id: 'drop', type: 'function', func, to: 'mqtt' }]);
    const batches = await payloads(3, '4/frames');
    assertAccounted(batches.flatMap(({ frames }) => frames));
    assert.ok(missedIn(batches.slice(1).flatMap(({ frames }) => frames)) > 0);
  });

  it('include a single one on request, and a value from the analog output', async () => {
    await deploy([sensor({ mode: 'request' }), convert()]);
    await suite.status('mqtt', ({ state }) => state === 'connected');
    await suite.red.send('in', {});
    const { payload: value, frame } = await suite.red.inbox('out').find();
    const [{ frames }] = await payloads(1, '4/frames');
    assert.deepEqual(frames, [{ index: frame.index, timestamp: frame.timestamp, value, missed: 0 }]);

    await suite.red.send('convert', { topic: 'analog', payload: 256 });
    assert.equal((await payloads(1, 'analog/force'))[0].value, 5);
  });

  it('are only the force with frames off, and a limits monitor is told what is missing', async () => {
    const monitor = { id: 'monitor', type: 'singletact-monitor', mode: 'limits', high: 5, to: 'mqtt' };
    await deploy([sensor(), convert({ to: ['mqtt', 'monitor'] }), monitor], { frames: false });
    await payloads(1, '4/force');
    assert.deepEqual(client.inbox.all.filter(on('4/frames')), []);
    assert.match((await suite.error('INVALID_INPUT')).message, /limits mode .* Set it to cycle mode/);
  });
});
