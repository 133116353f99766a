const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { backupPathOf, backupsOf, copyDatabase } = require('../../dist/src/station/backups');
const { startDatabase } = require('../support/database');
const { newStation, sql } = require('../support/results');

const DAY = 86_400_000;
const range = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);

describe("a station's file", () => {
  let file, db;
  const copy = (from, to) => copyDatabase(from, to, `${to}.tmp`, new AbortController().signal);

  async function open(env, setup) {
    await db?.stop();
    db = startDatabase(file, env);
    await db.setUp(setup);
    await db.tidy();
  }

  /** Five results and their backup, and then 150 more. */
  async function backUpAndGoOn() {
    await open();
    await db.store(range(1, 5));
    await copy(file, `${file}.copy`);
    await db.store(range(6, 155));
    return `${file}.copy`;
  }

  beforeEach(() => ({ file } = newStation()));
  afterEach(() => db.stop());

  it('loses no result, event or backup to a clock that is 400 days ahead, or was never set', async () => {
    const event = (key) => ({ key, time: Date.now(), what: 'tare', from: 'null', to: '1' });
    await open({ DATE_SHIFT: 1000 - Date.now() });
    await db.ask('write', [event('a'), event('b')]);
    await db.store([1], { start: 2000 });
    await open();
    await db.store([2]);
    fs.mkdirSync(path.dirname(backupPathOf(file, 1)));
    for (const number of range(1, 11)) fs.writeFileSync(backupPathOf(file, number), '');
    await open({ DATE_SHIFT: 400 * DAY });
    assert.deepEqual([await db.totals(), (await db.ask('events', { limit: 9 })).length], [[1, 2], 2]);
    await db.stop();
    assert.deepEqual(
      backupsOf(file).map(({ number }) => number),
      range(2, 11).reverse(),
    );
  });

  it('keeps an old event for as long as it is in force for a result', async () => {
    const old = (key, what) => ({ key, time: Date.now() - 3 * DAY, what, from: 'null', to: `"${key}"` });
    const limits = (key, to) => ({ key, time: Date.now(), what: 'limits', to });
    await open({}, { keepDays: 1 });
    await db.ask('write', [old('a', 'tare'), old('b', 'recipe'), old('c', 'tare')]);
    await db.store([1]);
    await db.ask('write', [old('d', 'tare'), old('d', 'tare'), limits('e', '5'), limits('f', '5'), limits('g', '6')]);
    await db.tidy();
    assert.deepEqual(
      (await db.ask('events', { limit: 9 })).map(({ from, to }) => `${from} ${to}`),
      ['5 6', 'null 5', 'null d', 'null c', 'null b'],
    );
  });

  it('uses no total twice when a backup is copied over it after a kill, beside its old log', async () => {
    const backup = await backUpAndGoOn();
    await db.store([156]);
    await db.kill();
    fs.copyFileSync(backup, file);
    await open();
    await db.store([157]);
    assert.deepEqual(await db.totals(), [...range(1, 5), 256]);
    assert.deepEqual(sql(file, 'PRAGMA integrity_check'), [{ integrity_check: 'ok' }]);
  });

  it('goes on counting in a new file, and far ahead in a backup on a new disk', async () => {
    const backup = await backUpAndGoOn();
    await db.stop();
    for (const side of ['', '-wal', '-shm']) fs.rmSync(file + side, { force: true });
    await open();
    assert.equal((await db.store([156]))[0].id, 156);
    assert.deepEqual(await db.totals(), [156]);

    ({ file } = newStation());
    fs.copyFileSync(backup, file);
    await open();
    await db.store([157]);
    await db.store([158], { address: 9 });
    assert.ok((await db.totals()).slice(5).every((total) => total > 1_000_000));
  });

  it('is restored without a loss, whichever step a kill comes before', async () => {
    const backup = await backUpAndGoOn();
    await db.kill();
    const killed = path.dirname(file);
    for (let step = 1, isDone = false; !isDone; step++) {
      ({ file } = newStation());
      fs.cpSync(killed, path.dirname(file), { recursive: true });
      fs.copyFileSync(backup, `${file}-restore`);
      isDone = await open({ KILL_AT: step }).then(
        () => true,
        () => false,
      );
      assert.ok(step > 4 ? step < 12 : !isDone);
      await open();
      const [{ counts }] = await db.store([156]);
      assert.deepEqual([await db.totals(), counts.ok], [range(1, 156), 156], `step ${step}`);
    }
  }).timeout(120_000);

  it('names a reader that keeps its log growing', async () => {
    await open();
    await db.store([1]);
    const script = `const db = new (require(process.argv[1]))(process.argv[2]);
      db.exec('BEGIN; SELECT count(*) FROM results'); console.log(); process.stdin.on('end', () => db).resume()`;
    const reader = spawn(process.execPath, ['-e', script, require.resolve('libsql'), file]);
    try {
      await once(reader.stdout, 'data');
      await db.store(range(2, 11), { note: 'x'.repeat(900_000) });
      await assert.rejects(db.tidy(), /Another program keeps a read open/);
    } finally {
      reader.kill();
    }
    await once(reader, 'exit');
    await db.tidy();
    assert.ok(fs.statSync(`${file}-wal`).size < 5e6);
  });
});
