const assert = require('node:assert/strict');
const { runLine } = require('../support/plc-line');
const { check, fc } = require('../support/property');

const PARTS = 50;
const poll = fc.oneof(fc.integer({ min: 20, max: 200 }), fc.integer({ min: 20, max: 1000 }));
const line = fc.record({
  seed: fc.nat(),
  sensors: fc.integer({ min: 1, max: 3 }),
  monitors: fc.constantFrom(
    ['signal'],
    ['signal'],
    ['signal', 'signal'],
    ['force'],
    ['force', 'signal'],
    ['signal', 'force'],
  ),
  locks: fc.boolean(),
  plcPoll: poll,
  nodePoll: poll,
});

describe('a PLC that follows the rule', () => {
  // RUNS=2000 makes it 100,000 parts.
  it('releases no bad part and counts none twice, whatever is lost, deployed or restarted', () => {
    const total = { parts: 0, good: 0, released: 0, wraps: 0 };
    const rough = fc.record({ lost: fc.constantFrom(0, 0.05, 0.3), mishaps: fc.constantFrom(0.01, 0.05, 0.2) });
    check(
      fc.property(fc.noShrink(fc.noBias(fc.tuple(line, rough))), ([setup, faults]) => {
        const tally = runLine({ ...setup, ...faults }, PARTS);
        assert.deepEqual([tally.badReleased, tally.countedTwice], [0, 0]);
        for (const key of Object.keys(total)) total[key] += tally[key];
      }),
      12,
    );
    if (process.env.RUNS) console.log(total);
    assert.ok(total.released > total.good / 4 && total.wraps > 0, JSON.stringify(total));
  }).timeout(3_600_000);

  it('releases every good part when nothing goes wrong', () => {
    check(
      fc.property(fc.noShrink(fc.noBias(line)), (setup) => {
        // By force, a part that missed a sensor fails there only when the next is announced, and so locks that one out.
        const locks = setup.locks && !setup.monitors.includes('force');
        const { good, released, badReleased, wraps } = runLine({ ...setup, locks }, 12);
        assert.deepEqual([released, badReleased, wraps], [good, 0, 1]);
      }),
      12,
    );
  }).timeout(3_600_000);

  it('is needed: one that looks only at ok releases bad parts', () => {
    const { badReleased, countedTwice } = runLine(
      { seed: 1, hasty: true, nodePoll: 1000, lost: 0.3, mishaps: 0.1 },
      150,
    );
    assert.ok(badReleased > 0 && countedTwice > 0);
  });
});
