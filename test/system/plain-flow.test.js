const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const manifest = require('../../package.json');
const { Editor, inSteps } = require('../support/editor');
const { example } = require('../support/examples');
const { startMosquitto } = require('../support/mosquitto');
const { subscribe } = require('../support/mqtt');
const { flow, NAME, NodeRed, PLATFORM } = require('../support/node-red');
const { install, pack, PLATFORMS } = require('../support/platforms');
const { reservePort } = require('../support/ports');
const { buildRelease } = require('../support/release');
const { startRig } = require('../support/rig');
const { scratch } = require('../support/scratch');

/** Two seconds each of nothing, 157 counts and 13 counts, as the vendor's app saves them. */
function writeRecording() {
  const file = path.join(scratch(), 'weights.csv');
  const rows = Array.from({ length: 600 }, (_, i) => `${i / 100},${[0, 157, 13][Math.floor(i / 200)]},`);
  fs.writeFileSync(file, ['Time(s),Scale (NB),', ...rows, ''].join('\r\n'));
  return file;
}

describe('the plain flow, in Chromium and from the tarball', () => {
  let red, editor, page, dashboard, mosquitto, client, url;
  const nodes = {};
  const field = (property) => page.locator(`#node-input-${property}`);
  const gauge = () => dashboard.locator('.nrdb-ui-gauge-value span').first();
  const gaugeShows = (newtons) =>
    gauge()
      .filter({ hasText: new RegExp(`^${newtons}$`) })
      .waitFor();
  const forceIs = (value) => client.inbox.next(({ topic, payload }) => topic === '4/force' && payload.value === value);

  async function addConfig(property, type, fill = () => undefined) {
    await page.locator(`#node-input-btn-${property}-add`).click();
    await editor.settled(type);
    await fill((name) => page.locator(`#node-config-input-${name}`));
    await page.locator('#node-config-dialog-ok').click();
  }

  before(async () => {
    const port = await reservePort();
    url = `mqtt://127.0.0.1:${port}`;
    mosquitto = await startMosquitto(port);
    client = await subscribe(port);
    red = await NodeRed.start({ platform: PLATFORMS[0].prepare() });
    editor = await Editor.open(red, 'plain flow');
    ({ page } = editor);
    dashboard = await page
      .context()
      .browser()
      .newPage({ viewport: { width: 1280, height: 600 } });
  });

  after(async () => {
    await editor?.close();
    await red?.stop();
    await client?.close();
    await mosquitto?.stop();
  });

  inSteps(() => editor);

  it('is built from the palette', async () => {
    nodes.in = await editor.add('singletact-in', 330, 250);
    nodes.convert = await editor.add('singletact-convert', 540, 250);
    nodes.mqtt = await editor.add('singletact-mqtt', 820, 150);
    nodes.gauge = await editor.add('ui-gauge', 820, 250);
    nodes.chart = await editor.add('ui-chart', 820, 350);
    await editor.wire(nodes.in, nodes.convert);
    for (const next of [nodes.mqtt, nodes.gauge, nodes.chart]) await editor.wire(nodes.convert, next);

    await editor.edit(nodes.in);
    await addConfig('bus', 'singletact-bus', async (busField) => {
      await busField('simLoad').selectOption('replay');
      await busField('simFile').fill(writeRecording());
    });
    await editor.settled('singletact-in');
    await editor.done();
    await editor.edit(nodes.convert);
    await page.getByRole('button', { name: '10 N', exact: true }).click();
    await page.getByText('1.95 N').waitFor();
    await editor.done();
    await editor.edit(nodes.mqtt);
    await addConfig('station', 'singletact-station');
    await editor.settled('singletact-mqtt');
    await field('url').fill(url);
    await editor.done();
    // The dashboard has made a group for the first widget, and leaves the second's to the user.
    await nodes.chart.dblclick();
    await field('group').selectOption({ index: 0 });
    await editor.done();
    await editor.deploy();
  });

  it('shows the right newtons on the gauge and at Mosquitto', async () => {
    await dashboard.goto(`${red.url}/dashboard/`);
    await gaugeShows('3.07');
    await gaugeShows('0.25');
    assert.equal((await forceIs(3.07)).payload.unit, 'N');
    await forceIs(0.25);
    await client.inbox.find(({ topic }) => topic === '4/frames');
    assert.doesNotMatch(red.log, /\[error\]/);
  });

  it("warns in the editor of the chart's hour", async () => {
    await editor.showSidebar('debug');
    await page.locator('.red-ui-debug-msg-level-30', { hasText: 'X-Axis Limit' }).waitFor();
  });

  describe('as the example Gauge and chart', () => {
    let rig;
    const load = (counts) => rig.run(({ boards }, counts) => void (boards[0].raw = 255 + counts), counts);
    after(() => rig?.stop());

    it('says that there is no reading until a sensor answers', async () => {
      await dashboard.goto('about:blank');
      rig = await startRig('serial', [{ raw: 255 + 13 }], { plugged: false });
      await red.deploy(
        example('Gauge and chart', {
          'gauge-bus': rig.bus,
          'gauge-publish': { url },
          'gauge-station': { name: 'station1' },
        }),
      );
      await dashboard.goto(`${red.url}/dashboard/force`);
      await dashboard.getByText('No reading').waitFor();
      assert.equal(await gauge().isVisible(), false);
      await rig.run(({ plug }) => plug());
      await gaugeShows('0.25');
      await dashboard.getByText('No reading').waitFor({ state: 'hidden' });
      await forceIs(0.25);
    });

    it('tares, and shows a refusal', async () => {
      await dashboard.getByRole('button', { name: 'Tare' }).click();
      await gaugeShows('0');
      await load(269);
      await gaugeShows('5');
      await dashboard.getByRole('button', { name: 'Tare' }).click();
      await dashboard.locator('.nrdb-ui-notification', { hasText: 'maxTare' }).waitFor();
      await forceIs(5);
    });

    it("tares from the convert node's form too", async () => {
      await page.reload();
      await editor.edit(editor.node('gauge-convert'));
      await page.getByRole('button', { name: 'Clear the tare' }).click();
      await gaugeShows('5.25');
      await load(20);
      await gaugeShows('0.39');
      await page.getByRole('button', { name: 'Tare now' }).click();
      await page.getByText('Tared.').waitFor();
      await gaugeShows('0');
    });

    it('takes the gauge away when the sensor is unplugged, also after a reload', async () => {
      await rig.run(({ unplug }) => unplug());
      for (let i = 0; i < 2; i++) {
        await dashboard.getByText('No reading').waitFor();
        await gauge().waitFor({ state: 'hidden' });
        await dashboard.reload();
      }
      assert.doesNotMatch(red.log, /stall Node-RED/);
    });
  });
});

