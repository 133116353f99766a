const assert = require('node:assert/strict');
const { Editor, inSteps } = require('../support/editor');
const { flow, NodeRed } = require('../support/node-red');
const { PLATFORMS } = require('../support/platforms');
const { startRig } = require('../support/rig');

/** As the editor of release 0.1.0 saves them. */
const RELEASED = [
  {
    id: 'convert',
    type: 'singletact-convert',
    name: '',
    fsr: '10',
    input: 'counts',
    unit: 'N',
    diameter: '',
    decimals: '',
    smoothing: 'none',
    window: '5',
    points: [],
    to: ['monitor', 'forces'],
  },
  {
    id: 'monitor',
    type: 'singletact-monitor',
    name: '',
    mode: 'cycle',
    trigger: '1',
    low: '5',
    high: '7',
    hysteresis: '',
    hold: '',
    maxMissed: '200',
    maxDuration: '',
    timeout: '0',
    curve: false,
    to: 'results',
  },
];

/** As a program or a person writes them. */
const WRITTEN = [
  { id: 'bare', type: 'singletact-convert', fsr: 10, points: '${TABLE}' },
  {
    id: 'rich',
    type: 'singletact-monitor',
    mode: 'cycle',
    trigger: 1,
    windows: '${WINDOWS}',
    recipes: [
      { name: 'A', high: '${HIGH}', windows: [] },
      { name: '8', low: '0,5' },
    ],
  },
];
const ENV = {
  TABLE: '[{"counts":0,"newtons":0},{"counts":500,"newtons":9}]',
  WINDOWS: '[{"from":0,"to":50,"high":9}]',
  HIGH: '9',
};

const MARKUP = '<img src=x> & "B"';

