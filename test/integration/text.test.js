const assert = require('node:assert/strict');
const { openBus } = require('../..');
const { flow } = require('../support/node-red');
const { printingSketch } = require('../support/rig/printing');
const { from, inNode, useNodeRed } = require('../support/suite');

describe('a sketch that prints lines', () => {
  const suite = useNodeRed();
  let sketch;
  const start = async (...args) => ({ ...(sketch = await printingSketch(...args)).bus, protocol: 'text' });
  const convert = { id: 'convert', type: 'singletact-convert', fsr: 10 };
  afterEach(() => sketch.stop());

  for (const transport of ['serial', 'tcp']) {
    it(`gives newtons over ${transport}, and is sent nothing`, async () => {
      const bus = await start(transport, 20, () => 'I2C Sensor Data:511\n');
      await suite.red.deploy(flow(bus, inNode({ to: 'convert' }), { ...convert, to: 'out' }));
      const forces = await suite.red.inbox('out').take(40);
      assert.deepEqual([...new Set(forces.map(({ payload }) => payload))], [5]);
      assert.deepEqual([sketch.received, suite.codes], [[], []]);
    });
  }

  it('is named in the error of a bus that expects a bridge', async () => {
    await start('serial', 20, () => 'I2C Sensor Data:511\n');
    await assert.rejects(openBus(sketch.bus), { code: 'LINK_UNAVAILABLE', message: /prints lines.*protocol to text/ });
  });

  it('passes no part when it is slow, and says why', async () => {
    const bus = await start('serial', 50, () => '255\r\n');
    const monitor = { id: 'monitor', type: 'singletact-monitor', mode: 'cycle', trigger: 1, low: 5, high: 7 };
    await suite.red.deploy(
      flow(bus, inNode({ to: 'convert' }), { ...convert, to: 'monitor' }, { ...monitor, to: 'results' }),
    );
    await suite.status('in', ({ text }) => /^slow sketch: \d+ Hz$/.test(text));
    const press = [400, 560, 560, 560, 560, 400];
    sketch.line = () => `${press.shift() ?? 255}\r\n`;
    const { payload } = await suite.red.inbox('results').find(({ payload }) => payload.peak > 5);
    assert.deepEqual([payload.verdict, payload.reason], ['unknown', 'frames missed']);
    assert.ok(suite.red.inbox('results').all.every((msg) => msg.payload.verdict !== 'ok'));
  });

  it('reports a board that has gone, and a lost link, and doubts the zero after each', async () => {
    const bus = await start('tcp', 10, () => '300,400\n');
    await suite.red.deploy(flow(bus, inNode({ address: '4,5' })));
    const out = suite.red.inbox('out');
    await out.find(from(5));
    sketch.line = () => '300,-1\n';
    assert.match((await suite.error('SENSOR_ABSENT')).message, /-1 for address 5/);
    sketch.line = () => '300,400\n';
    assert.equal((await out.find(({ frame }) => frame.restart)).frame.address, 5);
    sketch.drop();
    await suite.error('LINK_LOST');
    await out.find(({ frame }) => frame.restart && frame.address === 4);
    assert.ok(out.all.every(({ frame }) => frame.raw === (frame.address === 4 ? 300 : 400)));
  });

  it('serves the library, which refuses settings, scans and a column that is not there', async () => {
    const bus = await openBus(await start('serial', 10, () => '300\t1255\r'));
    try {
      const { raw, range } = await bus.sensor(5).read();
      assert.deepEqual([raw, range], [1255, 'saturated']);
      const sensor = bus.sensor();
      for (const refused of [() => bus.scan(), sensor.readSettings, sensor.tare])
        await assert.rejects(refused(), { code: 'INVALID_CONFIG', message: /protocol is text/ });
      await assert.rejects(bus.sensor(6).read(), { code: 'SENSOR_ABSENT', message: /column or label 3.*300/ });
      assert.deepEqual(sketch.received, []);
    } finally {
      await bus.close();
    }
  });
});
