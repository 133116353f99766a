const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { flow, NodeRed } = require('../support/node-red');

const CONVERT = { id: 'convert', type: 'singletact-convert', fsr: 512, to: 'out' };
const flows = (changes) => flow(undefined, { ...CONVERT, ...changes });

describe('a software tare, on Node-RED as it is installed', () => {
  let red;
  let folder;
  const files = () => (fs.existsSync(folder) ? fs.readdirSync(folder) : []);
  const codes = () => red.inbox('errors').all.map(({ error }) => error.code);

  before(async () => {
    red = await NodeRed.start();
    folder = path.join(red.userDir, 'singletact', 'state');
  });
  beforeEach(async () => {
    await red.deploy([]);
    fs.rmSync(folder, { recursive: true, force: true });
  });
  after(() => red.stop());

  async function convert(payload, id = 'convert') {
    const result = red.inbox('out').next();
    await red.send(id, { topic: 'a', payload });
    return (await result).payload;
  }

  async function tare(counts, id = 'convert') {
    await red.send(id, { tare: true });
    for (let i = 0; i < 10; i++) await convert(counts, id);
  }

  async function restart(signal) {
    await red.stop(signal);
    red = await NodeRed.start({ userDir: red.userDir });
  }

  it('outlasts every kind of deploy, a disabled node, a restart and a kill', async () => {
    await red.deploy(flows());
    await tare(100);
    for (const type of ['full', 'flows', 'nodes', 'reload']) {
      await red.post(flows({ name: type }), type);
      assert.equal(await convert(100), 0, type);
    }
    await red.post(flows({ d: true }), 'nodes');
    await red.post(flows(), 'nodes');
    assert.equal(await convert(100), 0);
    await restart('SIGTERM');
    assert.equal(await convert(100), 0);
    await tare(40);
    await restart('SIGKILL');
    assert.equal(await convert(100), 60);
  });

  it('is kept for each instance of a subflow, and goes with that instance', async () => {
    const subflow = [
      {
        id: 'sub',
        type: 'subflow',
        name: 'Scale',
        in: [{ wires: [{ id: 'inner' }] }],
        out: [{ wires: [{ id: 'inner', port: 0 }] }],
      },
      { id: 'inner', type: 'singletact-convert', z: 'sub', x: 1, y: 1, fsr: 512, wires: [[]] },
    ];
    const instances = (...ids) => [
      ...subflow,
      ...flow(undefined, ...ids.map((id) => ({ id, type: 'subflow:sub', to: 'out' }))),
    ];
    await red.deploy(instances('one', 'two'));
    await tare(10, 'one');
    await tare(20, 'two');
    await restart('SIGKILL');
    assert.deepEqual([await convert(100, 'one'), await convert(100, 'two')], [90, 80]);
    await red.post(instances('two'), 'nodes');
    assert.equal(await convert(100, 'two'), 80);
    assert.equal(files().length, 1);
  });

  it('leaves nothing behind when its node is deleted', async () => {
    for (const type of ['full', 'flows', 'nodes']) {
      await red.deploy(flows());
      await tare(100);
      assert.equal(files().length, 1);
      await red.post(flow(undefined), type);
      await red.run(() => new Promise(setImmediate));
      assert.deepEqual(files(), [], type);
    }
  });

  it('works with one error when its folder cannot be written, and is saved once it can', async () => {
    fs.mkdirSync(path.dirname(folder), { recursive: true });
    fs.writeFileSync(folder, 'in the way');
    await red.deploy([
      ...flows(),
      { id: 'health', type: 'singletact-health', z: 'tab', wires: [['told']] },
      { id: 'told', type: 'probe', z: 'tab' },
    ]);
    await tare(50);
    await tare(100);
    assert.equal(await convert(100), 0);
    const isFailing = ({ payload }) => payload.problems.some(({ code }) => code === 'STORAGE_FAILED');
    await red.inbox('told').next(isFailing);
    assert.deepEqual(codes(), ['STORAGE_FAILED']);
    fs.rmSync(folder);
    await red.inbox('told').next((msg) => !isFailing(msg));
    await restart('SIGKILL');
    assert.equal(await convert(100), 0);
  });

  it('gives no force from a damaged file, and keeps that file when it is tared again', async () => {
    fs.mkdirSync(folder, { recursive: true });
    const file = path.join(folder, 'node-convert.tares.json');
    fs.writeFileSync(file, '{"version":1,"own');
    await red.deploy(flows());
    await red.send('convert', { topic: 'a', payload: 100 });
    await red
      .inbox('errors')
      .find(({ error }) => error.code === 'STORAGE_FAILED' && /damaged.*tare again/.test(error.message));
    assert.deepEqual(red.inbox('out').all, []);
    await tare(100);
    assert.equal(await convert(100), 0);
    assert.equal(fs.readFileSync(`${file}.unreadable`, 'utf8'), '{"version":1,"own');
  });
});
