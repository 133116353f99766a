const assert = require('node:assert/strict');
const { flow, NodeRed } = require('../support/node-red');

describe('a software tare', () => {
  const settings = { contextStorage: { default: { module: 'memory' }, disk: { module: 'localfilesystem' } } };
  const flows = flow(undefined, { id: 'convert', type: 'singletact-convert', fsr: 512, to: 'out' });
  let red;
  after(() => red.stop());

  async function convert(payload) {
    const result = red.inbox('out').next();
    await red.send('convert', { topic: 'a', payload });
    return (await result).payload;
  }

  it('survives a deploy, and a restart with a persistent context store', async () => {
    red = await NodeRed.start({ settings });
    await red.deploy(flows);
    await red.send('convert', { tare: true });
    for (let i = 0; i < 10; i++) await convert(40);
    await red.post(flows, 'full');
    assert.equal(await convert(100), 60);
    await red.stop();
    red = await NodeRed.start({ settings, userDir: red.userDir });
    assert.equal(await convert(100), 60);
  });
});
