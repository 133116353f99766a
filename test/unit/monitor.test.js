const assert = require('node:assert/strict');
const FakeTimers = require('@sinonjs/fake-timers');
const { ClockSteps } = require('../../dist/src/judging/readings/clock-steps');
const { Cycle } = require('../../dist/src/judging/cycle/cycle');
const { LimitsJudge } = require('../../dist/src/judging/limits/limits');
const { parseMonitorOptions } = require('../../dist/src/judging/monitor-options');
const { check, fc } = require('../support/property');

const readings = (values, step = 10) =>
  values.map((value, i) => ({ value, time: 1000 + i * step, missed: 0, zeroMoved: false, range: 'valid', unit: 'N' }));

function presses(list, options) {
  const { own: recipe } = parseMonitorOptions({ mode: 'cycle', trigger: 1, low: 5, high: 7, ...options }).recipes;
  const results = [];
  const judge = new Cycle(recipe, { terms: () => ({ recipe }), result: (result) => results.push(result) });
  for (const reading of list) judge.add(reading);
  return results;
}

function changes(list, options) {
  const judge = new LimitsJudge(parseMonitorOptions({ low: 2, high: 8, ...options }));
  return list.flatMap((reading) => judge.add(reading));
}

const box = (height) => readings([0, 0, ...Array(50).fill(height), 0, 0]);
const noise = fc.array(fc.double({ min: -0.2, max: 0.2, noNaN: true }), { minLength: 50, maxLength: 200 });

describe('press cycles', () => {
  it('measure a square press exactly', () => {
    assert.deepEqual(presses(box(6)), [
      {
        verdict: 'ok',
        reason: 'within limits',
        peak: 6,
        peakAt: 1020,
        mean: 6,
        impulse: 3,
        start: 1020,
        duration: 500,
        frames: 50,
        missed: 0,
        unit: 'N',
        rest: 0,
        limits: { trigger: 1, low: 5, high: 7 },
      },
    ]);
  });

  it('measure a half sine at 140 Hz as calculus does', () => {
    const sine = readings(
      Array.from({ length: 150 }, (_, i) => 6 * Math.sin((Math.PI * i) / 140)),
      1000 / 140,
    );
    const [{ peak, peakAt, duration, impulse }] = presses(sine, { trigger: 3, hysteresis: 0 });
    assert.deepEqual([peak, peakAt], [6, 1500]);
    assert.ok(Math.abs(duration - 2000 / 3) < 7.2, `${duration} ms`);
    assert.ok(Math.abs(impulse - (6 * Math.sqrt(3)) / Math.PI) < 0.025, `${impulse} N s`);
  });

  it('fail a press that is weak, strong or long', () => {
    const results = [presses(box(4)), presses(box(8)), presses(box(6), { maxDuration: 300 })];
    assert.deepEqual(
      results.flat().map(({ verdict, reason }) => `${verdict}: ${reason}`),
      ['nok: peak too low', 'nok: peak too high', 'nok: too long'],
    );
  });

  it('never pass a press with a gap, a moved zero or saturation anywhere in it', () => {
    check(
      fc.property(
        fc.integer({ min: 2, max: 51 }),
        fc.constantFrom({ missed: 3 }, { zeroMoved: true }, { range: 'saturated' }, { range: 'over' }),
        (at, doubt) => {
          const list = box(6);
          Object.assign(list[at], doubt);
          assert.deepEqual(
            presses(list).map(({ verdict }) => verdict),
            ['unknown'],
          );
        },
      ),
    );
    const gapAtEnd = box(6).map((reading, i) => ({ ...reading, missed: i === 52 ? 3 : 0 }));
    assert.deepEqual(
      presses(gapAtEnd).map(({ reason }) => reason),
      ['frames missed'],
    );
    assert.deepEqual(
      presses(box(6).map((reading) => ({ ...reading, missed: 2 }))).map(({ verdict }) => verdict),
      ['ok'],
    );
  });

  it('do not pass a press whose start or end was not seen', () => {
    assert.equal(presses(box(6).slice(10))[0].reason, 'start not seen');
    const paused = box(6).map((reading, i) => ({ ...reading, time: reading.time + (i > 20 ? 5000 : 0) }));
    assert.deepEqual(
      presses(paused).map(({ verdict, reason }) => `${verdict}: ${reason}`),
      ['unknown: readings stopped'],
    );
  });

  it('fail a press that is too short, and say where it ended', () => {
    assert.deepEqual(
      presses(box(6), { minDuration: 501 }).map(({ reason, violation }) => [reason, violation]),
      [['too short', { time: 500, value: 0 }]],
    );
    assert.equal(presses(box(6), { minDuration: 500 })[0].verdict, 'ok');
  });

  it('hold every reading of a window against its band', () => {
    const dented = box(6).map((reading, i) => (i === 22 ? { ...reading, value: 3 } : reading));
    const outcome = (window) =>
      presses(dented, { windows: [window] }).map(({ reason, violation }) => [reason, violation])[0];
    assert.deepEqual(outcome({ from: 100, to: 200, low: 5 }), ['outside window', { time: 200, value: 3 }]);
    assert.deepEqual(outcome({ from: 100, to: 190, low: 5, high: 6 }), ['within limits', undefined]);
    assert.deepEqual(outcome({ from: 0, to: 50, high: 5 }), ['outside window', { time: 0, value: 6 }]);
    assert.deepEqual(outcome({ from: 101, to: 102, high: 5 }), ['outside window', { time: 110, value: 6 }]);
    assert.deepEqual(outcome({ from: 600, to: 700, low: 5 }), ['outside window', { time: 500, value: 0 }]);
    assert.deepEqual(outcome({ from: 600, to: 700, high: 5 }), ['within limits', undefined]);
  });

  it('do not chatter on noise at the trigger', () => {
    check(
      fc.property(noise, (offsets) => {
        const hovering = offsets.map((offset) => 1 + offset);
        assert.equal(presses(readings([0, ...hovering, 6, ...hovering, 0]), { hysteresis: 0.5 }).length, 1);
      }),
    );
  });

  it('keep a curve of at most 500 points, with its peak', () => {
    const values = [0, ...Array(100_000).fill(2), 0];
    values[77_777] = 6.5;
    const [{ curve }] = presses(readings(values), { curve: true });
    assert.ok(curve.length <= 500 && curve.length >= 250);
    assert.equal(Math.max(...curve.map(({ value }) => value)), 6.5);
  });
});

