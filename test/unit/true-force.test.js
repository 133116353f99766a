const assert = require('node:assert/strict');
const { REAL_HABITS } = require('../../dist/src/simulator/habits');
const { anyHabits } = require('../support/habits');
const { check, fc } = require('../support/property');
const { LIMITS, runShift, seeded, SHAPES } = require('../support/shift');

/** In newtons, for a 10 N sensor with safe settings. docs/internals/accuracy.md says what it is made of. */
const UNCERTAINTY = 0.6;
const PRESSES_PER_RUN = 20;

const between = (min, max) => fc.noBias(fc.integer({ min: min * 1000, max: max * 1000 })).map((value) => value / 1000);
const share = between(0, 1);
const event = fc.oneof(
  fc.record({ kind: fc.constantFrom('tare', 'tare', 'untare'), at: share }),
  fc.record({ kind: fc.constant('gap'), at: share, ms: fc.oneof(between(5, 40), between(40, 3000)) }),
  fc.record({ kind: fc.constant('restart'), at: share, ms: fc.oneof(fc.constant(0), between(20, 500)) }),
);
const press = fc.record({
  rest: fc.oneof(between(200, 600), between(600, 3000)),
  ms: between(200, 2000),
  peak: fc.oneof(
    { weight: 12, arbitrary: between(3.5, 8.5) },
    { weight: 2, arbitrary: between(1.5, 15) },
    { weight: 1, arbitrary: between(15, 35) },
  ),
  shape: fc.constantFrom(...Object.keys(SHAPES)),
  spike: fc
    .option(fc.record({ at: share, by: between(0.5, 4) }), { freq: 2 })
    .map((spike) => (spike?.at < 0.4 ? { ...spike, at: spike.at / 0.4 } : undefined)),
  events: fc.oneof(
    { weight: 2, arbitrary: fc.constant([]) },
    { weight: 1, arbitrary: fc.array(event, { minLength: 1, maxLength: 2 }) },
  ),
});
const shift = fc.record({
  seed: fc.noBias(fc.integer()),
  line: fc.record({
    mode: fc.constantFrom('frame', 'batch', 'interval'),
    reduce: fc.constantFrom('last', 'mean', 'min', 'max'),
    interval: fc.constantFrom(100, 100, 20, 1000),
    rate: fc.constantFrom(140, 265, 265),
  }),
  flaws: fc.record({
    drift: fc.constantFrom(0, 1),
    hysteresis: fc.constantFrom(0, 1),
    shift: fc.constantFrom(0, 1),
    undershoot: fc.constantFrom(0, 1),
  }),
  habits: anyHabits,
  calibrated: fc.boolean(),
  noise: between(0, 4),
  lossRate: fc.constantFrom(0, 0.01, 0.1),
  falseZeroRate: fc.constantFrom(0, 0.001, 0.02),
  presses: fc.array(press, { minLength: PRESSES_PER_RUN, maxLength: PRESSES_PER_RUN }),
});

const isOk = ({ verdict }) => verdict === 'ok';

