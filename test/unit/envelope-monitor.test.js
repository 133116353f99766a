const assert = require('node:assert/strict');
const FakeTimers = require('@sinonjs/fake-timers');
const { Presser, SHAPES } = require('../support/presses');
const { Bench, faultsOf } = require('../support/taught');

const reasonsOf = (results) => results.map(({ reason }) => reason).join();

describe('a monitor that was taught from 10 presses, and restarted', () => {
  let clock;
  beforeEach(() => (clock = FakeTimers.install({ now: 2e12, toFake: ['Date', 'performance'] })));
  afterEach(() => clock.uninstall());

  for (const shape of Object.keys(SHAPES)) {
    it(`passes 99% of 1,000 more of a ${shape}, and none with a fault of shape`, () => {
      const bench = new Bench(
        new Presser({ shape, length: 700, rate: 265, seed: 6, flawed: true, averaged: true }),
      ).taughtAndRestarted();
      const passed = bench
        .press(1000)
        .filter((results) => reasonsOf(results) === 'within limits' && results[0].envelope);
      assert.ok(passed.length >= 990, `${passed.length} passed`);
      for (const [name, fault] of faultsOf(shape)) {
        // A dip between two humps may end the press, and then each half has a verdict.
        const presses = bench.press(50, fault);
        assert.deepEqual(
          [name, ...new Set(presses.flat().map(({ reason }) => reason)), presses.every(({ length }) => length > 0)],
          [name, 'outside envelope', true],
        );
      }
    });
  }
});