describe('limits', () => {
  it('report each change once', () => {
    assert.deepEqual(changes(readings([5, 8, 9, 9, 1])), [
      { state: 'ok', previous: null, value: 5, timestamp: 1000 },
      { state: 'high', previous: 'ok', value: 9, timestamp: 1020 },
      { state: 'low', previous: 'high', value: 1, timestamp: 1040 },
    ]);
  });

  it('do not chatter on noise at a limit', () => {
    check(
      fc.property(noise, (offsets) => {
        const list = readings([5, ...offsets.map((offset) => 8 + offset), 8.1, 5]);
        assert.deepEqual(
          changes(list, { hysteresis: 0.5 }).map(({ state }) => state),
          ['ok', 'high', 'ok'],
        );
      }),
    );
  });

  it('wait out the hold time', () => {
    assert.deepEqual(
      changes(readings([5, 5, 5, 9, 9, 5, 9, 9, 9]), { hold: 20 }).map(({ state, timestamp }) => [state, timestamp]),
      [
        ['ok', 1020],
        ['high', 1080],
      ],
    );
  });

  it('keep an alarm across a gap', () => {
    const paused = readings([5, 9, 7.5, 7.5]).map((reading, i) => ({
      ...reading,
      time: reading.time + (i === 3 ? 2600 : 0),
    }));
    assert.deepEqual(
      changes(paused, { hysteresis: 2 }).map(({ state }) => state),
      ['ok', 'high', 'stale', 'high'],
    );
  });

  it('hide no alarm behind the hold time, when readings come seldom or swing across the band', () => {
    assert.deepEqual(
      changes(readings([9, 9, 9], 3000), { hold: 500 }).map(({ state }) => state),
      ['stale', 'high', 'stale', 'high'],
    );
    assert.deepEqual(
      changes(readings([5, 5, 5, 9, 1, 9]), { hold: 20 }).map(({ state }) => state),
      ['ok', 'high'],
    );
  });

  it("go stale by the frames' own times", () => {
    assert.deepEqual(
      changes(readings([5, 5], 3000)).map(({ state, timestamp }) => [state, timestamp]),
      [
        ['ok', 1000],
        ['stale', 3000],
        ['ok', 4000],
      ],
    );
  });
});

describe("setting the host's clock", () => {
  const HOUR = 3_600_000;
  let clock;
  beforeEach(() => (clock = FakeTimers.install({ toFake: ['Date', 'performance'] })));
  afterEach(() => clock.uninstall());

  /** The clock is set before a batch arrives, in the middle of which the times leap. */
  function leaping(list, leap, step) {
    const steps = new ClockSteps();
    clock.setSystemTime(Date.now() + step);
    return list
      .map((reading, i) => reading.time + (i > 20 ? leap : 0))
      .map((time, i) => ({ ...list[i], time, clockStep: steps.before(time) }));
  }

  for (const step of [HOUR, 1000, -HOUR]) {
    it(`by ${step} ms is no timeout, and stretches no press`, () => {
      assert.deepEqual(
        changes(leaping(readings(Array(40).fill(5)), step, step)).map(({ state }) => state),
        ['ok'],
      );
      assert.deepEqual(
        presses(leaping(box(6), step, step)).map(({ reason, duration }) => [reason, duration]),
        [['clock was set', 500]],
      );
    });
  }

  it('is not taken for the cause of a real gap', () => {
    assert.deepEqual(
      changes(leaping(readings(Array(40).fill(5)), 5000, HOUR)).map(({ state }) => state),
      ['ok', 'stale', 'ok'],
    );
  });
});
