const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { WORDS } = require('../../dist/src/screen/words');
const { startBroker } = require('../../scripts/station/broker');
const { openPage } = require('../support/browser');
const { example, releasedExample, secondReleaseExample } = require('../support/examples');
const { NodeRed, root } = require('../support/node-red');
const { subscribe } = require('../support/mqtt');
const { LIGHT, Operator } = require('../support/operator');
const { startStation } = require('../support/station');

/** In the editor: what is wrong with the flow that it shows. */
function findFlaws() {
  const nodes = RED.nodes.filterNodes({ z: RED.workspaces.active() });
  const flaws = [];
  const covers = (node, { x, y }) => Math.abs(x - node.x) < node.w / 2 && Math.abs(y - node.y) < node.h / 2;
  for (const node of nodes) {
    if (!node.valid || node.type === 'function') flaws.push(`${node.id} is invalid, or code`);
    for (const other of nodes)
      if (node.id < other.id && covers({ ...node, w: node.w + other.w, h: node.h + other.h }, other))
        flaws.push(`${node.id} lies on ${other.id}`);
  }
  RED.nodes.eachConfig(({ id, valid }) => void (valid === false && flaws.push(`${id} is invalid`)));
  for (const wire of document.querySelectorAll('.red-ui-flow-link-line')) {
    const { source, target } = wire.parentNode.__data__;
    const points = Array.from({ length: Math.floor(wire.getTotalLength() / 4) }, (_, i) =>
      wire.getPointAtLength(4 * i),
    );
    for (const node of nodes)
      if (node !== source && node !== target && points.some((point) => covers(node, point)))
        flaws.push(`A wire of ${source.id} crosses ${node.id}`);
  }
  return flaws;
}

describe('the examples with a dashboard, under npm start', () => {
  let station, editor, operator;

  async function assertTidy(name) {
    if (process.env.SCREENSHOTS)
      await editor.page.screenshot({ path: path.join(process.env.SCREENSHOTS, `${name} flow.png`) });
    assert.deepEqual(await editor.page.evaluate(findFlaws), []);
  }

  async function deploy() {
    await Promise.all([station.nextStart(), editor.page.locator('#red-ui-header-button-deploy').click()]);
    await editor.page.locator('#red-ui-header-button-deploy.disabled').waitFor();
  }

  before(async () => {
    station = await startStation();
    editor = await openPage({ viewport: { width: 1920, height: 1080 } });
    // The editor asks for the catalogue of the palette manager.
    await editor.page.route(
      ({ hostname }) => hostname !== '127.0.0.1',
      (route) => route.fulfill({ json: { modules: [] } }),
    );
    await editor.page.goto(station.url);
    await editor.page.locator('[id="station-monitor"]').waitFor();
    await editor.page.locator('#red-ui-loading-progress').waitFor({ state: 'hidden' });
  });

  after(async () => {
    await editor?.close();
    await operator?.close();
    await station?.stop();
  });

  it('lay the station out with no wire through a node', () => assertTidy('station'));

  it('let Four sensors be imported beside it', async () => {
    const { page } = editor;
    await page.evaluate(
      (flow) => RED.view.importNodes(flow),
      fs.readFileSync(path.join(root, 'examples/9 Four sensors.json'), 'utf8'),
    );
    await page.evaluate(() => RED.workspaces.show('four'));
    await page.locator('[id="four-combine"]').waitFor();
    await assertTidy('four sensors');
    await deploy();
  });

  it("offer every word for translation in the screen node's form, and refuse one that is mistyped", async () => {
    const { page } = editor;
    await page.evaluate(() => RED.editor.edit(RED.nodes.node('four-screen')));
    const texts = page.locator('#node-input-texts');
    await texts.fill('{"verdict.okay": "IO"}');
    await texts.blur();
    await page.locator('#node-input-texts.input-error').waitFor();
    await texts.fill('{"plate.title": "Schwerpunkt"}');
    await page.getByRole('button', { name: 'Add the English words' }).click();
    assert.deepEqual(JSON.parse(await texts.inputValue()), { ...WORDS, 'plate.title': 'Schwerpunkt' });
    if (process.env.SCREENSHOTS) await page.screenshot({ path: path.join(process.env.SCREENSHOTS, 'screen form.png') });
    await page.locator('#node-dialog-ok').click();
    await texts.waitFor({ state: 'detached' });
  });

  it('stop a second import of the station with one error, and keep its results out of the first', async () => {
    const { page } = editor;
    const flow = example('Press station', { 'station-broker': { url: `mqtt://127.0.0.1:${station.brokerPort}` } });
    const copy = JSON.stringify(flow.filter(({ type }) => type !== 'probe'));
    await page.evaluate((copy) => RED.view.importNodes(copy, { generateIds: true }), copy);
    await deploy();
    await editor.close();
    const flows = await (await fetch(`${station.url}/flows`)).json();
    const count = (wanted) => flows.filter(({ type }) => type === wanted).length;
    assert.deepEqual(['singletact-bus', 'singletact-station', 'ui-page', 'ui-base'].map(count), [3, 2, 5, 1]);

    operator = await Operator.open(station.dashboard);
    await operator.sees('body', 'multiple pages configured with the same URL');
    const client = await subscribe(station.brokerPort);
    const results = await client.inbox.take(2, ({ topic }) => topic === '4/cycle');
    await client.close();
    // The simulator presses every three seconds, and a second one would come in between.
    assert.ok(results[1].payload.start - results[0].payload.start > 2500);

    const copied = (type) => flows.findLast((node) => node.type === type).id;
    const tab = flows.find(({ id }) => id === copied('singletact-station')).z;
    await station.deploy('full', (_nodes, all) =>
      all.filter(({ type, z }) => type === 'ui-page' && z === tab).forEach((page) => (page.path += '2')),
    );
    await operator.page.goto(`${station.dashboard}2`);
    await operator.sees('.sc-lamp.alarm', /NOT READY.*Another station is already named "station1"/);
    await station.deploy('full', (nodes) => (nodes[copied('singletact-station')].name = 'station2'));
    await operator.sees('.sc-lamp.alarm', /NOT READY.*Another dashboard page already has the name "Station"/);
    await station.deploy('full', (nodes) => (nodes[tab].disabled = true));
  });

  it('show each force and verdict, their sum, and a centre of force that follows the load', async () => {
    const { page } = operator;
    await page.goto(station.dashboard);
    await operator.sees('.sc-header', 'SIMULATED');
    await page.locator('.sc-header').getByRole('link', { name: 'Four sensors' }).click();
    await operator.sees('.sc-lamp.all.ok', 'ALL OK');
    await operator.sees('.sc-lamp.nok[data-topic="singletact/sum"]', 'peak too low');

    const seen = await page.waitForFunction(() => {
      const numberIn = (selector) => parseFloat(document.querySelector(selector)?.textContent);
      const forces = [8, 9, 10, 11].map((address) =>
        numberIn(`.member[data-topic="singletact/${address}"] text:last-child`),
      );
      const sum = forces.reduce((a, b) => a + b);
      return (
        sum > 3 &&
        numberIn('.sc-forces') > 3 && {
          forces,
          sum,
          x: numberIn('.sc-centre .x dd'),
          y: numberIn('.sc-centre .y dd'),
          drawn: document.querySelector('.centre').getAttribute('transform'),
        }
      );
    });
    const { forces, sum, x, y, drawn } = await seen.jsonValue();
    const [left, top] = drawn.match(/[\d.]+/g).map(Number);
    const errors = [
      x - (100 * (forces[1] + forces[2])) / sum,
      y - (100 * (forces[2] + forces[3])) / sum,
      left - x,
      100 - top - y,
    ];
    assert.ok(
      errors.every((error) => Math.abs(error) < 1),
      String(errors),
    );
    assert.deepEqual(await operator.texts('.sc-lamp h3'), ['Sum', 'Sensor 8', 'Sensor 9', 'Sensor 10', 'Sensor 11']);
    await operator.assertFits('four sensors');
    await operator.sees('.sc-centre h2', 'Schwerpunkt');
    await station.deploy('full', (nodes) => Object.assign(nodes['four-theme'].colors, LIGHT));
    await operator.sees('.sc-light .sc-lamp.all.ok');
    await operator.assertFits('four sensors light');
    assert.deepEqual(operator.problems, []);
  });
});

