/** Our sketch on a real port, with a real Node-RED and its acquisition process. */
const assert = require('node:assert/strict');
const { assertAccounted, missedIn } = require('../frames');
const { flow } = require('../node-red');
const { framesIn, from, inNode, useNodeRed } = require('../suite');
const { stopAcquisition } = require('./trials');

function describeNodes(firmware, most = 16) {
  const suite = useNodeRed();

  async function stream(transport, count, { latency, ...bus } = {}, ...nodes) {
    const addresses = Array.from({ length: count }, (_, i) => 8 + i);
    const rig = await suite.rig(
      transport,
      addresses.map((address) => ({ address, raw: 250 + address })),
      { bridge: { firmware: firmware(), latency } },
    );
    await suite.red.deploy(flow({ ...rig.bus, ...bus }, inNode({ address: addresses.join() }), ...nodes));
    const out = suite.red.inbox('out');
    for (const address of addresses) await out.find(from(address));
    const assertNoneLost = async (which = addresses) => {
      await out.take(140, from(which[0]));
      for (const address of which) {
        const frames = framesIn(out, address);
        assert.ok(assertAccounted(frames) > 130 && frames.every(({ raw }) => raw === 250 + address));
        assert.equal(missedIn(frames), 0, `address ${address}`);
      }
      assert.deepEqual(suite.codes, []);
    };
    return { rig, assertNoneLost };
  }

  it(`carries ${most} at 400 kHz, and is named by the status and the sidebar`, async () => {
    const { assertNoneLost } = await stream('serial', most, { i2cSpeed: '400' });
    await assertNoneLost();
    const { bridge, text } = await suite.status('in', ({ fill, rate }) => fill === 'green' && rate > 0);
    const [summary] = await (await suite.red.request('singletact/buses')).json();
    assert.deepEqual([bridge, summary.bridge], ['streaming', 'streaming']);
    assert.match(text, /^\d+ Hz streaming$/);
  });

  it('loses no frame of three while the acquisition process is stopped for 500 ms', async () => {
    const { rig, assertNoneLost } = await stream('serial', 3);
    await stopAcquisition(suite.red, rig, 500);
    await assertNoneLost();
  });

  it('loses no frame of three over TCP with 40 ms of delay each way, also while one is written', async () => {
    const { rig, assertNoneLost } = await stream(
      'tcp',
      4,
      { latency: 80 },
      { id: 'config', type: 'singletact-config', address: 11, action: 'write', to: 'answers' },
    );
    assert.equal((await suite.ask('config', { payload: { serialNumber: 77 } })).payload.serialNumber, 77);
    assert.deepEqual(await rig.run(({ boards }) => boards.map(({ writes }) => writes.length)), [0, 0, 0, 1]);
    await assertNoneLost([8, 9, 10]);
  });
}

module.exports = { describeNodes };
