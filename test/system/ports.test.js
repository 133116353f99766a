const assert = require('node:assert/strict');
const { Editor } = require('../support/editor');
const { NodeRed } = require('../support/node-red');

const socket = (number) => `/dev/serial/by-path/pci-0000:00:14.0-usb-0:${number}:1.0`;
/** Two devices with the same serial number, and one with its own. */
const PORTS = ['HIDPC', 'HIDPC', '7513'].map((serialNumber, i) => ({
  path: `/dev/ttyACM${i}`,
  description: 'Arduino',
  serialNumber,
  byPath: socket(i),
  likely: true,
}));

describe('the port search with several USB devices, in Chromium', () => {
  let red, editor;

  after(async () => {
    await editor?.close();
    await red?.stop();
  });

  it("offers each by its socket, and keeps only a serial number that is the device's own", async () => {
    red = await NodeRed.start();
    editor = await Editor.open(red, 'ports');
    const { page } = editor;
    await page.route(/singletact\/ports/, (route) => route.fulfill({ json: { ports: PORTS } }));
    await editor.edit(await editor.add('singletact-in', 360, 200));
    await page.locator('#node-input-btn-bus-add').click();
    await editor.settled('singletact-bus');
    await page.locator('#node-config-input-transport').selectOption('serial');
    const [choices, path, number] = [
      '.singletact-ports',
      '#node-config-input-path',
      '#node-config-input-usbSerialNumber',
    ].map((selector) => page.locator(selector));
    await choices.getByText('choose by USB socket').waitFor();
    await editor.shoot('several ports');

    const pick = async (text) => {
      await number.fill('left over');
      await choices.getByText(text).click();
      return [await path.inputValue(), await number.inputValue()];
    };
    assert.deepEqual(await pick('ttyACM1 by its USB socket'), [socket(1), '']);
    assert.deepEqual(await pick('ttyACM0 · Arduino'), ['/dev/ttyACM0', '']);
    assert.deepEqual(await pick('ttyACM2 · Arduino'), ['/dev/ttyACM2', '7513']);
    assert.deepEqual(editor.problems, []);
  });
});
