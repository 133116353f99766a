const assert = require('node:assert/strict');
const { flow } = require('../support/node-red');
const { inNode, useNodeRed } = require('../support/suite');

const MEMBERS = [
  [0, 0],
  [100, 0],
  [100, 100],
  [0, 100],
].map(([x, y], i) => ({ topic: `singletact/${8 + i}`, x, y }));
const convert = { id: 'convert', type: 'singletact-convert', fsr: 10, to: 'sum' };
const combine = (properties) => ({
  id: 'sum',
  type: 'singletact-combine',
  members: MEMBERS,
  to: ['sums', 'monitor'],
  ...properties,
});
/** A busy machine may lose a few frames, which is not what these tests are about. */
const monitor = {
  id: 'monitor',
  type: 'singletact-monitor',
  mode: 'cycle',
  trigger: 1,
  low: 5,
  high: 7,
  maxMissed: 50,
  to: 'results',
};
const health = { id: 'health', type: 'singletact-health', to: 'healths' };

describe('singletact-combine', () => {
  const suite = useNodeRed();
  const sums = () => suite.red.inbox('sums').all.flatMap(({ payload }) => payload);
  const nextHealth = async (match) => (await suite.red.inbox('healths').next(({ payload }) => match(payload))).payload;

  it('says that a sum is smoothed while one of its members is', async () => {
    await suite.red.deploy(flow(undefined, combine({ members: MEMBERS.slice(0, 2), to: 'sums' })));
    const marks = [];
    for (const [turn, smoothed] of [true, undefined].entries()) {
      const payload = [0, 1, 2, 3].map((i) => ({ timestamp: 1.8e12 + 5 * (4 * turn + i), value: i }));
      await suite.red.send('sum', { topic: MEMBERS[0].topic, payload, smoothed });
      const next = suite.red.inbox('sums').next();
      await suite.red.send('sum', { topic: MEMBERS[1].topic, payload });
      marks.push((await next).smoothed);
    }
    assert.deepEqual(marks, [true, undefined]);
  });

  it('judges a press on the simulated plate, from members in every mode', async () => {
    const sources = [
      ['batch', '8, 9'],
      ['frame', '10'],
      ['interval', '11'],
    ].map(([mode, address]) => inNode({ id: mode, mode, address, to: 'convert' }));
    await suite.red.deploy(flow({ simAddresses: '8-11', simLoad: 'plate' }, ...sources, convert, combine(), monitor));
    const {
      topic,
      payload: { peak, peakAt, unit },
    } = await suite.red.inbox('results').find(({ payload }) => payload.verdict === 'ok');
    assert.deepEqual([topic, unit, suite.codes], ['singletact/sum', 'N', []]);
    // Each of the four has up to 2 counts of noise.
    assert.ok(
      [307, 322, 296, 315].some((counts) => Math.abs(peak * 51.2 - counts) <= 9),
      `${peak} N`,
    );
    const { x, y } = sums().find(({ timestamp }) => timestamp === peakAt);
    assert.ok(Math.abs(Math.hypot(x - 50, y - 50) - 30) < 2, `${x}, ${y}`);
  });

  it('follows a known load within 1%, over boards of four rates on two buses', async () => {
    // Slow, so that a read which a busy machine delays is no error of the sum.
    const loadAt = (ms) => ({
      force: 14 + 2 * Math.sin(ms / 2500),
      x: 50 + 30 * Math.cos(ms / 5000),
      y: 50 + 30 * Math.sin(ms / 5000),
    });
    const rigs = await Promise.all(
      [
        [140, 93],
        [200, 47],
      ].map(async (rates, half) => {
        const rig = await suite.rig(
          'tcp',
          rates.map((rate, i) => ({ address: 8 + 2 * half + i, rate })),
        );
        await rig.run(
          ({ boards }, source, places) =>
            boards.forEach((board, i) => {
              const known = (0, eval)(source);
              board.load = () => {
                const { force, x, y } = known(Date.now());
                return (51.2 * force * (places[i].x ? x : 100 - x) * (places[i].y ? y : 100 - y)) / 1e4;
              };
            }),
          String(loadAt),
          MEMBERS.slice(2 * half),
        );
        return rig;
      }),
    );
    const sources = [
      inNode({ mode: 'batch', address: '8, 9', to: 'convert' }),
      inNode({ id: 'far', bus: 'second', address: '10, 11', mode: 'frame', to: 'convert' }),
    ];
    await suite.red.deploy([
      ...flow(rigs[0].bus, ...sources, convert, combine({ to: 'sums' })),
      { id: 'second', type: 'singletact-bus', ...rigs[1].bus },
    ]);
    await suite.red.inbox('sums').until(() => sums().length > 400);
    for (const { timestamp, value, x, y } of sums()) {
      const load = loadAt(timestamp);
      assert.ok(
        Math.abs(value / load.force - 1) < 0.01 && Math.hypot(x - load.x, y - load.y) < 1,
        `${[value, x, y]} for ${Object.values(load)}`,
      );
    }
  });

  it('gives no sum and no ok while a member is pulled, and tells health', async () => {
    const rig = await suite.rig(
      'tcp',
      MEMBERS.map((_, i) => ({ address: 8 + i, rate: 70 + 15 * i })),
    );
    const press = (counts) =>
      rig.run(({ boards }, level) => boards.forEach((board) => (board.load = () => level)), counts);
    const connect = (connected) => rig.run(({ boards }, state) => (boards[3].connected = state), connected);
    const sumOf = (newtons) =>
      suite.red.inbox('sums').next(({ payload }) => payload.every(({ value }) => Math.abs(value - newtons) < 0.2));
    await suite.red.deploy(
      flow(rig.bus, inNode({ mode: 'batch', address: '8-11', to: 'convert' }), convert, combine(), monitor, health),
    );
    await sumOf(0);
    await nextHealth(({ problems }) => !problems.some(({ node }) => node === 'sum'));
    await press(77);
    await sumOf(6);
    await connect(false);
    const pulledAt = Date.now();
    const { problems, ready } = await nextHealth((now) => now.problems.some(({ node }) => node === 'sum'));
    assert.match(problems.find(({ node }) => node === 'sum').text, /nothing comes from singletact\/11 any more/);
    assert.deepEqual(
      [ready, (await suite.status('sum', ({ state }) => state === 'silent')).silent],
      [false, ['singletact/11']],
    );
    await press(0);
    assert.deepEqual(
      sums().filter(({ timestamp }) => timestamp > pulledAt + 50),
      [],
    );

    await connect(true);
    await sumOf(0);
    assert.deepEqual(
      suite.red.inbox('results').all.map(({ payload }) => payload.verdict),
      ['unknown'],
    );
  });

  it("refuses what it cannot use, and counts a member's refused frames as missed", async () => {
    await suite.red.deploy(flow(undefined, combine({ members: [{ topic: 'a' }], to: 'sums' })));
    const framesAt = (...times) => times.map((time) => ({ timestamp: 1e12 + time, value: 1 }));
    await suite.red.send('sum', { topic: 'a', payload: framesAt(0, 10) });
    for (const msg of [
      {},
      { topic: 'a' },
      { topic: 'b', payload: 1 },
      { topic: {}, payload: 1 },
      ...[null, 'abc', [], [{ value: NaN }, {}]].map((payload) => ({ topic: 'a', payload })),
    ]) {
      await assert.rejects(suite.ask('sum', { ...msg, _linkSource: [] }), { code: 'INVALID_INPUT' });
    }
    await suite.red.send('sum', { topic: 'a', payload: framesAt(20, 30) });
    await suite.red.inbox('sums').until(() => sums().length >= 4);
    assert.deepEqual(
      sums().map(({ missed }) => missed),
      [0, 0, 5, 0],
    );
  });

  it('makes one error of members in two units, and no sum', async () => {
    const sources = [inNode({ address: 8, to: 'convert' }), inNode({ id: 'other', address: 9, to: ['sum', 'counts'] })];
    await suite.red.deploy(
      flow({ simAddresses: '8, 9' }, ...sources, convert, combine({ members: MEMBERS.slice(0, 2) }), monitor, health),
    );
    assert.match(
      (await nextHealth(({ code }) => code === 'INVALID_INPUT')).text,
      /singletact\/8 is in N, but singletact\/9 is in counts/,
    );
    await suite.red.inbox('counts').take(20);
    assert.deepEqual([suite.codes, sums()], [['INVALID_INPUT'], []]);
  });
});
