const assert = require('node:assert/strict');
const { Editor, inSteps } = require('../support/editor');
const { flow, NodeRed } = require('../support/node-red');

describe('the form of singletact-combine', () => {
  let red, editor, page;
  const saved = () => page.evaluate(() => (({ members, valid }) => ({ members, valid }))(RED.nodes.node('sum')));

  before(async () => {
    red = await NodeRed.start();
    await red.deploy(
      flow(
        { simAddresses: '8, 9', simLoad: 'plate' },
        { id: 'in', type: 'singletact-in', address: '8, 9', mode: 'batch', to: 'convert' },
        { id: 'convert', type: 'singletact-convert', fsr: 10, to: 'sum' },
        { id: 'sum', type: 'singletact-combine', to: 'sums' },
      ),
    );
    editor = await Editor.open(red, 'combine');
    ({ page } = editor);
  });
  after(() => Promise.all([editor.close(), red.stop()]));
  inSteps(() => editor);

  it('offers the sensors of its tab, and says what is wrong with a place', async () => {
    assert.equal((await saved()).valid, false);
    await editor.edit(editor.node('sum'));
    await page.getByRole('button', { name: 'add singletact/8 and 1 more' }).click();
    await page.getByLabel('x', { exact: true }).first().fill('0');
    assert.match(await page.locator('.singletact-form .singletact-problem').innerText(), /singletact\/9 has no x/);
  });

  it('saves members from which the node finds a centre of force', async () => {
    await page.getByLabel('x', { exact: true }).last().fill('100');
    await editor.done();
    assert.deepEqual(await saved(), {
      members: [
        { topic: 'singletact/8', x: 0 },
        { topic: 'singletact/9', x: 100 },
      ],
      valid: true,
    });
    await editor.deploy();
    await red.inbox('sums').find(({ payload }) => payload.some(({ value, x }) => value > 3 && x > 10 && x < 90));
  });
});
