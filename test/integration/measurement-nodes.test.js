const assert = require('node:assert/strict');
const { once } = require('node:events');
const helper = require('node-red-node-test-helper');
const convertNode = require('../../dist/nodes/convert/runtime');
const monitorNode = require('../../dist/nodes/monitor/runtime');
const { Inbox } = require('../support/inbox');

helper.init(require.resolve('node-red'));

async function load(type, properties) {
  await helper.load(
    [convertNode, monitorNode],
    [
      { id: 'node', type, wires: [['out']], ...properties },
      { id: 'out', type: 'helper' },
    ],
  );
  const [node, out] = [helper.getNode('node'), new Inbox()];
  helper.getNode('out').on('input', (msg) => out.push(msg));
  const refusal = async (msg) => {
    const raised = once(node, 'call:error');
    node.receive(msg);
    return (await raised)[0].args[0];
  };
  return { node, out, refusal };
}

const framesOf = (values, address = 8) =>
  values.map((counts, index) => ({ address, index, counts, timestamp: 1e12 + 10 * index, missed: 0, range: 'valid' }));

describe('singletact-convert', () => {
  afterEach(() => helper.unload());

  it('refuses what is no reading, and sends neither 0 nor NaN for it', async () => {
    const { node, out, refusal } = await load('singletact-convert', { fsr: '10' });
    for (const payload of [
      undefined,
      '',
      ' ',
      null,
      true,
      false,
      1793,
      -256,
      NaN,
      'abc',
      {},
      [],
      [1],
      [{ counts: null }],
      Buffer.of(1),
    ]) {
      assert.equal((await refusal({ payload })).code, 'INVALID_INPUT', String(payload));
    }
    assert.equal((await refusal({ payload: 1, fsr: -1 })).code, 'INVALID_INPUT');
    node.receive({ payload: ' 256 ', fsr: '4,5' });
    assert.equal((await out.find()).payload, 2.25);
  });

  it('does not guess the range', async () => {
    const { refusal } = await load('singletact-convert', {});
    assert.match((await refusal({ payload: 1 })).message, /^fsr is not set/);
  });

  it('gives each frame of a batch its value and unit', async () => {
    const { node, out } = await load('singletact-convert', { fsr: 10, unit: '%' });
    node.receive({ payload: framesOf([128, 512]) });
    assert.deepEqual(
      (await out.find()).payload,
      framesOf([128, 512]).map((frame, i) => ({ ...frame, value: [25, 100][i], unit: '%' })),
    );
  });

  it("tells when the board's zero moves under a tare", async () => {
    const { node, out } = await load('singletact-convert', { fsr: 512 });
    node.receive({ tare: true, topic: 'a' });
    node.receive({ topic: 'a', payload: framesOf(Array(12).fill(50)) });
    node.receive({ topic: 'a', payload: 7, frame: { address: 8, restart: true } });
    const [tared, moved] = await out.until((all) => all.length === 2 && all);
    assert.deepEqual([tared.payload.at(-1).value, moved.payload, moved.tareLost], [0, 7, true]);
    assert.match(node.warn.lastCall.args[0], /tare again/);
  });
});

describe('singletact-monitor', () => {
  afterEach(() => helper.unload());
  const wave = framesOf([0, 0, 200, 300, 200, 0, 0, 100, 0, 300, 400, 0]);

  for (const [mode, count] of [
    ['cycle', 3],
    ['limits', 6],
  ]) {
    it(`gives the same ${mode} results from single readings and from batches, per topic`, async () => {
      const { node, out } = await load('singletact-monitor', { mode, trigger: 50, low: 250, high: 350 });
      wave.forEach((frame, i) => {
        node.receive({ topic: 'single', payload: frame.counts, frame });
        if (i % 4 === 0) node.receive({ topic: 'batch', payload: wave.slice(i, i + 4) });
      });
      await out.until((all) => all.length === 2 * count);
      const [single, batch] = ['single', 'batch'].map((name) =>
        out.all.filter(({ topic }) => topic === name).map(({ payload }) => payload),
      );
      assert.deepEqual(single, batch);
      assert.deepEqual(
        single.map(({ verdict, state }) => verdict ?? state),
        mode === 'cycle' ? ['ok', 'nok', 'nok'] : ['low', 'ok', 'low', 'ok', 'high', 'low'],
      );
    });
  }

  it('goes stale when readings stop', async () => {
    const { node, out } = await load('singletact-monitor', { timeout: 20 });
    node.receive({ topic: 'a', payload: 1 });
    const { topic, payload } = await out.find((msg) => msg.payload.state === 'stale');
    assert.deepEqual([topic, payload.previous, payload.value], ['a', 'ok', null]);
  });

  it('closes a press as unknown when readings stop', async () => {
    const { node, out } = await load('singletact-monitor', { mode: 'cycle', trigger: 50, timeout: 20 });
    node.receive({ payload: wave.slice(0, 4) });
    const { verdict, reason, peak } = (await out.find()).payload;
    assert.deepEqual([verdict, reason, peak], ['unknown', 'readings stopped', 300]);
  });

  it('refuses what is no reading', async () => {
    const { refusal } = await load('singletact-monitor', {});
    for (const payload of [null, '', true, [], [{}]]) assert.equal((await refusal({ payload })).code, 'INVALID_INPUT');
  });
});
