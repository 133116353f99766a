const assert = require('node:assert/strict');
const { flow, NodeRed } = require('../support/node-red');
const { FAULTS, Presser } = require('../support/presses');
const { SETTINGS } = require('../support/taught');

const FLOW = flow(
  undefined,
  { id: 'convert', type: 'singletact-convert', fsr: 10, maxTare: 100, autoZero: 15, to: 'monitor' },
  { id: 'monitor', type: 'singletact-monitor', ...SETTINGS, timeout: 0, recipes: [{ name: 'Dome' }], to: 'results' },
);

describe('envelopes in Node-RED', () => {
  let red;
  afterEach(() => red.stop());

  /** Sends the presses in counts, as an in node's batches. Resolves with a result for each. */
  async function press(presser, count, fault) {
    const results = red.inbox('results').take(count);
    for (let i = 0; i < count; i++) {
      const payload = presser
        .press(fault)
        .map(({ timestamp, value, missed }) => ({ timestamp, counts: Math.round(51.2 * value), missed }));
      await red.send('convert', { topic: 'singletact/4', payload });
    }
    return (await results).map(({ payload }) => payload);
  }

  it('are taught for each recipe, show their progress, and judge as before after a deploy and a kill', async () => {
    const presser = new Presser({ length: 700, rate: 140, seed: 3, shape: 'half sine' });
    const recipes = [
      [null, 'half sine'],
      ['Dome', 'snap dome'],
    ];
    red = await NodeRed.start();
    await red.deploy(FLOW);
    for (const [recipe, shape] of recipes) {
      await red.send('monitor', { recipe, teach: true });
      await press(presser.as(shape), 4);
      await red
        .inbox('statuses')
        .until((all) => all.findLast(({ status }) => status.source.id === 'monitor')?.status.text === 'teaching 4/10');
      await press(presser, 6);
    }
    await red.post(FLOW, 'full');
    await red.stop('SIGKILL');
    red = await NodeRed.start({ userDir: red.userDir });

    const [other] = await press(presser.as('half sine'), 1);
    assert.deepEqual([other.recipe, other.verdict, other.reason], ['Dome', 'nok', 'outside envelope']);
    for (const [recipe, shape] of recipes) {
      await red.send('monitor', { recipe });
      const passed = (await press(presser.as(shape), 100)).filter(
        ({ verdict, envelope }) => verdict === 'ok' && envelope,
      );
      assert.ok(passed.length >= 99, `${passed.length} passed`);
      for (const [name, fault] of Object.entries(FAULTS)) {
        for (const { reason, violation, duration } of await press(presser, 5, fault)) {
          assert.deepEqual([name, reason, violation.time <= duration], [name, 'outside envelope', true]);
        }
      }
    }
    assert.deepEqual(red.inbox('errors').all, []);
  });
});
