const assert = require('node:assert/strict');
const fs = require('node:fs');
const { flow } = require('../support/node-red');
const { FIRST_START, messageOf, newStation, resultOf, sql } = require('../support/results');
const { useNodeRed } = require('../support/suite');

describe('the results node', () => {
  const suite = useNodeRed();
  const results = { id: 'results', type: 'singletact-results', station: 'station', to: 'answers' };
  const store = (n, fields) => suite.ask('results', messageOf(n, fields));
  const ask = async (action, payload) => (await suite.ask('results', { action, payload })).payload;
  const idsFor = async (filter) => (await ask('find', filter)).map(({ id }) => id);

  async function deploy(properties) {
    const { station, file } = newStation(properties);
    const flows = [station, ...flow(undefined, results)];
    await suite.red.deploy(flows);
    return { flows, file, station };
  }

  /** Sends them all in one turn, and resolves when the last has come out. */
  async function storeAll(messages) {
    const answered = suite.red.inbox('answers').take(messages.length);
    await suite.red.run(
      ({ RED }, messages) => messages.forEach((msg) => RED.nodes.getNode('results').receive(msg)),
      messages,
    );
    return answered;
  }

  it('stores each kind of result whole and once, and keeps ids and counts through a deploy', async () => {
    const { flows, file } = await deploy();
    const full = {
      part: 'A-1',
      recipe: 'cap',
      operator: 'night',
      curve: [
        { time: 0, value: 1.25 },
        { time: 7.1, value: 6 },
      ],
      envelope: [{ time: 0, low: 0.5, high: 2 }],
    };
    const first = await store(1, full);
    assert.deepEqual(
      [first.payload, first.topic, first.station, first.counts],
      [{ ...resultOf(1, full), id: 1 }, 'singletact/8', 'station1', { ok: 1, nok: 0, unknown: 0 }],
    );
    assert.deepEqual(await ask('get', { id: 1 }), { ...resultOf(1, full), id: 1, topic: 'singletact/8', total: 1 });
    assert.deepEqual((await suite.ask('results', { topic: first.topic, payload: first.payload })).counts, first.counts);

    await store(2, {
      verdict: 'unknown',
      reason: 'no press',
      peak: null,
      peakAt: null,
      mean: null,
      impulse: null,
      rest: null,
    });
    await suite.ask('results', {
      topic: 'singletact/8',
      payload: JSON.stringify(resultOf(3, { verdict: 'nok', address: undefined, rest: undefined, limits: undefined })),
    });
    await suite.ask('results', { topic: 'plate', payload: resultOf(4, { address: undefined }) });
    await suite.red.deploy(flows);
    const found = await suite.ask('results', { action: 'find' });
    assert.deepEqual([found.station, found.counts], ['station1', { ok: 2, nok: 1, unknown: 1 }]);
    assert.deepEqual(
      found.payload.map(({ id, total, peak, curve }) => [id, total, peak, curve]),
      [
        [4, 1, 6, undefined],
        [3, 3, 6, undefined],
        [2, 2, null, undefined],
        [1, 1, 6, undefined],
      ],
    );
    assert.deepEqual(sql(file, 'SELECT sensor, part FROM results'), [
      { sensor: '8', part: 'A-1' },
      { sensor: '8', part: null },
      { sensor: '8', part: null },
      { sensor: 'plate', part: null },
    ]);

    const [before, reset, after] = await storeAll([messageOf(5), { action: 'reset' }, messageOf(6)]);
    assert.deepEqual(
      [before.counts.ok, reset.counts, after.counts, after.payload.id],
      [3, { ok: 0, nok: 0, unknown: 0 }, { ok: 1, nok: 0, unknown: 0 }, 6],
    );
  });

  it('filters and pages, takes text as text, and refuses what it cannot use', async () => {
    const part = `=1+1'; DROP TABLE results; --"%`;
    const { station } = await deploy({ name: '../line 1/A' });
    await storeAll([
      messageOf(1, { part }),
      messageOf(2, { verdict: 'nok', recipe: 'cap', part: '007' }),
      messageOf(3, { address: 9, recipe: 'cap' }),
    ]);
    assert.deepEqual(
      fs.readdirSync(station.folder).filter((name) => name.endsWith('.sqlite')),
      ['%2E.%2Fline 1%2FA.sqlite'],
    );
    for (const [filter, ids] of [
      [{ from: '', to: null, verdict: ' ', part: '', limit: '' }, [3, 2, 1]],
      [{ part }, [1]],
      [{ part: '%' }, []],
      [{ part: '007' }, [2]],
      [{ part: 7 }, []],
      ['{"Verdict": "NOK"}', [2]],
      [{ recipe: 'cap', topic: 'singletact/9' }, [3]],
      [{ from: new Date(FIRST_START + 2).toISOString(), to: String(FIRST_START + 2) }, [2]],
      [{ limit: '1', before: 3 }, [2]],
    ])
      assert.deepEqual(await idsFor(filter), ids, JSON.stringify(filter));

    const lines = (await ask('export', { topic: 'singletact/8' })).split('\r\n');
    assert.equal(lines.length, 4);
    assert.ok(
      lines[1].startsWith('1,../line 1/A,') && lines[1].includes(`,"'=1+1'; DROP TABLE results;' --""%",`),
      lines[1],
    );

    for (const [action, payload] of [
      ['find', Date.now()],
      ['find', { serial: 'A' }],
      ['find', { limit: 10_001 }],
      ['stats', { from: '2026-02-30' }],
      ['stats', { from: 1_772_000_000 }],
      ['export', { limit: 1 }],
      ['get', { id: 99 }],
      ['reset', { topic: 'singletact/8' }],
      ['store', 6.2],
      ['store', resultOf(9, { verdict: 'fine' })],
      ['delete', {}],
      ['reset', 'Stats'],
    ])
      await assert.rejects(ask(action, payload), { code: 'INVALID_INPUT' }, `${action} ${JSON.stringify(payload)}`);
    await assert.rejects(suite.ask('results', { ...messageOf(4), Action: 'find' }), /Spell it msg.action/);
    assert.deepEqual(await idsFor(), [3, 2, 1]);
  });

  it('finds by time across a clock that was set back, and sums up what it finds', async () => {
    await deploy();
    const numbers = Array.from({ length: 4500 }, (_, i) => (i < 3000 ? i : i - 2999.5));
    await storeAll(numbers.map((n, i) => messageOf(n, { peak: i % 2 ? 6.1 : 5.9 })));
    assert.deepEqual(await idsFor({ from: FIRST_START + 1200, to: FIRST_START + 1201 }), [4201, 1202, 1201]);
    assert.deepEqual(
      await idsFor({ limit: 10_000 }),
      numbers.map((_, i) => 4500 - i),
    );
    const { ok, mean, cpk } = await ask('stats');
    assert.deepEqual([ok, mean.toFixed(6), cpk.toFixed(4)], [4500, '6.000000', '1.8800']);
    assert.deepEqual(
      (await ask('export'))
        .split('\r\n')
        .slice(1, -1)
        .map((line) => parseInt(line)),
      numbers.map((_, i) => i + 1),
    );
    await store(5000, { limits: { trigger: 1, high: 7 } });
    assert.equal((await ask('stats')).note, 'the limits differ');
  });

  it('deletes the oldest past its limits, and never uses an id or a total again', async () => {
    const { flows, file } = await deploy({ keepDays: 1, maxMegabytes: 1 });
    await store(-2 * 86_400_000);
    await suite.red.deploy(flows);
    while ((await idsFor()).length > 0);
    const curve = Array.from({ length: 500 }, (_, time) => ({ time, value: 1.2345 }));
    await storeAll(Array.from({ length: 300 }, (_, n) => messageOf(n, { curve })));
    while ((await ask('stats')).ok > 150);
    const [newest] = await ask('find');
    assert.deepEqual([newest.id, newest.total], [301, 301]);
    await suite.red.deploy([]);
    const [{ kept, curves }] = sql(
      file,
      'SELECT count(*) AS kept, (SELECT count(*) FROM curves) AS curves FROM results',
    );
    assert.ok(kept >= 50 && kept === curves, `${kept} results, ${curves} curves`);
  });

  it('says what is wrong with its station', async () => {
    await deploy({ keepDays: '${UNSET}' });
    assert.match((await suite.error('INVALID_CONFIG')).message, /keepDays .* not set/);
    await assert.rejects(store(1), { code: 'INVALID_CONFIG' });
  });
});
