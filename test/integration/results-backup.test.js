const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { flow, NodeRed } = require('../support/node-red');
const { messageOf, newStation, resultOf, sql } = require('../support/results');
const { storageFlow } = require('../support/results-faults');
const { scratch } = require('../support/scratch');
const { useNodeRed } = require('../support/suite');

describe('what a station keeps through a mishap', () => {
  const home = scratch();
  const env = { SINGLETACT_FOLDER: home };
  const suite = useNodeRed({ env });
  const store = (n) => suite.ask('results', messageOf(n));
  const ask = async (action, payload) => (await suite.ask('finder', { action, payload })).payload;
  const totals = async () => (await ask('find', { limit: 10_000 })).map(({ total }) => total).reverse();
  let station, file;

  beforeEach(() => ({ station, file } = newStation()));

  it('backs up and restores while results keep coming, and loses none', async () => {
    await suite.red.deploy(storageFlow(station));
    let [sent, isRunning] = [0, true];
    await store(++sent);
    const line = (async () => {
      while (isRunning) assert.equal((await store(++sent)).payload.id, sent);
    })();
    const { filename } = await ask('backup');
    const [{ held }] = sql(filename, 'SELECT count(*) AS held FROM results');
    assert.deepEqual(await ask('restore', { filename }), { filename });
    isRunning = false;
    await line;
    assert.ok(held > 0 && held < sent && path.dirname(filename) === path.join(station.folder, 'backups'));
    assert.deepEqual(
      await totals(),
      Array.from({ length: sent }, (_, i) => i + 1),
    );
    assert.deepEqual([(await ask('events'))[0].what, suite.codes], ['restore', []]);

    fs.writeFileSync(path.join(station.folder, 'backups/notes.sqlite'), 'no database '.repeat(1000));
    await assert.rejects(ask('restore', 'notes.sqlite'), { code: 'STORAGE_FAILED' });
    await assert.rejects(ask('restore', '../station1.sqlite'), { code: 'INVALID_INPUT' });
    assert.equal((await totals()).length, sent);
  });

  it('restores a damaged file, with the results that waited through a kill', async () => {
    await suite.red.deploy(storageFlow(station));
    await store(1);
    await ask('backup');
    await store(2);
    await suite.red.deploy([]);
    fs.writeFileSync(file, fs.readFileSync(file).fill(0x55, 2048));
    await suite.red.deploy(storageFlow(station));
    assert.equal((await store(3)).payload.stored, false);
    const waiting = path.join(home, 'station1.waiting');
    while (!fs.statSync(waiting, { throwIfNoEntry: false })?.size) await suite.red.run(() => undefined);
    await suite.red.stop('SIGKILL');
    fs.appendFileSync(waiting, '\n1 cut sho');
    suite.red = await NodeRed.start({ userDir: suite.red.userDir, env });
    await ask('restore');
    assert.deepEqual(
      (await ask('find')).map(({ total, start }) => [total, start]),
      [
        [3, resultOf(3).start],
        [1, resultOf(1).start],
      ],
    );
    await suite.red.inbox('errors').find(({ error }) => /1 cannot be read: .*station1\.waiting/.test(error.message));
    await suite.red.deploy([]);
    assert.deepEqual([fs.existsSync(waiting), fs.existsSync(`${waiting}.unreadable`)], [false, true]);
  });

  it('refuses a second Node-RED, also after the first has let go, and keeps its results through a stop', async () => {
    await suite.red.deploy(storageFlow(station));
    await store(1);
    let second = await NodeRed.start();
    const answer = async (id, msg) => {
      const answered = second.inbox('answers').next(({ error }) => !error);
      await second.send(id, msg);
      return (await answered).payload;
    };
    try {
      await second.deploy(storageFlow(station));
      await second.inbox('errors').find(({ error }) => /in use by another Node-RED/.test(error.message));
      assert.equal((await store(2)).payload.id, 2);
      await suite.red.deploy([]);
      assert.equal((await answer('results', messageOf(3))).stored, false);
      await second.stop();
      assert.match(second.log, /1 results are not in the database yet. They are kept in/);
      assert.equal(sql(file, 'SELECT id FROM results').length, 2);
      second = await NodeRed.start({ userDir: second.userDir });
      assert.equal((await answer('finder', {}))[0].start, resultOf(3).start);
    } finally {
      await second.stop();
    }
  });

  it('has all in SINGLETACT_FOLDER, and a tare that is back after its node was deleted', async () => {
    const flows = [
      { ...station, folder: '' },
      ...flow(
        undefined,
        { id: 'convert', type: 'singletact-convert', fsr: 512, to: 'answers' },
        { id: 'record', type: 'singletact-record' },
        { id: 'finder', type: 'singletact-results', station: 'station', to: 'answers' },
      ),
    ];
    const convert = async () => (await suite.ask('convert', { topic: 'a', payload: 100 })).payload;
    await suite.red.deploy(flows);
    await suite.red.send('convert', { tare: true });
    for (let i = 0; i < 10; i++) await convert();
    await suite.red.deploy(flows);
    assert.equal(await convert(), 0);
    assert.deepEqual(
      (await ask('events')).map(({ to }) => to),
      [100],
    );
    for (const name of ['state', 'recordings', 'station1.sqlite'])
      assert.ok(fs.existsSync(path.join(home, name)), name);
    assert.ok(!fs.existsSync(path.join(suite.red.userDir, 'singletact')));
  });
});
