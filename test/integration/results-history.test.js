const assert = require('node:assert/strict');
const { flow } = require('../support/node-red');
const { FIRST_START, messageOf, newStation, resultOf, sql } = require('../support/results');
const { useNodeRed } = require('../support/suite');

describe("a station's history", () => {
  const suite = useNodeRed({ env: { TZ: 'America/Santiago' } });
  const results = { id: 'results', type: 'singletact-results', station: 'station', to: 'answers' };
  const store = (n, fields) => suite.ask('results', messageOf(n, fields));
  const ask = async (action, payload, id = 'results') => (await suite.ask(id, { action, payload })).payload;

  async function deploy() {
    const { station, file } = newStation();
    await suite.red.deploy([station, ...flow(undefined, results)]);
    return file;
  }

  async function storeAll(messages) {
    const answered = suite.red.inbox('answers').take(messages.length);
    await suite.red.run(({ RED }, all) => all.forEach((msg) => RED.nodes.getNode('results').receive(msg)), messages);
    await answered;
  }

  it('has each tare in the station behind its node, through links and subflows, and each new shift', async () => {
    const convert = { type: 'singletact-convert', fsr: 512 };
    await suite.red.deploy([
      newStation().station,
      newStation({ id: 'other', name: 'station2' }).station,
      { id: 'cell', type: 'subflow', in: [{ wires: [{ id: 'inner' }] }], out: [{ wires: [{ id: 'inner', port: 0 }] }] },
      { id: 'inner', z: 'cell', x: 1, y: 1, ...convert, wires: [[]] },
      ...flow(
        undefined,
        { id: 'left', ...convert, to: 'leave' },
        { id: 'leave', type: 'link out', links: ['arrive'] },
        { id: 'arrive', type: 'link in', to: 'monitor' },
        { id: 'monitor', type: 'singletact-monitor', mode: 'cycle', trigger: 400, to: 'results' },
        results,
        { id: 'right', type: 'subflow:cell', to: 'second' },
        { ...results, id: 'second', station: 'other' },
      ),
    ]);
    async function tare(id, counts, by) {
      await suite.red.send(id, { tare: true, by });
      for (let i = 0; i < 10; i++) await suite.red.send(id, { topic: 'a', payload: counts });
    }
    const told = async (id) =>
      (await ask('events', '', id)).filter(({ what }) => what !== 'limits').map((e) => [e.what, e.from, e.to, e.by]);
    await tare('left', 10, 'night shift');
    await tare('right', 20);
    await suite.red.send('left', { tare: false, by: 7 });
    await store(1);
    await suite.ask('results', { action: 'reset', by: 'day shift' });
    assert.deepEqual(await told('results'), [
      ['shift', { ok: 1, nok: 0, unknown: 0 }, null, 'day shift'],
      ['tare', 10, null, '7'],
      ['tare', null, 10, 'night shift'],
    ]);
    assert.deepEqual(await told('second'), [['tare', null, 20, null]]);
    const [latest, next] = await ask('events');
    assert.deepEqual(await ask('events', { limit: 1, before: latest.id }), [next]);
    assert.deepEqual(await ask('events', { from: latest.time + 1 }), []);
    await assert.rejects(ask('events', { part: 'A' }), { code: 'INVALID_INPUT' });
  });

  it("numbers a part's tries, keeps set-up apart, and finds a part by its start", async () => {
    const file = await deploy();
    const tryOf = async (n, fields) => {
      const { attempt, previous } = (await store(n, { part: 'A-1', ...fields })).payload;
      return [attempt, previous];
    };
    const first = [undefined, undefined];
    assert.deepEqual(await tryOf(1, { verdict: 'nok', envelopeId: 'e1' }), first);
    assert.deepEqual(await tryOf(1, { verdict: 'nok', recipe: 'second monitor' }), first);
    assert.deepEqual([await tryOf(2, { setup: true }), await tryOf(3, { address: 9 })], [first, first]);
    const second = await store(4, { part: 'A-1' });
    assert.deepEqual([second.payload.attempt, second.payload.previous], [2, 'nok']);
    assert.deepEqual(
      (await suite.ask('results', { topic: second.topic, payload: second.payload })).payload,
      second.payload,
    );
    assert.deepEqual(await tryOf(5), [3, 'ok']);
    assert.deepEqual((await store(6, { part: 'a%2' })).counts, { ok: 4, nok: 2, unknown: 0 });

    const idsFor = async (filter) => (await ask('find', filter)).map(({ id }) => id);
    assert.deepEqual(await idsFor({ partStartsWith: 'A-' }), [6, 5, 4, 2, 1]);
    assert.deepEqual([await idsFor({ partStartsWith: 'a%' }), await idsFor({ setup: 'true' })], [[7], [3]]);
    assert.deepEqual([(await ask('stats')).ok, (await ask('trend')).ok, (await ask('get', 6)).attempt], [4, 4, 3]);
    const lines = (await ask('export', { part: 'A-1' })).split('\r\n');
    assert.deepEqual([lines[1].endsWith(',e1,,'), lines[5].endsWith(',,3,ok')], [true, true]);
    assert.deepEqual(sql(file, 'SELECT id FROM results WHERE envelope_id IS NOT NULL'), [{ id: 1 }]);
  });

  it('gives the true Cpk when two monitors store each press, and none of sorted parts', async () => {
    await deploy();
    const presses = Array.from({ length: 30 }, (_, n) => messageOf(1000 * n, { peak: n % 2 ? 6.1 : 5.9 }));
    await storeAll(
      presses.flatMap(({ topic, payload }) => [
        { topic, payload },
        { topic, payload: { ...payload, start: payload.start + 20, limits: { ...payload.limits, trigger: 2 } } },
      ]),
    );
    const [all, sorted] = [await ask('stats'), await ask('stats', { verdict: 'ok' })];
    assert.deepEqual([all.cpk.toFixed(4), sorted.cpk, sorted.note], ['1.8800', null, 'sorted by verdict']);
  });

  it('has the hour that comes twice in its own day', async () => {
    await deploy();
    await store(1, { start: Date.parse('2026-04-04T23:30-04:00') });
    const found = async (from, to = from) => (await ask('find', { from, to })).length;
    assert.deepEqual(
      [await found('2026-04-04'), await found('2026-04-05'), await found('2026-04-04T22:00', '2026-04-04T23:59')],
      [1, 0, 1],
    );
  });

  it('has a trend that adds up, the same from kept digests as from the results', async () => {
    const file = await deploy();
    const fieldsOf = (n) => ({
      peak: (250 + (n % 101)) / 50,
      part: `P${n}`,
      recipe: n % 3 ? 'cap' : 'clip',
      ...(n % 10 === 0 && { verdict: 'nok', reason: n % 30 ? 'peak too low' : 'too long' }),
      ...(n % 500 === 1 && { verdict: 'unknown', reason: 'saturated', peak: 15 }),
    });
    const numbers = Array.from({ length: 4200 }, (_, n) => n);
    await storeAll(numbers.map((n) => messageOf(500 * n, fieldsOf(n))));
    while (sql(file, 'SELECT block FROM digests').length === 0) await ask('stats');

    for (const filter of [{}, { recipe: 'clip' }, { from: FIRST_START + 1_500_000 }]) {
      const trend = await ask('trend', filter);
      assert.deepEqual(await ask('trend', { ...filter, partStartsWith: 'P' }), trend);
      assert.deepEqual(await ask('stats', { ...filter, partStartsWith: 'P' }), await ask('stats', filter));
      const all = numbers
        .map((n) => resultOf(500 * n, fieldsOf(n)))
        .filter(({ recipe, start }) => recipe === (filter.recipe ?? recipe) && start >= (filter.from ?? 0));
      const peaksOf = (some) => some.filter(({ verdict }) => verdict !== 'unknown').map(({ peak }) => peak);
      assert.ok(trend.spans.length > 100 && trend.spans.length <= 500);
      for (const { from, to, ok, nok, unknown, max } of trend.spans) {
        const inside = all.filter(({ start }) => start >= from && start < to);
        assert.deepEqual([ok + nok + unknown, max ?? -Infinity], [inside.length, Math.max(...peaksOf(inside))]);
      }
      const { from, width, counts } = trend.histogram;
      const bars = peaksOf(all).map((peak) => Math.floor((peak - from) / width + 1e-9));
      assert.deepEqual(
        counts,
        Array.from({ length: Math.max(...bars) + 1 }, (_, i) => bars.filter((bar) => bar === i).length),
      );
      assert.equal(trend.yield, all.filter(({ verdict }) => verdict === 'ok').length / all.length);
    }
    const { reasons, limits, unit } = await ask('trend');
    assert.deepEqual(
      [reasons.map(({ reason, count }) => `${count} ${reason}`), limits, unit],
      [['280 peak too low', '140 too long', '9 saturated'], { low: 5, high: 7 }, 'N'],
    );
    const none = await ask('trend', { part: 'none' });
    assert.deepEqual([none.spans, none.histogram, none.yield], [[], null, null]);
  });
});
