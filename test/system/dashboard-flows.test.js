const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { openPage } = require('../support/browser');
const { root } = require('../support/node-red');
const { Operator } = require('../support/operator');
const { startStation } = require('../support/station');

/** In the editor: what is wrong with the flow that it shows. */
function findFlaws() {
  const nodes = RED.nodes.filterNodes({ z: RED.workspaces.active() });
  const groups = RED.nodes.groups(RED.workspaces.active());
  const flaws = [];
  const covers = (node, { x, y }) => Math.abs(x - node.x) < node.w / 2 && Math.abs(y - node.y) < node.h / 2;
  for (const node of nodes) {
    if (!node.valid || node.type === 'function') flaws.push(`${node.id} is invalid, or code`);
    if (node.type !== 'comment' && !RED.nodes.group(node.g)?.name) flaws.push(`${node.id} is in no named group`);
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
  for (const a of groups) {
    for (const b of groups)
      if (a.id < b.id && a.x < b.x + b.w && b.x < a.x + a.w && a.y < b.y + b.h && b.y < a.y + a.h)
        flaws.push(`${a.name} lies on ${b.name}`);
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

  it('lay the station out in named groups, with no wire through a node', () => assertTidy('station'));

  it('let Four sensors be imported beside it', async () => {
    const { page } = editor;
    await page.evaluate(
      (flow) => RED.view.importNodes(flow),
      fs.readFileSync(path.join(root, 'examples/9 Four sensors.json'), 'utf8'),
    );
    await page.evaluate(() => RED.workspaces.show('four'));
    await page.locator('[id="four-combine"]').waitFor();
    await assertTidy('four sensors');
    await Promise.all([station.nextStart(), page.locator('#red-ui-header-button-deploy').click()]);
    await page.locator('#red-ui-header-button-deploy.disabled').waitFor();
    await editor.close();
  });

  it('show each force and verdict, their sum, and a centre of force that follows the load', async () => {
    operator = await Operator.open(station.dashboard);
    const { page } = operator;
    await operator.sees('.st-header', 'SIMULATED');
    await page.locator('.st-header').getByRole('link', { name: 'Four sensors' }).click();
    await operator.sees('.st-lamp.all.ok', 'ALL OK');
    await operator.sees('.st-lamp.nok[data-topic="singletact/sum"]', 'peak too low');

    const seen = await page.waitForFunction(() => {
      const numberIn = (selector) => parseFloat(document.querySelector(selector)?.textContent);
      const forces = [8, 9, 10, 11].map((address) =>
        numberIn(`.member[data-topic="singletact/${address}"] text:last-child`),
      );
      const sum = forces.reduce((a, b) => a + b);
      return (
        sum > 3 &&
        numberIn('.st-forces') > 3 && {
          forces,
          sum,
          x: numberIn('.st-centre .x dd'),
          y: numberIn('.st-centre .y dd'),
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
    assert.deepEqual(await operator.texts('.st-lamp h3'), ['Sum', 'Sensor 8', 'Sensor 9', 'Sensor 10', 'Sensor 11']);
    await operator.assertFits('four sensors');
    assert.deepEqual(operator.problems, []);
  });
});
