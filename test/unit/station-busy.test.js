const assert = require('node:assert/strict');
const { readResult } = require('../../dist/src/station/entry');
const { joinStation } = require('../../dist/src/station/stations');
const { resultOf } = require('../support/results');
const { scratch } = require('../support/scratch');

describe('a station whose results come faster than its disk writes', () => {
  it('still tells its publishers of them, and answers them', async () => {
    let changed;
    const heard = new Promise((resolve) => (changed = resolve));
    const retention = { keepDays: 365, maxMegabytes: 100 };
    const user = { ...retention, publisher: { id: 'mqtt', deployed: ['mqtt'] }, changed, failed: assert.ifError };
    const { station, leave } = joinStation({ name: 'busy', ...retention }, scratch(), user);
    let [count, isBusy] = [0, true];
    const add = () => station.change(readResult(resultOf(++count), 'singletact/8').entry);
    // Another comes during every write.
    const batch = station.queue.batch.bind(station.queue);
    station.queue.batch = () => {
      if (isBusy) queueMicrotask(add);
      return batch();
    };
    add();
    try {
      const [{ results }] = await Promise.all([station.ask('due', { publisher: 'mqtt', limit: 1 }), heard]);
      assert.equal(results[0].result.total, 1);
    } finally {
      isBusy = false;
      await leave();
    }
  });
});