describe('a press whose true force is known', () => {
  // RUNS=5000 makes it 100,000 presses.
  it('is never ok when its peak lies outside the limits by more than the uncertainty', function () {
    this.timeout(0);
    const tally = { presses: 0, bad: 0, ok: 0, furthest: 0, beyond: [] };
    check(
      fc.property(shift, (drawn) => {
        for (const { peak, results } of runShift(drawn)) {
          const outside = Math.max(LIMITS.low - peak, peak - LIMITS.high);
          tally.presses++;
          if (outside > UNCERTAINTY) tally.bad++;
          if (!results.some(isOk)) continue;
          tally.ok++;
          tally.furthest = Math.max(tally.furthest, outside);
          if (outside > UNCERTAINTY)
            tally.beyond.push(`${peak} N gave ${results.map((each) => `${each.reason} at ${each.peak} N`)}`);
        }
      }),
      100,
    );
    if (process.env.RUNS) console.log(tally);
    assert.deepEqual(tally.beyond, []);
    assert.ok(tally.ok > tally.presses / 10 && tally.bad > tally.presses / 10, JSON.stringify(tally));
  });

  it("is not ok when the board's second zero falls into its rise", () => {
    const press = { rest: 600, ms: 440, peak: 7.7, shape: 'snap', events: [{ kind: 'restart', at: 0.27 }] };
    const [{ results }] = runShift({
      seed: 1,
      line: { rate: 265 },
      habits: REAL_HABITS,
      flaws: {},
      noise: 0,
      presses: [press],
    });
    assert.deepEqual(
      results.map(({ reason }) => reason),
      ['zero moved', 'zero off'],
    );
  });

  it('is not ok when it began on a loaded zero, and the second zero cuts short the look at its rest', () => {
    const presses = [
      { rest: 500, ms: 2000, peak: 9, shape: 'hold', events: [{ kind: 'restart', at: 0.4 }] },
      {
        rest: 1283,
        ms: 870,
        peak: 5.1,
        shape: 'sine',
        spike: { at: 0.895, by: 3.87 },
        events: [{ kind: 'restart', at: 0.65 }],
      },
    ];
    const [, { results }] = runShift({
      seed: 1,
      line: { rate: 140 },
      habits: REAL_HABITS,
      flaws: {},
      noise: 0,
      presses,
    });
    assert.deepEqual(
      results.map(({ reason }) => reason),
      ['zero off'],
    );
  });

  it("is one press when the board's averaging draws out the undershoot of a spike", () => {
    const presses = [{ rest: 900, ms: 1276, peak: 9.15, shape: 'snap', spike: { at: 0.0475, by: 3.241 } }];
    const [{ results }] = runShift({
      seed: 1,
      line: { rate: 265 },
      habits: REAL_HABITS,
      flaws: { undershoot: 1 },
      noise: 0,
      presses,
    });
    assert.deepEqual(
      results.map(({ reason }) => reason),
      ['peak too high'],
    );
  });

  it('is one press when noise takes its output over the wrap and back', () => {
    const presses = [{ rest: 500, ms: 1533.963, peak: 21, shape: 'sine' }];
    const habits = { ...REAL_HABITS, averaging: false };
    const [{ results }] = runShift({
      seed: 491_838_568,
      line: { rate: 265 },
      habits,
      flaws: {},
      noise: 1.576,
      presses,
    });
    assert.deepEqual(results.map(isOk), [false]);
  });

  it('is ok at least 99.5% of the time when it is good, over a shift of eight hours on a sensor that drifts', () => {
    const random = seeded(8);
    const presses = [];
    for (let ms = 0; ms < 8 * 3_600_000; ms += presses.at(-1).rest + presses.at(-1).ms) {
      const isBreak = presses.length % 2000 === 1999;
      presses.push({
        rest: isBreak ? 900_000 : 1000 + 2000 * random(),
        ms: 500 + 1500 * random(),
        peak: 5.2 + 1.6 * random(),
        shape: Object.keys(SHAPES)[presses.length % 4],
      });
    }
    const done = runShift({
      seed: 8,
      line: { rate: process.env.RUNS ? 265 : 140 },
      habits: REAL_HABITS,
      flaws: { drift: 1, hysteresis: 1 },
      noise: 4,
      lossRate: 0.001,
      presses,
    });
    const passed = done.filter(({ results }) => results.length === 1 && isOk(results[0])).length;
    if (process.env.RUNS) console.log({ presses: done.length, passed });
    assert.ok(passed >= 0.995 * done.length, `${passed} of ${done.length}`);
  });

  it('is one press, and never ok, when an overload wraps the output to near 0', () => {
    const overload = fc.record({
      ms: between(300, 5000),
      peak: between(21, 60),
      shape: fc.constantFrom('sine', 'bell', 'hold'),
    });
    check(
      fc.property(overload, fc.boolean(), between(0, 4), fc.nat(), (press, averaging, noise, seed) => {
        // A faster flank can pass from 1023 to the wrap between two outputs.
        fc.pre(press.peak / press.ms < 0.06);
        // A load that is held where the wrapped output reads zero cannot be told from none.
        fc.pre(press.shape !== 'hold' || Math.abs(((press.peak * 51.2 + 655) % 1311) - 655) > 50);
        const [overloaded, next] = runShift({
          seed,
          line: { rate: 265 },
          habits: { ...REAL_HABITS, averaging },
          flaws: {},
          noise,
          presses: [
            { ...press, rest: 500 },
            { rest: 1500, ms: 700, peak: 6, shape: 'sine' },
          ],
        });
        assert.deepEqual(overloaded.results.map(isOk), [false]);
        assert.deepEqual(next.results.map(isOk), [true]);
      }),
      100,
    );
  });
});
