const assert = require('node:assert/strict');
const { assertAccounted } = require('../support/frames');
const { flow } = require('../support/node-red');
const { framesIn, from, inNode, useNodeRed } = require('../support/suite');

const configNode = (properties) => ({
  id: 'config',
  type: 'singletact-config',
  address: '8',
  to: 'answers',
  ...properties,
});
const writesTo = (rig) =>
  rig.run(({ boards }) => boards.map(({ writes }) => writes.map(({ location, data }) => [location, data.length])));

describe('singletact-config', () => {
  const suite = useNodeRed();
  const write = (payload, more) =>
    suite.ask('config', { action: 'write', payload, ...more }).then((msg) => msg.payload);

  for (const transport of ['serial', 'i2c', 'tcp']) {
    for (const [firmwareRevision, packets] of [
      [
        0,
        [
          [10, 2],
          [0, 1],
        ],
      ],
      [2, [[0, 16]]],
    ]) {
      it(`writes address and scaling to revision ${firmwareRevision} over ${transport}, while a neighbour streams`, async () => {
        const rig = await suite.rig(transport, [
          { address: 8, firmwareRevision, factorySerialNumber: 77, stickyLocation: true },
          { address: 9 },
        ]);
        await suite.red.deploy(
          flow(rig.bus, configNode({ action: 'write', newAddress: '0x14', scaling: '250' }), inNode({ address: 9 })),
        );
        await suite.red.inbox('out').take(20);
        assert.deepEqual(await writesTo(rig), [[], []]);

        const { payload, part } = await suite.ask('config', { payload: Date.now(), part: 'kept' });
        assert.deepEqual([payload.address, payload.scaling, part], [20, 250, 'kept']);
        assert.deepEqual(await writesTo(rig), [packets, []]);
        await rig.run(({ boards }) => boards[0].powerOn());
        const { baseline, ...settings } = (await suite.ask('config', { action: 'read', address: 20 })).payload;
        assert.ok(Math.abs(baseline - 8000) <= 2);
        assert.deepEqual(settings, {
          address: 20,
          scaling: 250,
          serialNumber: 0,
          factorySerialNumber: 77,
          firmwareRevision,
          calibrated: false,
          accumulator: 4,
          referenceGain: 1,
          dischargeTime: 3,
          outputCurrent: 0,
        });
        await suite.red.inbox('out').take(5);
        assertAccounted(framesIn(suite.red.inbox('out')));
        assert.ok(framesIn(suite.red.inbox('out')).every(({ zeroed }) => !zeroed));
      });
    }
  }

  for (const transport of ['serial', 'i2c']) {
    it(`refuses with a code, and writes nothing, over ${transport}`, async () => {
      const rig = await suite.rig(transport, [
        { address: 8 },
        { address: 9, calibrated: true, firmwareRevision: 2 },
        { address: 10, raw: 400 },
      ]);
      await suite.red.deploy(flow(rig.bus, configNode()));
      await assert.rejects(write({ address: 9 }), { code: 'ADDRESS_IN_USE' });
      await assert.rejects(write({ address: 20 }, { address: 4 }), { code: 'SHARED_ADDRESS' });
      await assert.rejects(write({ scaling: 200 }, { address: 9 }), { code: 'SETTINGS_PROTECTED' });
      await assert.rejects(write({ scaling: 200 }, { address: 10 }), {
        code: 'SENSOR_LOADED',
        message: /zero is wrong/,
      });
      await assert.rejects(write({ scaling: 200 }, { address: 11 }), { code: 'SENSOR_ABSENT' });
      for (const msg of [
        { payload: { scale: 200 } },
        { payload: { scaling: 0 } },
        { payload: 'x' },
        { action: 'erase' },
        { address: null },
        { allowLoaded: 'yes' },
      ]) {
        await assert.rejects(write({ scaling: 200 }, msg), { code: 'INVALID_INPUT' }, JSON.stringify(msg));
      }
      assert.deepEqual(await writesTo(rig), [[], [], []]);
      await suite.status('config', ({ fill, text }) => fill === 'red' && text === 'address in use');
    });
  }

  it("writes what text asks for, not the node's own value, and says what may undo a write", async () => {
    const rig = await suite.rig('i2c', [{ address: 8 }]);
    await suite.red.deploy(flow(rig.bus, configNode({ scaling: 200 })));
    assert.equal((await write('{"scaling":150}')).scaling, 150);
    await assert.rejects(write('160'), { code: 'INVALID_INPUT' });
    assert.doesNotMatch(suite.red.log, /\[warn\]/);
    await write({ scaling: 99, referenceGain: 2 });
    await suite.status('config', ({ text }) => text === 'see warning');
    assert.match(suite.red.log, /sets the reference gain itself.*resets a scaling under 100/s);
  });

  it('tares under load only when allowed, and flags the first frame after it', async () => {
    const rig = await suite.rig('serial', [{ address: 8 }]);
    await rig.run(({ boards }) => void (boards[0].load = () => 100));
    await suite.red.deploy(flow(rig.bus, configNode({ action: 'tare' }), inNode({ address: 8 })));
    const out = suite.red.inbox('out');
    await out.find(from(8));
    await assert.rejects(suite.ask('config'), { code: 'SENSOR_LOADED' });
    await suite.ask('config', { allowLoaded: true });
    await out.take(10);
    const frames = framesIn(out);
    assert.deepEqual(
      frames.filter(({ zeroed }) => zeroed),
      [frames.find(({ counts }) => counts === 0)],
    );
    assertAccounted(frames);
  });

  it('brings full scale to 512 ± 2 counts with the suggested scaling', async () => {
    const rig = await suite.rig('serial', [{ address: 8, firmwareRevision: 2 }]);
    const load = (counts) => rig.run(({ boards }, counts) => void (boards[0].load = () => counts), counts);
    await suite.red.deploy(flow(rig.bus, configNode(), inNode({ address: 8, mode: 'request', to: 'answers' })));
    await assert.rejects(suite.ask('config', { action: 'suggestScaling', payload: { load: 2, fsr: 10 } }), {
      code: 'INVALID_INPUT',
      message: /no load/,
    });
    await load(261);
    const { payload } = await suite.ask('config', { action: 'suggestScaling', payload: { load: 2, fsr: 10 } });
    await load(0);
    await write(payload);
    await load(5 * 261);
    assert.ok(Math.abs((await suite.ask('in')).payload - 512) <= 2);
  });

  it('scans with progress, and lists a lone board once', async () => {
    const rig = await suite.rig('serial', [{ address: 9 }]);
    await suite.red.deploy(flow(rig.bus, configNode({ action: 'scan' })));
    assert.deepEqual(
      (await suite.ask('config', { payload: { from: 4, to: 20 } })).payload.map(({ address }) => address),
      [9],
    );
    await suite.status('config', ({ text }) => /^scan \d+\/17$/.test(text));
    await suite.status('config', ({ text }) => text === '1 found');
  });

  it('moves a lone new board away from address 4, after a scan', async () => {
    const rig = await suite.rig('i2c', [{}]);
    await suite.red.deploy(flow(rig.bus, configNode({ address: undefined })));
    assert.equal((await write({ address: 8 })).address, 8);
    assert.deepEqual(await writesTo(rig), [[[0, 1]]]);
  });

  it('stops a flow that loops from wearing out the flash', async () => {
    const rig = await suite.rig('i2c', [{ address: 8 }]);
    await suite.red.deploy(flow(rig.bus, configNode({ action: 'tare', to: 'config' })));
    await suite.red.send('config');
    assert.match((await suite.error('BUSY')).message, /12 flash writes/);
    assert.equal((await writesTo(rig))[0].length, 12);
  });

  it('queues 128 requests in order, and refuses more', async () => {
    const rig = await suite.rig('i2c', [{ address: 8 }]);
    await suite.red.deploy(flow(rig.bus, configNode()));
    await suite.red.run(({ RED }) => Array.from({ length: 130 }, (_, n) => RED.nodes.getNode('config').receive({ n })));
    const answers = await suite.red.inbox('answers').until((all) => all.length === 130 && all);
    assert.deepEqual(
      answers.filter(({ error }) => !error).map(({ n }) => n),
      Array.from({ length: 128 }, (_, n) => n),
    );
    assert.deepEqual(suite.codes, ['BUSY', 'BUSY']);
  });
});
