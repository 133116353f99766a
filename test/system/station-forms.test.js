const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { reservePort } = require('../support/ports');
const { Editor, inSteps } = require('../support/editor');
const { startMosquitto } = require('../support/mosquitto');
const { subscribe } = require('../support/mqtt');
const { NodeRed } = require('../support/node-red');
const { messageOf } = require('../support/results');

describe('the forms of singletact-results, -station and -mqtt', () => {
  let port, broker, client, red, editor, page, results, mqtt;
  const isValid = (node) => node.evaluate(({ id }) => RED.nodes.node(id).valid);

  before(async () => {
    port = await reservePort();
    broker = await startMosquitto(port);
    client = await subscribe(port);
    red = await NodeRed.start();
    editor = await Editor.open(red, 'station');
    ({ page } = editor);
  });
  after(() => Promise.all([editor.close(), red.stop(), client.close().then(broker.stop)]));
  inSteps(() => editor);

  it('asks for a station, and marks a limit that makes no sense', async () => {
    results = await editor.add('singletact-results', 450, 200);
    assert.equal(await isValid(results), false);
    await editor.edit(results);
    await page.locator('#node-input-btn-station-add').click();
    await page.locator('#node-config-input-keepDays').fill('0');
    await page.locator('#node-config-input-keepDays').blur();
    await page.locator('#node-config-input-keepDays.input-error').waitFor();
  });

  it('says what each action takes', async () => {
    await page.locator('#node-config-input-keepDays').fill('30');
    await page.locator('#node-config-dialog-ok').click();
    await editor.settled('singletact-results');
    await page.getByLabel('Action').selectOption('stats');
    assert.match(await page.locator('.singletact-form .form-tips:visible').innerText(), /Send a filter/);
  });

  it('shows the topics, and marks a url that holds a password', async () => {
    await page.getByLabel('Action').selectOption('store');
    await editor.done();
    mqtt = await editor.add('singletact-mqtt', 700, 200);
    await editor.edit(mqtt);
    await page.locator('#node-input-station').selectOption({ label: 'station1' });
    assert.equal(await page.locator('.singletact-topics').innerText(), 'Topics: singletact/station1/…');
    await page.getByLabel('Broker URL').fill('mqtt://me:secret@127.0.0.1');
    await page.getByLabel('Broker URL').blur();
    await page.locator('#node-input-url.input-error').waitFor();
  });

  it('saves nodes that store and publish', async () => {
    await page.getByLabel('Broker URL').fill(`mqtt://127.0.0.1:${port}`);
    await editor.done();
    assert.deepEqual([await isValid(results), await isValid(mqtt)], [true, true]);
    await editor.deploy();
    await red.send(await results.getAttribute('id'), messageOf(1));
    assert.equal((await client.inbox.find(({ topic }) => topic === '8/cycle')).payload.total, 1);
    assert.ok(fs.existsSync(path.join(red.userDir, 'singletact/station1.sqlite')));
    await mqtt.getByText('connected').waitFor();
  });
});
