const assert = require('node:assert/strict');
const { chartWarning } = require('../../dist/nodes/charts/cost');
const { chart, PAGE } = require('../support/charts');
const { fromPalette } = require('../support/defaults');
const { flow } = require('../support/node-red');
const { useNodeRed } = require('../support/suite');

describe("the dashboard's chart", () => {
  const suite = useNodeRed();
  const warnings = () => suite.red.log.split('\n').filter((line) => line.includes('stall Node-RED'));

  function deploy(inProperties, ...nodes) {
    const sensor = fromPalette('in', { bus: 'bus', to: 'convert', ...inProperties });
    const convert = fromPalette('convert', {
      fsr: 10,
      to: [...nodes.filter(({ fed = true }) => fed).map(({ id }) => id), 'beside'],
    });
    return suite.red.deploy([...flow({}, sensor, convert, ...nodes), ...PAGE]);
  }

  const warned = (count) => suite.red.inbox('beside').until(() => warnings().length >= count);

  it('keeps no frames, while the nodes beside and behind it get the whole message', async () => {
    const rules = [{ t: 'set', p: 'seen', to: '[$count(span.frames), $count($keys(span))]', tot: 'jsonata' }];
    await deploy({}, chart({ to: ['behind', 'count'] }), {
      id: 'count',
      type: 'change',
      rules,
      fed: false,
      to: 'counted',
    });
    const { _msgid, seen } = (await suite.red.inbox('counted').take(3))[2];
    const [beside, { _datapoint, ...behind }] = await Promise.all(
      ['beside', 'behind'].map((id) => suite.red.inbox(id).find((msg) => msg._msgid === _msgid)),
    );
    assert.deepEqual([behind, _datapoint.y, seen], [beside, beside.payload, [beside.span.frames.length, 2]]);

    const kept = await suite.red.run(({ RED }) => RED.nodes.getNode('chart').getState());
    assert.deepEqual(
      kept.filter((msg) => 'span' in msg || 'frame' in msg),
      [],
    );
    assert.equal(kept.find((msg) => msg._msgid === _msgid).payload, beside.payload);
  });

  it('is warned of once if it will stall, also behind a link and a function, and not if it is short or slow', async () => {
    await deploy(
      {},
      chart({ id: 'short', name: 'short', removeOlder: 30, removeOlderUnit: '1' }),
      chart({ id: 'few', name: 'few', removeOlderPoints: '500' }),
      {
        id: 'limit',
        type: 'delay',
        pauseType: 'rate',
        rate: '1',
        nbRateUnits: '1',
        rateUnits: 'second',
        drop: true,
        to: 'slow',
      },
      chart({ id: 'slow', name: 'slow', fed: false }),
      { id: 'out', type: 'link out', mode: 'link', links: ['link'] },
      { id: 'link', type: 'link in', links: ['out'], fed: false, to: 'bare' },
      { id: 'bare', type: 'function', func: 'return { payload: msg.payload };', outputs: 1, fed: false, to: 'chart' },
      chart({ name: 'hour', fed: false }),
    );
    await warned(1);
    await suite.red.inbox('beside').take(25);
    assert.equal(warnings().length, 1);
    assert.match(
      warnings()[0],
      /singletact-convert.*X-Axis Limit of the chart "hour" to \d+ seconds.*gets \d+ readings a second/,
    );
  });

  it('is warned of behind batches, with the remedy in the in node, and again at the next deploy', async () => {
    for (let i = 0; i < 2; i++) {
      await deploy({ mode: 'batch' }, chart());
      await warned(1);
      assert.match(warnings()[0], /X-Axis Limit.*one value per interval/);
    }
  });

  it('is not warned of once the advice has been taken', () => {
    for (const [messagesPerSecond, pointsPerSecond, topics] of [
      [10, 10, 1],
      [160, 160, 16],
      [10, 265, 1],
      [265, 265, 1],
    ]) {
      for (const xAxisType of ['time', 'linear']) {
        const feed = { messagesPerSecond, pointsPerSecond, topics };
        const [, limit, unit] = /to (\d+) (seconds|points)/.exec(chartWarning('c', chart({ xAxisType }), feed));
        const advised =
          unit === 'seconds' ? { removeOlder: limit, removeOlderUnit: '1' } : { removeOlderPoints: limit };
        assert.equal(chartWarning('c', chart({ xAxisType, ...advised }), feed), undefined);
      }
    }
  });
});
