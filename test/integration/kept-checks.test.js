const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { flow } = require('../support/node-red');
const { FAULTS, Presser } = require('../support/presses');
const { useNodeRed } = require('../support/suite');
const { SETTINGS } = require('../support/taught');

const A = { topic: 'a', address: 4 };
const RENAMED = { topic: 'b', address: 4 };
const OTHER = { topic: 'b', address: 5 };
const LIGHT = { name: 'Light', low: 3, high: 4.5 };

/** `ids` tells the nodes from those of another flow. With `inSubflow`, the monitor has been moved into one. */
function station({ ids = '', inSubflow = false, ...changes } = {}) {
  const monitor = { type: 'singletact-monitor', ...SETTINGS, timeout: 0, recipes: [LIGHT], ...changes };
  const subflow = [
    { id: 'cell', type: 'subflow', in: [{ wires: [{ id: 'inner' }] }], out: [{ wires: [{ id: 'inner', port: 0 }] }] },
    { id: 'inner', z: 'cell', x: 1, y: 1, ...monitor, wires: [[]] },
  ];
  const judge = inSubflow ? { id: 'instance', type: 'subflow:cell' } : { id: `monitor${ids}`, ...monitor };
  return [
    ...(inSubflow ? subflow : []),
    ...flow(
      undefined,
      { id: 'line', type: 'change', rules: [], to: `convert${ids}` },
      { id: 'orders', type: 'change', rules: [], to: judge.id },
      { id: `convert${ids}`, type: 'singletact-convert', fsr: 10, to: [judge.id, 'forces'] },
      { ...judge, to: 'results' },
    ),
  ];
}

