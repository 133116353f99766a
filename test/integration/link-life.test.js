const assert = require('node:assert/strict');
const { setTimeout: sleep } = require('node:timers/promises');
const { openBus } = require('../..');
const { assertAccounted } = require('../support/frames');
const { flow } = require('../support/node-red');
const { asWindows } = require('../support/rig');
const { framesIn, inNode, useNodeRed } = require('../support/suite');

const changed = (flows, changes) => flows.map((node) => ({ ...node, ...changes[node.id] }));

describe('the life of a link', () => {
  const suite = useNodeRed();

  for (const [what, changes] of [
    ['node', { in: { d: true } }],
    ['tab', { tab: { disabled: true } }],
  ]) {
    it(`outlasts an edit of its only user, and ends when that ${what} is disabled`, async () => {
      const rig = await suite.rig('serial', [{ raw: 400 }]);
      const flows = flow(rig.bus, inNode());
      await suite.red.deploy(flows);
      await suite.red.inbox('out').find();
      const { workers } = suite.red;
      await suite.red.deploy(changed(flows, { in: { name: 'edited' } }), 'nodes');
      await suite.red.inbox('out').next();
      assert.deepEqual(suite.red.workers, workers);

      await suite.red.deploy(changed(flows, changes), 'nodes');
      while (suite.red.workers.length > 0) await sleep(20);
      const bus = await openBus(rig.bus);
      await bus.close();
      await suite.red.deploy(flows, 'nodes');
      await suite.red.inbox('out').take(5);
      assert.deepEqual(suite.codes, []);
    });
  }

  it('passes to another bus node in one deploy, with no error', async () => {
    const rig = await suite.rig('serial', [{}]);
    const flows = [
      ...flow(rig.bus, inNode(), inNode({ id: 'next', bus: 'second', d: true, to: 'nexts' })),
      { id: 'second', type: 'singletact-bus', ...rig.bus },
    ];
    await suite.red.deploy(flows);
    await suite.red.inbox('out').find();
    await suite.red.deploy(changed(flows, { in: { d: true }, next: { d: false } }), 'nodes');
    await suite.red.inbox('nexts').find();
    assert.deepEqual(suite.codes, []);
  });

  it('is known to be lost while no request comes', async () => {
    const rig = await suite.rig('serial', [{}]);
    await suite.red.deploy(flow(rig.bus, inNode({ mode: 'request', to: 'answers' })));
    await suite.ask('in');
    await rig.run(({ bridge }) => (bridge.deaf = true));
    await suite.status('in', ({ code }) => code === 'LINK_LOST');
    const ready = suite.red.inbox('statuses').next(({ status }) => status.state === 'ready');
    await rig.run(({ bridge }) => (bridge.deaf = false));
    await ready;
    assert.deepEqual(suite.codes, ['LINK_LOST']);
  });

  it('takes no misspelt pause for a request, and answers one that comes during a pause', async () => {
    await suite.red.deploy(flow({}, inNode({ mode: 'request', to: 'answers' })));
    await assert.rejects(suite.ask('in', { Enabled: false }), /Spell it msg\.enabled/);
    await suite.red.send('in', { enabled: 'False' });
    await assert.rejects(suite.ask('in'), /paused/);
  });

  it('names a stuck I2C line once, and resumes when it is free', async () => {
    const rig = await suite.rig('i2c', [{ address: 8 }, { address: 9 }]);
    await suite.red.deploy(flow(rig.bus, inNode({ address: '8, 9' })));
    await suite.red.inbox('out').take(20);
    const { workers } = suite.red;
    await rig.run((rig) => (rig.stuck = true));
    assert.match((await suite.error('LINK_LOST')).message, /SCL or SDA is held low/);
    await rig.run((rig) => (rig.stuck = false));
    await suite.red.inbox('out').take(20);
    assert.deepEqual([suite.codes, suite.red.workers], [['LINK_LOST'], workers]);
  });

  it('never reaches the general call through an address that a kernel driver owns', async () => {
    const rig = await suite.rig('i2c', [{ address: 8 }]);
    await rig.run((rig) => (rig.kernelOwned = [0x68]));
    await suite.red.deploy(
      flow(rig.bus, inNode({ address: 8 }), { id: 'config', type: 'singletact-config', address: 8, to: 'answers' }),
    );
    await assert.rejects(suite.ask('config', { action: 'write', payload: { address: 0x68 } }), {
      code: 'ADDRESS_IN_USE',
    });
    assert.deepEqual(
      (await suite.ask('config', { action: 'scan' })).payload.map(({ address }) => address),
      [8],
    );
    await suite.red.inbox('out').take(5);
    assertAccounted(framesIn(suite.red.inbox('out')));
    assert.deepEqual(await rig.run(({ generalCalls, boards }) => [generalCalls, boards[0].writes]), [0, []]);
  });

  describe('on an imitation of Windows', () => {
    const windows = useNodeRed({ env: asWindows('timers', 'stream') });

    it("streams through serialport's stream, and resumes after the cable is pulled", async () => {
      const rig = await windows.rig('serial', [{ raw: 400 }]);
      await windows.red.deploy(flow(rig.bus, inNode()));
      const out = windows.red.inbox('out');
      await out.take(50);
      await rig.run(({ unplug }) => unplug());
      await windows.error('LINK_LOST');
      await rig.run(({ plug }) => plug());
      await out.take(50);
      assertAccounted(framesIn(out));
      assert.deepEqual(windows.codes, ['LINK_LOST']);
    });
  });
});
