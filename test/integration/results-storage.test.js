const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { flow } = require('../support/node-red');
const { messageOf, newStation, resultOf, sql } = require('../support/results');
const { assertFailsThenMends, storageFlow } = require('../support/results-faults');
const { useNodeRed } = require('../support/suite');

// A full disk and a read-only one are in the system tests.
describe('a station whose storage fails', () => {
  const suite = useNodeRed();
  let station, file;

  beforeEach(() => ({ station, file } = newStation()));

  async function createDatabase() {
    await suite.red.deploy(storageFlow(station));
    await suite.ask('results', messageOf(0));
    await suite.red.deploy([]);
  }

  for (const [kind, cause, spoil] of [
    ['is no database', 'is damaged. Move it away', () => fs.writeFileSync(file, 'not a database '.repeat(1000))],
    [
      'has damaged pages',
      'is damaged. Move it away',
      async () => {
        await createDatabase();
        fs.writeFileSync(file, fs.readFileSync(file).fill(0x55, 8192));
      },
    ],
    [
      'is from a later version',
      'has format 3, and this version of the package knows format 2. Upgrade',
      async () => {
        await createDatabase();
        sql(file, 'PRAGMA user_version = 3');
        sql(file, 'PRAGMA wal_checkpoint(TRUNCATE)');
      },
    ],
    ["is another program's", 'belongs to another program', () => sql(file, 'CREATE TABLE stock (item)')],
  ]) {
    it(`leaves a file as it is that ${kind}`, async () => {
      await spoil();
      const bytes = fs.readFileSync(file);
      await suite.red.deploy(storageFlow(station));
      await assertFailsThenMends(suite, cause, () => {
        for (const name of fs.readdirSync(station.folder))
          fs.renameSync(path.join(station.folder, name), path.join(station.folder, `old-${name}`));
      });
      assert.ok(bytes.equals(fs.readFileSync(path.join(station.folder, 'old-station1.sqlite'))));
    });
  }

  it('names the remedy when a query meets a damaged result, and goes on storing', async () => {
    await createDatabase();
    const bytes = fs.readFileSync(file);
    bytes[bytes.indexOf('"impulse"') + 1] = 0xff;
    fs.writeFileSync(file, bytes);
    await suite.red.deploy(storageFlow(station));
    await suite.ask('results', messageOf(1));
    await assert.rejects(suite.ask('finder'), { code: 'STORAGE_FAILED', message: /is damaged. Move it away/ });
    assert.equal((await suite.ask('results', messageOf(2))).payload.id, 3);
    assert.equal((await suite.ask('finder', { payload: { limit: 1 } })).payload[0].start, resultOf(2).start);
  });

  it('keeps what waits through the deploy that gives it another folder', async () => {
    fs.writeFileSync(file, '');
    await suite.red.deploy(storageFlow({ ...station, folder: path.join(file, 'below a file') }));
    await assertFailsThenMends(suite, 'cannot be opened for writing', () =>
      suite.red.post(storageFlow(newStation().station), 'nodes'),
    );
  });

  it('does not write on into a file that was deleted', async () => {
    await suite.red.deploy(storageFlow(station));
    await suite.ask('results', { action: 'find' });
    fs.rmSync(station.folder, { recursive: true });
    assert.equal((await suite.ask('results', messageOf(1))).payload.stored, false);
    await suite.red.inbox('statuses').next(({ status }) => status.source.id === 'results' && status.state === 'ready');
    assert.deepEqual(sql(file, 'SELECT start FROM results'), [{ start: resultOf(1).start }]);
    assert.deepEqual(suite.codes, ['STORAGE_FAILED']);
  });

  it("loses nothing when the database's process is killed with a result in hand", async () => {
    await suite.red.deploy([
      station,
      ...flow(undefined, { id: 'results', type: 'singletact-results', station: 'station', to: 'answers' }),
    ]);
    await suite.ask('results', messageOf(1));
    const [pid] = suite.red.workers;
    process.kill(pid, 'SIGSTOP');
    const answer = suite.ask('results', messageOf(2));
    await suite.red.run(() => new Promise(setImmediate));
    await suite.red.run(() => new Promise(setImmediate));
    process.kill(pid, 'SIGKILL');
    assert.equal((await answer).counts.ok, 2);
    await suite.red.inbox('statuses').until((all) => all.at(-1).status.state === 'ready');
    await suite.ask('results', messageOf(3));
    await suite.red.deploy([]);
    assert.deepEqual(
      sql(file, 'SELECT total, start FROM results'),
      [1, 2, 3].map((n) => ({ total: n, start: resultOf(n).start })),
    );
  });
});