describe('a check that was in force', () => {
  const suite = useNodeRed();
  const edit = (changes, type = 'full') => suite.red.post(station(changes), type);
  const order = (msg) => suite.red.send('orders', msg);
  let presser;

  beforeEach(async () => {
    presser = new Presser({ length: 700, rate: 140, seed: 3, shape: 'half sine' });
    await suite.red.deploy(station());
  });

  /** A press of about 6 N on a sensor that rests at `rest` counts. Resolves with the reason for its verdict. */
  async function press({ topic, address }, { fault, rest = 0 } = {}) {
    const result = suite.red.inbox('results').next();
    const payload = presser
      .press(fault)
      .map(({ timestamp, value, missed }) => ({ timestamp, address, counts: rest + Math.round(51.2 * value), missed }));
    await suite.red.send('line', { topic, payload });
    return (await result).payload.reason;
  }

  async function read({ topic, address }, payload) {
    const force = suite.red.inbox('forces').next();
    await suite.red.send('line', { topic, payload, frame: { address } });
    return force;
  }

  async function tare(sensor, counts) {
    await suite.red.send('line', { topic: sensor.topic, tare: true });
    for (let i = 0; i < 10; i++) await read(sensor, counts);
  }

  async function teach(sensor) {
    await order({ teach: { presses: 3 } });
    for (let i = 0; i < 3; i++) await press(sensor);
  }

  const notched = (sensor) => press(sensor, { fault: FAULTS.notch });

  describe('when a topic or an address is edited', () => {
    it('follows as an envelope, also back again, or else is not taught', async () => {
      await teach(A);
      await edit();
      assert.equal(await notched(RENAMED), 'outside envelope');
      await teach(RENAMED);
      await edit();
      assert.equal(await notched(A), 'outside envelope');
      await edit();
      assert.equal(await notched({ topic: 'c', address: 5 }), 'not taught');
    });

    for (const type of ['full', 'nodes']) {
      it(`follows as a tare to a new topic and back, in a deploy of type ${type}`, async () => {
        await tare(A, 64);
        await edit({}, type);
        assert.equal((await read(RENAMED, 64)).payload, 0);
        await tare(RENAMED, 32);
        await edit({}, type);
        assert.equal((await read(A, 32)).payload, 0);
        await suite.red.send('line', { topic: 'a', tare: false });
        await edit({}, type);
        assert.equal((await read(A, 64)).payload, 1.25);
      });
    }

    it('passes nothing while a tare may be missing, until it is taken or cleared', async () => {
      await tare(A, 10);
      for (let i = 0; i < 2; i++) {
        await edit();
        assert.equal(await press(OTHER, { rest: 10 }), 'zero moved');
        assert.equal(suite.red.inbox('forces').all.at(-1).tareLost, true);
      }
      await suite.status('convert', ({ text }) => text === 'tare unmatched');
      assert.match(suite.red.log, /behind b may have had a tare/);
      await suite.red.send('line', { topic: 'b', tare: false });
      await edit();
      assert.equal(await press(OTHER), 'within limits');

      await edit();
      const third = { topic: 'a', address: 6 };
      assert.equal((await read(third, 10)).tareLost, true);
      await tare(third, 10);
      const { payload, tareLost } = await read(third, 10);
      assert.deepEqual([payload, tareLost], [0, undefined]);
    });

    it('gives no tare to a neighbour, also if version 0.1.0 saved it', async () => {
      await read(RENAMED, 0);
      await tare(A, 64);
      const file = path.join(suite.red.userDir, 'singletact/state/node-convert.tares.json');
      for (const isReleased of [false, true]) {
        const stored = JSON.parse(fs.readFileSync(file));
        if (isReleased) delete stored.state.sensors;
        fs.writeFileSync(file, JSON.stringify(stored));
        await edit();
        const { payload, tareLost } = await read(RENAMED, 64);
        assert.deepEqual([payload, tareLost, (await read(A, 64)).payload], [1.25, undefined, 0]);
      }
    });

    it("passes nothing by the node's own limits in place of a topic's recipe, until one is chosen", async () => {
      await order({ topic: 'a', recipe: 'Light' });
      assert.equal(await press(A), 'peak too high');
      await edit();
      assert.equal(await press(RENAMED), 'no recipe');
      await suite.status('monitor', ({ text }) => text === 'no recipe');
      await order({ topic: 'b', recipe: null });
      assert.equal(await press(RENAMED), 'within limits');
      await edit();
      assert.equal(await press({ topic: 'c', address: 5 }), 'no recipe');
      await order({ recipe: 'Light' });
      assert.equal(await press({ topic: 'c', address: 5 }), 'peak too high');
    });
  });

  describe('when its node is edited', () => {
    it('stays as the envelope of a sent recipe without a name, and through a change of mode', async () => {
      await order({ recipe: { low: 3 } });
      await teach(A);
      await edit({ mode: 'limits' });
      await edit({ curve: true });
      assert.equal(await notched(A), 'outside envelope');
    });

    it('stays with each sent recipe without a name when the limits that it leaves to the node change', async () => {
      const recipes = [{ low: 3 }, { low: 3, high: SETTINGS.high }];
      for (const recipe of recipes) await order({ recipe });
      await teach(A);
      await order({ recipe: recipes[0] });
      await order({ recipe: 'Light' });
      for (const changes of [{ high: 9 }, { low: 1.5, high: 2.5, recipes: [] }, { high: 10 }]) await edit(changes);
      for (const recipe of recipes) {
        await order({ recipe });
        assert.equal(await notched(A), 'outside envelope');
      }
    });

    it('follows a renamed recipe, or else is not taught until a person decides', async () => {
      const rename = async (recipe) => {
        await edit({ recipes: [recipe] });
        await edit({ recipes: [recipe] });
        await order({ recipe: recipe.name });
      };
      await rename({ name: 'Cap' });
      await teach(A);
      await rename({ name: 'Lid' });
      assert.equal(await notched(A), 'outside envelope');
      await rename({ name: 'Top', low: 3 });
      assert.equal(await notched(A), 'not taught');
      await order({ teach: false });
      assert.equal(await press(A), 'within limits');
    });
  });

  describe('when its node gets a new id', () => {
    it('follows into a subflow, and out again with what has changed there', async () => {
      await teach(A);
      await edit({ inSubflow: true }, 'nodes');
      assert.equal(await notched(A), 'outside envelope');
      await order({ recipe: 'Light' });
      await edit();
      assert.equal(await press(A), 'peak too high');
    });

    it('follows to a pasted copy', async () => {
      await tare(A, 64);
      await order({ recipe: 'Light' });
      await edit({ ids: 'pasted' });
      assert.equal((await read(A, 64)).payload, 0);
      await edit({ ids: 'pasted' });
      assert.equal(await press(A, { rest: 64 }), 'peak too high');
    });

    it('is warned of if the settings differ, and a required envelope passes nothing', async () => {
      await teach(A);
      await edit({ ids: 'imported', requireEnvelope: true });
      assert.equal(await press(A), 'not taught');
      assert.match(suite.red.log, /does not have the recipe and envelopes of one that was deleted/);
    });
  });

  it("is back after another project's flows, which get none of it, and after a delete and its undo", async () => {
    const moved = (node) => ({ ...node, ...(node.z ? { z: 'elsewhere' } : { id: 'elsewhere' }) });
    await tare(A, 64);
    await order({ recipe: 'Light' });
    await suite.red.post(station({ ids: 'project' }).map(moved), 'full');
    assert.equal(await press(A), 'within limits');
    await edit();
    assert.equal(await press(A, { rest: 64 }), 'peak too high');
    await suite.red.post(flow(undefined), 'nodes');
    await edit({}, 'nodes');
    assert.equal(await press(A, { rest: 64 }), 'peak too high');
    assert.equal((await read(A, 64)).payload, 0);
  });
});
