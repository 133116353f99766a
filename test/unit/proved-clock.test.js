const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const FakeTimers = require('@sinonjs/fake-timers');
const { Log } = require('../../dist/src/recording/log/log');
const { parseLogOptions } = require('../../dist/src/recording/log/options');
const { clockFile, ProvedClock } = require('../../dist/src/station/proved-clock');
const { SavedState, setAsideSaved } = require('../../dist/src/station/saved-state');
const { AsideSweeper } = require('../../dist/src/station/set-aside');
const { check, fc } = require('../support/property');
const { scratch } = require('../support/scratch');

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const START = Date.UTC(2026, 2, 1);

describe('age, by a clock that may be wrong', () => {
  let time;
  beforeEach(() => (time = FakeTimers.install({ now: START, toFake: ['Date', 'performance'] })));
  afterEach(() => time.uninstall());

  function newStore() {
    let text = 'null';
    return { load: () => JSON.parse(text), save: (stored) => (text = JSON.stringify(stored)) };
  }

  it('is never more than the true one, whatever the date does at starts and in between', () => {
    const error = fc.constantFrom(0, 0, 400 * DAY, 30 * DAY, -30 * DAY, 'unset');
    const run = fc.record({ error, hours: fc.integer({ min: 1, max: 200 }), off: fc.constantFrom(null, 0, 16) });
    return check(
      fc.property(fc.array(run, { maxLength: 12 }), (runs) => {
        const [store, things] = [newStore(), []];
        let [now, clock] = [START, undefined];
        for (const { error, hours, off } of runs) {
          if (off !== null) clock?.close();
          now += (off ?? 0) * HOUR;
          time.setSystemTime(error === 'unset' ? 0 : now + error);
          if (off !== null || !clock) clock = new ProvedClock(store);
          for (let hour = 0; hour < hours; hour += 4) {
            const isOld = clock.olderThan(10);
            for (const { date, made } of things) if (isOld(date)) assert.ok(now - made >= 10 * DAY);
            things.push({ date: Date.now(), made: now });
            time.tick(4 * HOUR);
            now += 4 * HOUR;
            clock.look();
          }
        }
      }),
    );
  });

  it('counts the nights and weekends of a machine that is switched off', () => {
    const store = newStore();
    const goneOn = Array.from({ length: 40 }, (_, day) => {
      if (day % 7 > 4) return false;
      time.setSystemTime(START + day * DAY);
      const clock = new ProvedClock(store);
      clock.look();
      time.tick(8 * HOUR);
      clock.close();
      return clock.olderThan(20)(START);
    }).indexOf(true);
    assert.ok(goneOn >= 20 && goneOn <= 25, String(goneOn));
  });

  it('deletes no recording at a start 400 days ahead or after 1970, and each once it is old', async () => {
    const [folder, store] = [scratch(), clockFile(path.join(scratch(), 'clock.json'))];
    async function recordAt(date, days = 0) {
      time.setSystemTime(date);
      const log = new Log(folder, 'node', parseLogOptions({}), { file() {}, changed() {}, error: assert.fail }, store);
      await log.write();
      time.tick(days * DAY);
      log.add({ topic: 'singletact/4', payload: [{ address: 4, timestamp: Date.now(), counts: 1 }] });
      await log.close();
      return fs.readdirSync(folder).length;
    }
    assert.deepEqual([await recordAt(START), await recordAt(START + 400 * DAY), await recordAt(HOUR)], [1, 2, 3]);
    assert.equal(await recordAt(START + DAY), 4);
    assert.equal(await recordAt(START + 2 * DAY, 31), 2);
  });

  it("keeps a deleted node's state for 30 days", () => {
    const folder = path.join(scratch(), 'state');
    const stateOf = (id) => new SavedState(folder, id, 'tares', [id], assert.fail);
    const ids = ['early', 'late'];
    for (const id of ids) stateOf(id).saveNow({ id });
    setAsideSaved(folder, () => true);
    const sweeper = new AsideSweeper(folder);
    sweeper.sweep();
    time.setSystemTime(START + 400 * DAY);
    sweeper.sweep();
    time.tick(29 * DAY);
    sweeper.sweep();
    assert.deepEqual(stateOf('early').load(''), { id: 'early' });
    time.tick(2 * DAY);
    sweeper.sweep();
    assert.deepEqual([stateOf('early').load(''), stateOf('late').load('')], [{ id: 'early' }, undefined]);
  });
});

describe('saved state', () => {
  it('syncs its file, renames it, and then syncs the folder', () => {
    const folder = scratch();
    const { fsyncSync, renameSync } = fs;
    const calls = [];
    fs.fsyncSync = (descriptor) => calls.push(fs.fstatSync(descriptor).isDirectory() ? 'folder' : 'file');
    fs.renameSync = (...names) => (calls.push('rename'), renameSync(...names));
    try {
      new SavedState(folder, 'node', 'tares', ['node'], assert.fail).saveNow({});
    } finally {
      Object.assign(fs, { fsyncSync, renameSync });
    }
    assert.deepEqual(calls, ['file', 'rename', 'folder']);
  });
});
