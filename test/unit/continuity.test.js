const assert = require('node:assert/strict');
const { Continuity } = require('../../dist/src/measurement/continuity');
const { check, fc } = require('../support/property');

const PERIOD = 1000 / 265;

describe('frames that a flow drops', () => {
  /** The board's frame `n`, read up to a period late. */
  const frameAt = (n, missed = 0) => ({
    index: (65_000 + n) % 65_536,
    timestamp: 1e12 + PERIOD * (n + ((n * 7) % 10) / 11),
    missed,
  });

  function running(frames = 100) {
    const continuity = new Continuity();
    for (let n = 0; n < frames; n++) continuity.missedBefore(frameAt(n));
    return continuity;
  }

  it('are counted exactly, with those that were missed before, also past a wrap of the index', () => {
    const step = fc.record({ dropped: fc.oneof(fc.constant(0), fc.nat(30), fc.nat(70_000)), missed: fc.nat(3) });
    check(
      fc.property(fc.array(step, { maxLength: 40 }), (steps) => {
        const continuity = running();
        let n = 99;
        for (const { dropped, missed } of steps) {
          assert.equal(continuity.missedBefore(frameAt((n += 1 + dropped + missed), missed)), dropped + missed);
          for (let i = 0; i < 30; i++) assert.equal(continuity.missedBefore(frameAt(++n)), 0);
        }
      }),
    );
  });

  it('are estimated by the time where a restart was among them', () => {
    const missed = running().missedBefore({ ...frameAt(365), index: 40_000 });
    assert.ok(missed > 230 && missed < 300, String(missed));
  });

  it('are none after a restart, a pause, a repeated frame, or when the clock is set', () => {
    assert.equal(running().missedBefore({ ...frameAt(400), index: 0, restart: true }), 0);
    assert.equal(running().missedBefore({ ...frameAt(100), index: frameAt(99).index }), 0);
    for (const step of [-1e9, 1e9])
      assert.equal(running().missedBefore({ ...frameAt(100), timestamp: 1e12 + step }), 0);
    const paused = running();
    paused.forget();
    assert.equal(paused.missedBefore(frameAt(400)), 0);
  });
});
