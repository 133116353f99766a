const assert = require('node:assert/strict');
const fs = require('node:fs');
const { readRecording } = require('../..');
const { Editor, inSteps } = require('../support/editor');
const { NodeRed } = require('../support/node-red');
const { PLATFORMS } = require('../support/platforms');
const { startRig } = require('../support/rig');
const { scratch } = require('../support/scratch');

const BUS_NAME = '=1+1 <img src=x>, "A"';
const MAKER = '<b>Maker</b> & Co';

/** Stands in for udevadm, so that the port search has a device to find. */
function pathWithPort(port) {
  const tools = scratch();
  fs.writeFileSync(
    `${tools}/udevadm`,
    `#!/bin/sh\necho 'P: /devices/usb\nN: ttyACM0\nE: DEVNAME=${port}\nE: ID_VENDOR_ID=2341\nE: ID_MODEL_ID=0043\nE: ID_VENDOR_ENC=${MAKER}\n'\n`,
    { mode: 0o755 },
  );
  return `${tools}:${process.env.PATH}`;
}

for (const { name, prepare } of PLATFORMS) {
  describe(`a new user's first flow, in Chromium, on ${name}`, () => {
    let rig, red, editor, page, sidebar;
    const nodes = {};
    const field = (property) => page.locator(`#node-input-${property}`);
    const busField = (property) => page.locator(`#node-config-input-${property}`);
    const load = (counts) => rig.run(({ boards }, counts) => void (boards[0].load = () => counts), counts);
    const outcome = (hasText) => sidebar.locator('.singletact-outcome', { hasText }).waitFor();
    const writes = () => rig.run(({ boards }) => boards[0].writes.length);

    before(async () => {
      const platform = prepare();
      rig = await startRig('serial', [{ firmwareRevision: 2 }]);
      red = await NodeRed.start({
        platform,
        env: { PATH: pathWithPort(rig.bus.path) },
        settings: { httpAdminRoot: '/admin' },
      });
      editor = await Editor.open(red, name);
      ({ page } = editor);
      sidebar = page.locator('.singletact-sidebar');
    });

    after(async () => {
      await editor?.close();
      await red?.stop();
      await rig?.stop();
    });

    inSteps(() => editor);

    it('drags in the nodes, and wires them', async () => {
      nodes.in = await editor.add('singletact-in', 360, 200);
      nodes.convert = await editor.add('singletact-convert', 560, 300);
      nodes.debug = await editor.add('debug', 800, 400);
      await editor.wire(nodes.in, nodes.convert);
      await editor.wire(nodes.convert, nodes.debug);
      await page.locator('.red-ui-flow-link').nth(1).waitFor();
      assert.deepEqual(
        await page.evaluate(() =>
          ['singletact-in', 'singletact-convert'].map((type) => RED.nodes.filterNodes({ type })[0].valid),
        ),
        [false, false],
      );
    });

    it('adds a bus, and picks its port from the search', async () => {
      await editor.edit(nodes.in);
      await page.locator('#node-input-btn-bus-add').click();
      await editor.settled('singletact-bus');
      assert.deepEqual([await busField('simLoad').isVisible(), await busField('path').isVisible()], [true, false]);
      await busField('transport').selectOption('serial');
      assert.deepEqual([await busField('simLoad').isVisible(), await busField('path').isVisible()], [false, true]);
      await page.locator('.singletact-ports .singletact-likely', { hasText: MAKER }).click();
      assert.equal(await busField('path').inputValue(), rig.bus.path);
      await busField('name').fill(BUS_NAME);
      await editor.shoot('bus form');
      await page.locator('#node-config-dialog-ok').click();
      await editor.settled('singletact-in');
    });

    it('is shown a bad address, and fills in the forms', async () => {
      await field('address').fill('200');
      await field('address').blur();
      await page.locator('#node-input-address.input-error').waitFor();
      await field('address').fill('4');
      await editor.done();
      await editor.edit(nodes.convert);
      await page.getByRole('button', { name: '45 N', exact: true }).click();
      await editor.done();
    });

    it('deploys, and sees newtons', async () => {
      await load(256);
      await editor.deploy();
      await editor.showSidebar('debug');
      await page
        .locator('.red-ui-debug-msg-payload', { hasText: /^22\.5$/ })
        .first()
        .waitFor();
      await nodes.convert.getByText('22.5 N').waitFor();
      await nodes.in.getByText(/^\d+ Hz$/).waitFor();
    });

    it('opens the sidebar, which asked for nothing until then, and sees the chart move', async () => {
      const asked = await page.evaluate(() =>
        performance.getEntriesByType('resource').filter(({ name }) => name.includes('/frames?')),
      );
      assert.deepEqual(asked, []);
      await editor.showSidebar('singletact');
      await sidebar.getByText('256 counts').waitFor();
      assert.equal(await sidebar.locator('.singletact-bus h4').textContent(), BUS_NAME);
      await sidebar.locator('[name=unit]').selectOption('N');
      await sidebar.locator('[name=fsr]').fill('45');
      await sidebar.getByText('22.5 N').waitFor();
      const before = await sidebar.locator('canvas').evaluate((canvas) => canvas.toDataURL());
      await page.waitForFunction(
        (before) => document.querySelector('.singletact-chart canvas').toDataURL() !== before,
        before,
      );
    });

    it('scans, with progress', async () => {
      await sidebar.locator('[data-action=scan]').click();
      await sidebar.locator('progress').waitFor();
      await editor.shoot('scanning');
      await outcome('Found 1 board.');
    });

    it('is asked before a write, and again if the sensor is loaded', async () => {
      await sidebar.getByLabel('Settings').click();
      await sidebar.locator('[data-action=tare]').click();
      await editor.answer('Cancel');
      await outcome('Nothing was written.');
      await sidebar.locator('[data-action=tare]').click();
      await editor.answer('Tare');
      await page.locator('.singletact-question', { hasText: 'reads as loaded' }).waitFor();
      await editor.shoot('question');
      await editor.answer('Cancel');
      await outcome('Take the load off.');
      assert.equal(await writes(), 0);
      // Chromium logs the refusal, as it does any answer that is not a success.
      assert.match(editor.problems.shift(), /status of 409.*\/tare$/);
    });

    it('changes the address', async () => {
      await load(0);
      await sidebar.locator('[name=address]').fill('0x0a');
      await sidebar.locator('[data-action=address]').click();
      await editor.answer('Write');
      await outcome('The address is now 10.');
      assert.deepEqual([await rig.run(({ boards }) => boards[0].address), await writes()], [10, 1]);
    });

    it('saves a CSV that readRecording reads back', async () => {
      await sidebar.getByText('0 N', { exact: true }).waitFor();
      const [download] = await Promise.all([
        page.waitForEvent('download'),
        sidebar.locator('[data-action=save]').click(),
      ]);
      const { fsr, warnings, channels } = readRecording(fs.readFileSync(await download.path()));
      assert.deepEqual([fsr, warnings, channels.map((channel) => channel.name)], [45, [], [`'${BUS_NAME} 4`]]);
      assert.deepEqual([...new Set(channels[0].samples.map(({ counts }) => counts))], [256, 0]);
    });

    it('costs nothing once the sidebar is closed', async () => {
      await page.evaluate(() => RED.actions.invoke('core:toggle-sidebar', false));
      await sidebar.waitFor({ state: 'hidden' });
      const listeners = () =>
        red.run(({ RED }, id) => RED.nodes.getNode(id).connection.host.channel(4).listeners.size, busId);
      const [{ id: busId }] = await (await red.request('singletact/buses')).json();
      for (let tries = 0; (await listeners()) > 1; tries++) {
        assert.ok(tries < 300, 'The sidebar still listens.');
        await page.waitForTimeout(100);
      }
    });

    it('picks the new address in the form, and sees newtons from it', async () => {
      await editor.edit(nodes.in);
      await page.locator('.singletact-addresses').getByRole('button', { name: '10' }).click();
      assert.equal(await field('address').inputValue(), '10');
      await editor.done();
      await load(128);
      await editor.deploy();
      await nodes.convert.getByText('11.25 N').waitFor();
    });

    it('calibrates with the table', async () => {
      await editor.edit(nodes.convert);
      for (const [row, point] of [
        ['0', '0'],
        ['256', '0,5'],
      ].entries()) {
        await page.locator('.singletact-points .red-ui-editableList-addButton').click();
        for (const [column, text] of point.entries())
          await page.locator('.singletact-point').nth(row).locator('input').nth(column).fill(text);
      }
      await editor.shoot('calibration');
      await editor.done();
      await editor.deploy();
      await nodes.convert.getByText('0.25 N').waitFor();
    });
  });
}