for (const [i, { name, prepare }] of PLATFORMS.entries()) {
  describe(`the forms of convert and monitor, in Chromium, on ${name}`, () => {
    let rig, red, editor, page, guide;
    const field = (property) => page.locator(`#node-input-${property}`);
    const fold = (which) => page.locator(`[data-fold=${which}]`);
    const saved = async (id) => (await (await red.request('flows')).json()).find((node) => node.id === id);
    const isValid = (id) => page.evaluate((id) => RED.nodes.node(id).valid, id);
    const table = () =>
      page
        .locator('.singletact-point')
        .evaluateAll((rows) => rows.map((row) => [...row.querySelectorAll('input')].map(({ value }) => Number(value))));
    /** Steady unless it has a `swing`: the mean of a load that wanders would depend on which frames are lost. */
    const load = (counts, swing = 0) =>
      rig.run(
        ({ boards }, counts, swing) => void (boards[0].load = (_, frame) => counts + swing * ((frame % 3) - 1)),
        counts,
        swing,
      );

    /** Resolves with how it went, and what the form says. */
    async function capture(button, weight, unit) {
      if (weight) await guide.locator('[name=weight]').fill(weight);
      if (unit) await guide.locator('[name=weightUnit]').selectOption(unit);
      await guide.getByRole('button', { name: button }).click();
      const status = guide.locator('[role=status]:not([data-level=""])');
      await guide.locator('[data-action=zero]:enabled').waitFor();
      return `${await status.getAttribute('data-level')}: ${await status.textContent()}`;
    }

    async function fill(row, values) {
      for (const [label, text] of Object.entries(values))
        await row.getByLabel(label, { exact: true }).first().fill(text);
    }

    /** A press to this many counts, with a flat top of half a second. */
    async function press(counts) {
      const result = red.inbox('results').next();
      await rig.run(({ boards }, counts) => {
        let first;
        boards[0].load = (seconds) => (seconds - (first ??= seconds) < 0.5 ? counts : 3);
      }, counts);
      return (await result).payload;
    }

    before(async () => {
      const platform = prepare();
      rig = await startRig('serial', [{}]);
      red = await NodeRed.start({ platform, env: ENV });
      await red.deploy(
        flow(
          { ...rig.bus, name: MARKUP },
          { id: 'in', type: 'singletact-in', mode: 'batch', to: 'convert' },
          ...RELEASED,
          ...WRITTEN,
        ),
      );
      editor = await Editor.open(red, name, {
        colorScheme: i === 0 ? 'light' : 'dark',
        viewport: { width: 1440, height: 1200 },
      });
      ({ page } = editor);
      guide = page.locator('.singletact-guide');
    });

    after(async () => {
      await editor?.close();
      await red?.stop();
      await rig?.stop();
    });

    inSteps(() => editor);

    it('leaves saved nodes as they are, when their forms are opened and closed', async () => {
      for (const { id } of [...RELEASED, ...WRITTEN]) {
        await editor.edit(editor.node(id));
        assert.equal(await page.locator('.singletact-form .input-error').count(), 0, id);
        await editor.shoot(`${id} as saved`);
        await editor.done();
        assert.deepEqual([await isValid(id), await page.evaluate(() => RED.nodes.dirty())], [true, false], id);
      }
    });

    it('gives new nodes safe settings, and deploys the others without them', async () => {
      const ids = [...RELEASED, ...WRITTEN].map(({ id }) => id);
      const before = await Promise.all(ids.map(saved));
      const convert = await editor.add('singletact-convert', 700, 300);
      await editor.edit(convert);
      await field('fsr').fill('10');
      await editor.done();
      const monitor = await editor.add('singletact-monitor', 700, 400);
      await editor.edit(monitor);
      await field('mode').selectOption('cycle');
      await field('trigger').fill('1');
      await page.getByText('nothing is checked').waitFor();
      await editor.shoot('new monitor');
      assert.deepEqual(
        await page
          .locator('.singletact-form input:visible')
          .evaluateAll((fields) => fields.map(({ id }) => id.slice(11))),
        ['trigger', 'low', 'high', 'name'],
      );
      await field('high').fill('0.5');
      await page.getByText('or every press would fail').waitFor();
      await field('high').fill('7');
      await page.getByText('nothing is checked').waitFor({ state: 'hidden' });
      await fold('parts').locator('summary').click();
      await field('lockOnFailure').check();
      await editor.shoot('parts and cycles');
      await editor.done();
      await editor.deploy();

      const { maxTare, autoZero } = await saved(await convert.getAttribute('id'));
      const { maxDuration, zeroTolerance, settle, lockOnFailure } = await saved(await monitor.getAttribute('id'));
      assert.deepEqual([settle, lockOnFailure], ['250', true]);
      assert.deepEqual([maxTare, autoZero, maxDuration, zeroTolerance], ['100', '', '10000', '30%']);
      assert.deepEqual(await Promise.all(ids.map(saved)), before);
      assert.doesNotMatch(red.log, /\[error\]/);
    });

    it('starts a calibration with the unloaded point, whatever tare the node has', async () => {
      await load(40);
      await red.inbox('forces').next(({ payload }) => payload[0].counts > 30);
      await red.send('convert', { tare: true });
      await red.inbox('forces').next(({ payload }) => Math.abs(payload[0].value) < 0.1);
      await load(3);
      await editor.edit(editor.node('convert'));
      await guide.locator('summary').click();
      await guide.getByText(/^3 counts$/).waitFor();
      assert.equal(await guide.locator('[name=sensor]').textContent(), `4 on ${MARKUP}`);
      assert.match(await capture('Capture point', '200'), /^refused: Start with the unloaded point/);
      assert.match(await capture('Capture zero'), /^good: Unloaded, the sensor reads 3 counts/);
    });

    it('refuses a weight that swings', async () => {
      await load(120, 20);
      assert.match(await capture('Capture point'), /^refused: The readings are not steady/);
      assert.deepEqual(await table(), []);
    });

    it('calibrates with three weights, and plots them', async () => {
      for (const [counts, weight, unit] of [
        [120, '200', 'g'],
        [420, '0,8', 'kg'],
        [255, '1', 'lb'],
      ]) {
        await load(counts);
        assert.match(await capture('Capture point', weight, unit), /^good: Added/);
      }
      assert.deepEqual(await table(), [
        [3, 0],
        [120, 1.96133],
        [255, 4.44822],
        [420, 7.84532],
      ]);
      assert.deepEqual(
        [
          await page.locator('.singletact-dot').count(),
          await page.locator('.singletact-plot').getByText('nominal').count(),
        ],
        [4, 1],
      );
    });

    it('checks a weight against the table, which stays as it is', async () => {
      await load(338);
      assert.match(await capture('Check', '6.1', 'N'), /^good: The table gives 6.157 N for 6.1 N/);
      assert.equal((await table()).length, 4);
    });

    it('refuses a sensor that does not answer, and a point after its board took a new zero', async () => {
      await rig.run(({ boards }) => boards[0].powerOff());
      await guide.getByText('no readings', { exact: true }).waitFor();
      assert.match(await capture('Capture point'), /^refused: No readings/);
      await rig.run(({ boards }) => boards[0].powerOn());
      await guide.getByText('The board restarted').waitFor();
      assert.match(await capture('Capture point'), /^refused: .*zero may have moved/);
      await load(300);
      assert.match(await capture('Capture zero'), /^warning: The zero moved/);
      await load(600);
      assert.match(await capture('Capture point'), /^refused: The zero moved/);
      assert.equal((await table()).length, 4);
    });

    it('deploys the table, and the weights read true', async () => {
      await editor.done();
      await load(0);
      await rig.run(({ boards }) => boards[0].powerOn());
      await red.inbox('forces').next(({ payload }) => payload[0].counts === 0);
      await red.send('convert', { tare: false });
      await editor.deploy();
      await load(255);
      const { payload } = await red.inbox('forces').next(({ payload }) => payload[0].counts === 255);
      assert.equal(payload[0].value.toFixed(5), '4.44822');
      assert.equal('maxTare' in (await saved('convert')), false);
      await load(3);
    });

    it('warns of a table without a zero, and keeps the table on Cancel, also during a capture', async () => {
      await editor.edit(editor.node('convert'));
      await page.locator('.singletact-points .red-ui-editableList-item-remove').first().click();
      await page.getByText('The table has no point for 0 N').waitFor();
      await editor.shoot('no zero');
      await page.getByRole('button', { name: 'clear table' }).click();
      assert.deepEqual(await table(), []);
      await page.getByRole('button', { name: 'add point' }).click();
      await guide.locator('summary').click();
      await guide.getByRole('button', { name: 'Capture zero' }).click();
      await editor.cancel();
      assert.equal(await page.evaluate(() => RED.nodes.node('convert').points.length), 4);
    });

    it('is shown what is wrong with a recipe, and the node is marked', async () => {
      await editor.edit(editor.node('monitor'));
      assert.equal(await page.locator('.singletact-unit').first().textContent(), 'N');
      await fold('recipes').locator('summary').click();
      await fold('recipes').getByText('up to 200').waitFor();
      await page.getByRole('button', { name: 'add recipe' }).click();
      await fill(page.locator('.singletact-recipe'), { Name: '007', Low: '4', High: '3' });
      await fold('recipes')
        .locator('.singletact-problem', { hasText: /^recipes.*low/ })
        .waitFor();
      await editor.shoot('bad recipe');
      await editor.done();
      assert.equal(await isValid('monitor'), false);
    });

    it('adds recipes, one with a window', async () => {
      await editor.edit(editor.node('monitor'));
      await fill(page.locator('.singletact-recipe'), { Low: '1,5', High: '3' });
      await page.getByRole('button', { name: 'add recipe' }).click();
      const second = page.locator('.singletact-recipe').nth(1);
      await fill(second, { Name: MARKUP });
      await second.locator('summary').click();
      await fill(second, { 'Number, for a PLC': '2' });
      await second.getByLabel('Needs a part').selectOption('no');
      await second.getByRole('button', { name: 'add window' }).click();
      await fill(second.locator('.singletact-window'), { 'From, ms': '100', 'To, ms': '300', High: '4' });
      await editor.shoot('recipes');
      await editor.done();
      assert.equal(await isValid('monitor'), true);
      await editor.deploy();
      assert.deepEqual((await saved('monitor')).recipes, [
        { name: '007', low: 1.5, high: 3 },
        { name: MARKUP, number: 2, requirePart: false, windows: [{ from: 100, to: 300, high: 4 }] },
      ]);
    });

    it('sees them judge', async () => {
      const judged = [];
      for (const [recipe, counts] of [
        [null, 120],
        ['007', 120],
        [MARKUP, 338],
      ]) {
        await red.send('monitor', { recipe });
        await red.inbox('forces').next(({ payload }) => payload[0].counts === 3);
        const result = await press(counts);
        judged.push([result.recipe, result.verdict, result.reason]);
      }
      assert.deepEqual(judged, [
        [undefined, 'nok', 'peak too low'],
        ['007', 'ok', 'within limits'],
        [MARKUP, 'nok', 'outside window'],
      ]);
    });

    it('opens the longest lists, and takes no more', async () => {
      await page.evaluate(() => {
        const windows = Array.from({ length: 16 }, (_, i) => ({ from: 10 * i, to: 10 * i + 10, high: 9 }));
        Object.assign(RED.nodes.node('monitor'), {
          windows,
          recipes: Array.from({ length: 200 }, (_, i) => ({ name: `P${i}`, windows })),
        });
      });
      await editor.edit(editor.node('monitor'));
      for (const name of ['16 windows at most', '200 recipes at most'])
        assert.equal(await page.getByText(name).isDisabled(), true);
      assert.equal(await page.locator('.singletact-form .singletact-problem:visible').count(), 0);
      await editor.cancel();
    });
  });
}
