const assert = require('node:assert/strict');
const { Editor } = require('../support/editor');
const { flow, NodeRed } = require('../support/node-red');
const { startRig } = require('../support/rig');
const { printingSketch } = require('../support/rig/printing');
const { inNode } = require('../support/suite');

describe("the bus's form, in Chromium", () => {
  let red, editor, rig, sketch;
  const field = (property) => editor.page.locator(`#node-config-input-${property}`);
  const shown = () =>
    editor.page
      .locator('[data-type=singletact-bus] [id^=node-config-input-]:visible')
      .evaluateAll((fields) => fields.map(({ id }) => id.replace(/.*-/, '')).join(' '));

  before(async () => {
    red = await NodeRed.start();
    rig = await startRig('serial', [{}], { bridge: { usbSensor: true } });
    sketch = await printingSketch('serial', 20, () => '511\n');
    await red.deploy(flow(rig.bus, inNode()));
    await red.inbox('out').find();
    editor = await Editor.open(red, 'bus');
  });

  after(async () => {
    await editor?.close();
    await red.stop();
    await rig.stop();
    sketch.stop();
  });

  it('shows only what applies, and sets up a sketch that prints lines', async () => {
    await editor.page.evaluate(() => RED.editor.editConfig('', 'singletact-bus', 'bus'));
    await editor.settled('singletact-bus');
    await field('i2cSpeed').waitFor({ state: 'hidden' });
    assert.equal(await field('protocol').inputValue(), 'auto');
    await field('path').fill(sketch.bus.path);
    for (const [property, choice, fields] of [
      ['transport', 'i2c', 'busNumber'],
      ['transport', 'simulator', 'simAddresses simLoad simSensor simBridge i2cSpeed'],
      ['simBridge', 'stock', 'simAddresses simLoad simSensor simBridge'],
      ['transport', 'tcp', 'protocol host port i2cSpeed'],
      ['transport', 'serial', 'protocol path usbSerialNumber baudRate i2cSpeed'],
      ['protocol', 'text', 'protocol path usbSerialNumber baudRate'],
    ]) {
      await field(property).selectOption(choice);
      assert.equal(await shown(), `transport ${fields} name`);
    }
    await editor.shoot('text');
    await editor.page.locator('#node-config-dialog-ok').click();
    await editor.settled();
    await editor.deploy();
    await red.inbox('out').find(({ frame }) => frame.raw === 511);
    assert.deepEqual(editor.problems, []);
  });
});