describe('the stations in a Node-RED of their own, in Chromium', () => {
  let broker, red, operator;
  const publish = () => ({ 'station-broker': { url: `mqtt://127.0.0.1:${broker.port}` } });

  async function open(settings, flows, page) {
    red = await NodeRed.start({ settings });
    await red.deploy(flows);
    operator = await Operator.open(`${red.url}${page}`);
  }

  before(async () => (broker = await startBroker(0)));
  afterEach(async () => {
    await operator?.close();
    await red?.stop();
  });
  after(() => broker.stop());

  it('load their code below another httpNodeRoot', async () => {
    await open({ httpNodeRoot: '/plant/line3' }, example('Press station', publish()), '/plant/line3/dashboard/station');
    await operator.sees('.sc-lamp.ok');
    // The dashboard looks for its own icon below the default root.
    assert.deepEqual(
      operator.problems.filter((text) => !text.includes('/dashboard/favicon')),
      [],
    );
  });

  it("still show verdicts, curves and the history as release 607f59d has them, beside today's plate", async () => {
    const plate = example('Four sensors', { 'four-page': { ui: 'station-ui' } }).filter(({ id }) => id !== 'four-ui');
    await open({}, [...secondReleaseExample('Press station', publish()), ...plate], '/dashboard/station');
    const { page } = operator;
    await operator.sees('.st-lamp.ok', /\d\.\d\d N within limits/);
    await page.getByLabel('Recipe').selectOption({ label: 'Clip' });
    await operator.sees('.st-limits', '3 – 4.5 N');
    await operator.sees('.st-lamp.nok', 'peak too high');
    await page.locator('.st-header').getByRole('link', { name: 'History' }).click();
    await operator.sees('.st-results tbody', 'peak too high');
    await operator.sees('.st-curve .trace');
    await page.locator('.st-header').getByRole('link', { name: 'Four sensors' }).click();
    await operator.sees('.sc-lamp.all.ok');
    assert.deepEqual(operator.problems, []);
  });

  it('still show the plate of release 607f59d', async () => {
    await open({}, secondReleaseExample('Four sensors'), '/dashboard/four-sensors');
    await operator.sees('.st-lamp.all.ok', 'ALL OK');
    await operator.sees('.st-centre .x dd', 'mm');
    assert.deepEqual(operator.problems, []);
  });

  it('still show verdicts as the first release has them', async () => {
    await open({}, releasedExample('Press station', { 'station-broker': { port: broker.port } }), '/dashboard/station');
    await operator.sees('.nrdb-ui-page', /(?<!N)OK.*within limits/s);
    assert.deepEqual(operator.problems, []);
  });
});
