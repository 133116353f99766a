const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { assertAccounted } = require('../support/frames');
const { flow } = require('../support/node-red');
const { scratch } = require('../support/scratch');
const { framesIn, from, inNode, useNodeRed } = require('../support/suite');

const toNewtons = (fsr, more) => [
  inNode({ to: 'convert', ...more }),
  { id: 'convert', type: 'singletact-convert', fsr, to: 'out' },
];

describe('streaming in Node-RED', () => {
  const suite = useNodeRed();

  const links = [
    ['serialport, from an Arduino', 'serial', {}],
    ['serialport, from a USB sensor', 'serial', { usbSensor: true }],
    ['serialport, from an Arduino that is deaf for 2 s after opening', 'serial', {}, 2000],
    ['i2c-bus', 'i2c'],
    ['TCP', 'tcp'],
  ];
  for (const [name, transport, bridge, deafMs = 0] of links) {
    it(`gives 22.5 N for raw 511 over ${name}`, async () => {
      const rig = await suite.rig(transport, [{ raw: 511 }], { bridge });
      await rig.run((rig, deafMs) => {
        rig.onRequest = () => (rig.onRequest = void rig.bridge.reset(deafMs));
      }, deafMs);
      await suite.red.deploy(flow(rig.bus, ...toNewtons(45, { mode: undefined })));
      const { payload, unit, topic, frame } = await suite.red.inbox('out').find();
      assert.deepEqual(
        [payload, unit, topic, frame.raw, frame.counts, frame.range],
        [22.5, 'N', 'singletact/4', 511, 256, 'valid'],
      );
      assert.ok(Math.abs(frame.timestamp - Date.now()) < 30_000);
      assert.equal((await suite.status('in', ({ fill }) => fill === 'green')).simulated, undefined);
      assert.deepEqual(suite.codes, []);
    });
  }

  for (const transport of ['serial', 'i2c', 'tcp']) {
    it(`delivers or counts every frame across a wrap, and none for an absent address, over ${transport}`, async () => {
      const rig = await suite.rig(transport, [
        { address: 8, raw: 308 },
        { address: 9, raw: 309 },
      ]);
      await rig.run(({ wire, boards }) => {
        wire.fault = () =>
          (wire.fault = void boards.forEach((board) => (board.firstIndex += 65_300 - board.framesMade())));
      });
      await suite.red.deploy(flow(rig.bus, inNode({ address: '8-10' })));
      const out = suite.red.inbox('out');
      await out.find(({ frame }) => frame.index > 200 && frame.index < 60_000);
      for (const address of [8, 9]) {
        const frames = framesIn(out, address);
        assert.equal(assertAccounted(frames), 65_536 + frames.at(-1).index - frames[0].index + 1);
        assert.ok(frames.every(({ raw }) => raw === 300 + address));
      }
      assert.deepEqual(framesIn(out, 10), []);
      assert.deepEqual(suite.codes, ['SENSOR_ABSENT']);
      assert.equal((await suite.status('in', ({ state }) => state === 'degraded')).text, 'no data from 10');
    });
  }

  it('serves all four modes from one poll of the address', async () => {
    const modes = ['frame', 'interval', 'batch', 'request'];
    await suite.red.deploy(
      flow(
        { simLoad: 'sine' },
        ...modes.map((mode) =>
          inNode({
            id: mode,
            mode,
            reduce: 'max',
            topic: 'press/{address}',
            to: mode === 'request' ? 'answers' : `${mode}s`,
          }),
        ),
      ),
    );
    const [batches, intervals] = await Promise.all([
      suite.red.inbox('batchs').take(6),
      suite.red.inbox('intervals').take(6),
    ]);
    const answer = await suite.ask('request', { part: 'A1' });
    const frames = framesIn(suite.red.inbox('frames'));
    const between = (after, last) => frames.filter(({ index }) => index > after && index <= last);

    const batched = batches.flatMap(({ payload }) => payload);
    assert.deepEqual(batched, between(batched[0].index - 1, batched.at(-1).index));
    intervals
      .slice(1)
      .forEach(({ payload, frame }, i) =>
        assert.equal(payload, Math.max(...between(intervals[i].frame.index, frame.index).map(({ counts }) => counts))),
      );
    assert.deepEqual([answer.part, answer.topic, answer.payload], ['A1', 'press/4', answer.frame.counts]);
    assert.ok(answer.frame.index >= batched.at(-1).index);
    assert.equal(suite.red.workers.length, 1);
  });

  it('pauses and resumes, and counts what went by', async () => {
    await suite.red.deploy(flow({}, inNode(), inNode({ id: 'other', to: 'others' })));
    const out = suite.red.inbox('out');
    await out.find();
    await suite.red.send('in', { enabled: false });
    await suite.status('in', ({ state }) => state === 'paused');
    await suite.red.inbox('others').take(5);
    const count = out.all.length;
    await suite.red.inbox('others').take(30);
    assert.equal(out.all.length, count);
    await suite.red.send('in', { enabled: true });
    await out.take(2);
    assert.ok(out.all[count].frame.missed >= 29);
    assertAccounted(framesIn(out));
    for (const msg of [{ enabled: 'no' }, { Enabled: false }, { payload: '{"enabled":false}' }])
      await assert.rejects(suite.ask('in', msg), { code: 'INVALID_INPUT' });
  });

  it('gives a Status node figures to use, and says that they are simulated', async () => {
    await suite.red.deploy(flow({ simAddresses: '8, 9' }, inNode({ address: '8, 9' })));
    const { text, simulated, missed, errors, sensors } = await suite.status(
      'in',
      ({ state, rate }) => state === 'streaming' && rate > 0,
    );
    assert.match(text, /^sim/);
    assert.ok(simulated && text.length < 20 && missed >= 0 && errors >= 0);
    assert.deepEqual(
      sensors.map(({ address }) => address),
      [8, 9],
    );
  });

  it('stops streaming from address 4 when it reaches several boards', async () => {
    await suite.red.deploy(flow({ simAddresses: '8, 9' }, inNode({ address: '4, 9' })));
    await suite.error('SHARED_ADDRESS');
    const later = await suite.red.inbox('out').take(100);
    assert.ok(later.every(from(9)));
  });

  it('replays a recording with its peak', async () => {
    const simFile = path.join(scratch(), 'push.csv');
    const newtons = [0, 3, 45, 44, 45, 45, 45, 45, 2].map((counts, i) =>
      `${i / 50};${counts / 512};`.replaceAll('.', ','),
    );
    fs.writeFileSync(
      simFile,
      ['Time(s);S (N);(Selected Full Scale Range: 1N)', '0;-3;', '0,1;1;', ...newtons, ''].join('\r\n'),
    );
    await suite.red.deploy(flow({ simLoad: 'replay', simFile }, ...toNewtons(1)));
    assert.equal(Math.max(...(await suite.red.inbox('out').take(100)).map(({ payload }) => payload)), 45 / 512);
  });

  it('takes properties from the environment, and names the field that makes no sense', async () => {
    const flows = flow(
      { simAddresses: '${BOARD}' },
      inNode({ address: '${BOARD}' }),
      inNode({ id: 'unset', interval: '${UNSET}', mode: 'batch' }),
      inNode({ id: 'lost', bus: 'none' }),
    );
    flows[0].env = [{ name: 'BOARD', value: '0X0a', type: 'str' }];
    flows[1].z = 'tab';
    await suite.red.deploy(flows);
    assert.equal((await suite.red.inbox('out').find()).topic, 'singletact/10');
    assert.deepEqual(suite.codes, ['INVALID_CONFIG', 'INVALID_CONFIG']);
    assert.match(
      suite.red
        .inbox('errors')
        .all.map(({ error }) => error.message)
        .join(),
      /interval is "\$\{UNSET\}".*not set.*bus is not set/,
    );
  });
});
