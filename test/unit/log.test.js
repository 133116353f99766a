const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const FakeTimers = require('@sinonjs/fake-timers');
const { Log } = require('../../dist/src/recording/log/log');
const { parseLogOptions } = require('../../dist/src/recording/log/options');
const { RELEASE } = require('../support/examples');
const { check, fc } = require('../support/property');
const { recordingsIn } = require('../support/recordings');
const { scratch } = require('../support/scratch');

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
/** Midnight in Berlin, where summer time ends on the 25th. */
const START = Date.parse('2026-10-01T00:00:00+02:00');

const batch = (counts, more = {}, time = Date.now()) => ({
  topic: `singletact/${more.address ?? 4}`,
  payload: counts.map((value, i) => ({ address: 4, timestamp: time + 7 * i, counts: value, ...more })),
});
const bytesIn = (folder) =>
  fs.readdirSync(folder).reduce((sum, file) => sum + fs.statSync(path.join(folder, file)).size, 0);

describe('the log behind the record node', () => {
  const zone = process.env.TZ;
  const promises = { ...fs.promises };
  let clock, folder, errors, logs;

  function open(options = {}, owner = 'node') {
    logs.push(
      new Log(folder, owner, parseLogOptions(options), {
        file() {},
        changed() {},
        error: (error) => errors.push(error),
      }),
    );
    return logs.at(-1);
  }
  async function record(log, msg, thenWait = 1000) {
    log.add(msg);
    await log.write();
    clock.tick(thenWait);
  }

  beforeEach(() => {
    process.env.TZ = 'Europe/Berlin';
    clock = FakeTimers.install({ now: START, toFake: ['Date', 'performance', 'setTimeout', 'clearTimeout'] });
    [folder, errors, logs] = [scratch(), [], []];
  });
  afterEach(async () => {
    Object.assign(fs.promises, promises);
    await Promise.all(logs.map((log) => log.close()));
    clock.uninstall();
    if (zone === undefined) delete process.env.TZ;
    else process.env.TZ = zone;
  });

  it('gives back every value and time, in counts or newtons, under any topic', () => {
    const forces = fc.oneof(
      fc.integer({ min: -3, max: 14 }),
      fc.integer({ min: -5e7, max: 5e7 }).map((value) => value / 1e4),
    );
    const steps = fc.array(
      fc.tuple(fc.integer({ min: 0, max: HOUR / 2 }), fc.integer({ min: -255, max: 1792 }), forces),
      { minLength: 1, maxLength: 20 },
    );
    const topics = fc.oneof(
      fc.string({ unit: 'binary', maxLength: 300, size: 'max' }),
      fc.constantFrom('../up', 'a;time;b', '=1+1', 'x"\r\n1,2', 'Full Scale Range: 1N'),
    );
    return check(
      fc.asyncProperty(
        steps,
        topics,
        fc.constantFrom('counts', 'N', 'kPa'),
        fc.constantFrom(undefined, 1, 4.5, 450),
        async (rows, topic, unit, fullScale) => {
          folder = scratch();
          let timestamp = START;
          const payload = rows.map(([step, counts, value]) => ({
            timestamp: (timestamp += step + 1),
            counts,
            ...(unit !== 'counts' && { value, unit }),
          }));
          const log = open();
          log.add({ topic, payload, fullScale });
          await log.close();
          const files = recordingsIn(folder);
          assert.deepEqual(
            files.flatMap(({ warnings }) => warnings),
            [],
          );
          assert.deepEqual(
            files.flatMap(({ values }) => values.map((value) => Number(value.toFixed(5)) + 0)),
            payload.map((frame) => (unit === 'N' ? frame.value : frame.counts)),
          );
          assert.deepEqual(
            files.flatMap(({ times }) => times.map(Math.round)),
            payload.map((frame) => frame.timestamp),
          );
          assert.doesNotMatch(files[0].name, /^[=+\-@]/);
        },
      ),
      100,
    );
  });

  it('marks missed frames, a moved zero, a pause, and forces beyond the range', async () => {
    const log = open();
    for (const more of [{}, { missed: 3 }, { restart: true }, { range: 'saturated' }])
      await record(log, batch([1], { value: 2, unit: 'N', ...more }));
    log.markPause();
    await record(log, batch([1], { value: 2, unit: 'N' }));
    assert.deepEqual(
      recordingsIn(folder).map(({ marks }) => marks),
      [['# 3 missed', '# the zero may have moved', '# range: saturated', '# paused', '# range: valid']],
    );
  });

  it('starts a file when the clock is set back, and does not mix two sensors of one name', async () => {
    const log = open();
    await record(log, batch([1, 1]));
    clock.setSystemTime(START - 600_000);
    for (let second = 0; second < 5; second++) {
      await record(log, batch([2, 2]), 0);
      await record(log, batch([9, 9]));
    }
    assert.deepEqual(
      recordingsIn(folder).map(({ values, marks }) => [values, marks.length]),
      [
        [Array(10).fill(2), 4],
        [[1, 1], 0],
      ],
    );
    assert.deepEqual(
      errors.map(({ code }) => code),
      ['INVALID_INPUT'],
    );
  });

  it('refuses a bad message whole, and more sensors than its limit', async () => {
    const log = open();
    const bad = [
      {},
      { payload: 'ten' },
      { payload: Date.now() },
      { payload: [] },
      batch([1, 1793]),
      batch([1], { timestamp: 1e18 }),
      { payload: 1, unit: 'kPa' },
      { payload: { verdict: 'ok' } },
    ];
    for (const msg of bad) assert.throws(() => log.add(msg), { code: 'INVALID_INPUT' });
    await log.write();
    assert.deepEqual(fs.readdirSync(folder), []);
    for (let i = 0; i < 128; i++) log.add({ topic: `part ${i}`, payload: 1 });
    assert.throws(() => log.add({ topic: 'one more', payload: 1 }), { code: 'BUSY' });
    await log.write();
    for (let minute = 0; minute < 2; minute++) {
      clock.tick(HOUR);
      await log.write();
    }
    log.add({ topic: 'one more', payload: 1 });
  });

  it('drops and counts what a stalled disk cannot take', async () => {
    const log = open();
    await record(log, batch([1]));
    let release;
    const stalled = new Promise(
      (resolve) =>
        (fs.promises.open = (...args) =>
          new Promise((go) => resolve((release = go))).then(() => promises.open(...args))),
    );
    log.add(batch([2]));
    void log.write();
    await stalled;
    fs.promises.open = promises.open;
    for (let i = 1; i <= 3; i++) log.add(batch(Array(100_000).fill(3), {}, START + i * 700_000));
    assert.deepEqual(
      errors.map(({ code }) => code),
      ['STORAGE_FAILED'],
    );
    release();
    await record(log, batch([4], {}, START + 3_000_000));
    const [{ values, marks }] = recordingsIn(folder);
    assert.deepEqual([values.length, marks, log.errors], [200_003, ['# 100000 missed: they could not be written'], []]);
  });

  describe('over a month of two sensors, with a restart each week', () => {
    /** Calls back after each half hour. */
    async function month(options, look) {
      let log = open(options);
      for (let step = 1; step <= 31 * 48; step++) {
        for (const address of [8, 9]) log.add(batch(Array(10).fill(step % 500), { address }));
        await log.write();
        look();
        clock.tick(HOUR / 2);
        if (step % (7 * 48) !== 5) continue;
        await log.close();
        log = open(options);
      }
      await log.write();
      assert.deepEqual(errors, []);
      return [8, 9].map((address) => recordingsIn(folder).filter(({ name }) => name === `Sensor ${address}`));
    }
    const assertUnbrokenToTheEnd = (files) => {
      const times = files.flatMap((file) => file.times).filter((_, i) => i % 10 === 0);
      assert.deepEqual(
        times,
        times.map((_, i) => Date.now() - ((times.length - i) * HOUR) / 2),
      );
      return Date.now() - times[0];
    };

    it('keeps keepDays, by the hour', async () => {
      const sensors = await month({ keepDays: 8 }, () => assert.ok(fs.readdirSync(folder).length <= 2 * (8 * 24 + 3)));
      for (const files of sensors) {
        assert.equal(assertUnbrokenToTheEnd(files), 8 * DAY);
        assert.ok(files.every(({ times }) => Math.floor(times[0] / HOUR) === Math.floor(times.at(-1) / HOUR)));
        assert.equal(files.filter(({ file }) => file.includes('2026-10-25_02-00-00')).length, 2);
      }
    });

    it('keeps maxMegabytes at every moment, by the local day', async () => {
      const sensors = await month({ rotate: 'day', keepDays: 365, maxMegabytes: 0.15 }, () =>
        assert.ok(bytesIn(folder) <= 150_000),
      );
      assert.ok(bytesIn(folder) > 135_000);
      for (const files of sensors) {
        assert.ok(assertUnbrokenToTheEnd(files) > 8 * DAY);
        assert.ok(files.every(({ times }) => new Date(times[0]).getDate() === new Date(times.at(-1)).getDate()));
        assert.equal(files.find(({ file }) => file.includes('2026-10-25_00-00-00')).times.length, 25 * 20);
      }
    });
  });

  it('keeps a limit that one hour would exceed', async () => {
    const log = open({ maxMegabytes: 0.01 });
    for (let i = 0; i < 20; i++) {
      await record(log, batch(Array(1000).fill(i)), 7000);
      assert.ok(bytesIn(folder) <= 10_000);
    }
    assert.deepEqual(
      recordingsIn(folder)
        .flatMap(({ values }) => values)
        .slice(-500),
      Array(500).fill(19),
    );
  });

  it('deletes only its own files, also while no frames come', async () => {
    const [log, other] = [open({ keepDays: 1 }), open({ keepDays: 100 }, 'another node')];
    for (let hour = 0; hour < 3; hour++) await record(log, batch([hour]), HOUR);
    const [untouched, savedAgain, replaced] = recordingsIn(folder).map(({ file }) => path.join(folder, file));
    await record(other, batch([1]));
    fs.copyFileSync(untouched, untouched.replace('Sensor-4', 'Copy'));
    fs.writeFileSync(savedAgain, fs.readFileSync(savedAgain, 'utf8').replaceAll('Z\r\n', 'Z,\r\n'));
    fs.writeFileSync(replaced, 'my notes');
    fs.copyFileSync(path.join(RELEASE, 'logged.csv'), path.join(folder, 'singletact-4-2020-01-01T00-00-00-000Z.csv'));
    const before = fs.readdirSync(folder);
    await log.write();
    clock.tick(3 * DAY);
    await log.write();
    assert.deepEqual(
      fs.readdirSync(folder),
      before.filter((file) => file !== path.basename(untouched)),
    );
  });

  it('says so when an old file will not go, and still keeps its size', async () => {
    const log = open({ maxMegabytes: 0.01 });
    fs.promises.unlink = () => Promise.reject(Object.assign(new Error('locked'), { code: 'EBUSY' }));
    for (let i = 0; i < 20; i++) await record(log, batch(Array(100).fill(i)));
    assert.ok(bytesIn(folder) <= 10_000);
    assert.deepEqual(
      errors.map(({ message }) => /cannot be deleted \(EBUSY\)/.test(message)),
      [true],
    );
  });
});
