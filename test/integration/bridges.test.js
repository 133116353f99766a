const assert = require('node:assert/strict');
const { startBroker } = require('../../scripts/station/broker');
const { example, tap } = require('../support/examples');
const { assertAccounted, missedIn } = require('../support/frames');
const { subscribe } = require('../support/mqtt');
const { flow } = require('../support/node-red');
const { reservePort } = require('../support/ports');
const { asWindows } = require('../support/rig');
const { describeNodes } = require('../support/sketch/nodes');
const { startStation } = require('../support/station');
const { framesIn, inNode, useNodeRed } = require('../support/suite');

describe('the model of our sketch, in Node-RED', () => describeNodes(() => 'model'));

describe('our sketch on an imitation of Windows', () => {
  const suite = useNodeRed({ env: asWindows('timers', 'stream') });

  it('misses no frame, and is recognised again after its cable was pulled', async () => {
    const rig = await suite.rig('serial', [{}], { bridge: { firmware: 'model' } });
    await suite.red.deploy(flow(rig.bus, inNode()));
    const out = suite.red.inbox('out');
    await out.take(140);
    assert.equal(missedIn(framesIn(out)), 0);
    await rig.run(({ unplug }) => unplug());
    await suite.error('LINK_LOST');
    await rig.run(({ plug }) => plug());
    await out.take(50);
    assertAccounted(framesIn(out));
    assert.deepEqual(suite.codes, ['LINK_LOST']);
  });
});

describe('the kinds of bridge', () => {
  const suite = useNodeRed();

  for (const [kind, transport, bridge] of [
    ['stock', 'serial', {}],
    ['stock', 'tcp', {}],
    ['usb', 'serial', { usbSensor: true }],
  ]) {
    it(`names a ${kind} bridge over ${transport}, and sends it nothing but ordinary reads`, async () => {
      const rig = await suite.rig(transport, [{}], { bridge });
      await rig.run((rig) => {
        rig.received = '';
        rig.onRequest = (bytes) => (rig.received += bytes.toString('hex'));
      });
      await suite.red.deploy(flow({ ...rig.bus, i2cSpeed: 400 }, inNode()));
      await suite.red.inbox('out').take(50);
      assert.equal((await suite.status('in', ({ state }) => state === 'streaming')).bridge, kind);
      await suite.red.deploy([]);
      assert.match(await rig.run(({ received }) => received), /^(00|ffffffff0464..01(00|80)0[56f]fffefefefe){50,}$/);
    });
  }

  it('names our sketch when a stock bridge is overloaded', async () => {
    await suite.red.deploy(flow({ simBridge: 'stock', simAddresses: '8-13' }, inNode({ address: '8-13' })));
    const { bridge, concern } = await suite.status('in', ({ text }) => text === 'sim full→our sketch');
    assert.deepEqual([bridge, concern], ['stock', 'missing frames']);
    await suite.red.inbox('out').until(() => /\[warn\].*The bus is full.*streaming sketch/.test(suite.red.log));
  });

  it('names 400 kHz when two in nodes together ask too much of 100', async () => {
    const halves = [inNode({ address: '8-11' }), inNode({ id: 'other', address: '12-15' })];
    await suite.red.deploy(flow({ simSensor: 'real', simAddresses: '8-15' }, ...halves));
    const { remedy } = await suite.status('in', ({ text }) => text === 'sim full→400 kHz');
    assert.match(remedy, /boards make \d+ frames a second.*400 kHz.*accumulator 5/);
  });

  it('lets the first example miss no frame, also when its process is kept waiting', async () => {
    const flows = example('First reading');
    const { id } = flows.find(({ type }) => type === 'singletact-in');
    await suite.red.deploy(tap(flows, id));
    const out = suite.red.inbox(`${id}-tap`);
    const { frame: first } = await out.find();
    const [worker] = suite.red.workers;
    process.kill(worker, 'SIGSTOP');
    setTimeout(() => process.kill(worker, 'SIGCONT'), 200);
    await out.find(({ frame }) => frame.index > first.index + 200);
    assert.equal(missedIn(framesIn(out)), 0);
  });

  it('lets npm start miss no frame', async () => {
    const port = await reservePort();
    const broker = await startBroker(port);
    const client = await subscribe(port);
    const station = await startStation(['--broker', `mqtt://127.0.0.1:${port}`]);
    try {
      const framesOf = (all) =>
        all.filter(({ topic }) => topic === '4/frames').flatMap(({ payload }) => payload.frames);
      const frames = framesOf(await client.inbox.until((all) => framesOf(all).length > 200 && all));
      assert.deepEqual(
        frames.map(({ index }) => index),
        frames.map((_, i) => frames[0].index + i),
      );
    } finally {
      await client.close();
      await station.stop();
      await broker.stop();
    }
  });
});