describe('the palette manager', () => {
  let red, editor;
  after(async () => {
    await editor?.close();
    await red?.stop();
  });

  it("takes the tarball over release 607f59d's, and asks for a restart", async function () {
    const release = buildRelease('607f59d') ?? this.skip();
    const packed = execFileSync('npm', ['pack', '--silent', '--ignore-scripts'], { cwd: release, encoding: 'utf8' });
    const userDir = install(path.join(release, packed.trim().split('\n').at(-1)));
    const options = { userDir, platform: PLATFORM, settings: { externalModules: { palette: { allowInstall: true } } } };
    const version = async () => (await (await red.request(`nodes/${NAME}`)).json()).version;
    red = await NodeRed.start(options);
    await red.deploy(
      flow(
        {},
        { id: 'in', type: 'singletact-in', to: 'convert' },
        { id: 'convert', type: 'singletact-convert', fsr: 10, to: 'out' },
      ),
    );
    assert.equal(await version(), '0.1.0');

    editor = await Editor.open(red, 'upgrade');
    const { page } = editor;
    await page.evaluate(() => RED.actions.invoke('core:manage-palette'));
    await page.getByRole('link', { name: 'Install', exact: true }).click();
    await page.locator('.red-ui-palette-editor-upload-button input[type=file]').setInputFiles(pack().tarball);
    await page.locator('.red-ui-palette-editor-upload button.primary').click();
    await page
      .locator('.red-ui-notification', { hasText: /restart/i })
      .first()
      .waitFor({ timeout: 300_000 });

    await red.stop();
    red = await NodeRed.start(options);
    assert.equal(await version(), manifest.version);
    assert.equal((await red.inbox('out').find(({ payload }) => payload > 5)).unit, 'N');
  });
});
