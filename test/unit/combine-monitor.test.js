const assert = require('node:assert/strict');
const FakeTimers = require('@sinonjs/fake-timers');
const { MemberIntakes } = require('../../dist/src/judging/readings/member-intakes');
const { CycleMonitor } = require('../../dist/src/judging/cycle/monitor');
const { parseMonitorOptions } = require('../../dist/src/judging/monitor-options');
const { Combiner } = require('../../dist/src/measurement/combine/combiner');
const { check, fc } = require('../support/property');
const { SETTINGS } = require('../support/taught');

const START = 2e12;
const RATES = [140, 93, 200, 47];
const TOPICS = RATES.map((_, i) => `s${i}`);
const BATCH_MS = 100;
const PRESS = { from: 1000, length: 700, every: 5000 };

/** A quarter of a 6 N press. */
function shareAt(ms) {
  const phase = ((ms % PRESS.every) - PRESS.from) / PRESS.length;
  return phase > 0 && phase < 1 ? 1.5 * Math.sin(Math.PI * phase) : 0;
}

describe('a monitor behind a sum of four sensors', () => {
  /** Two presses. `isLost(member, ms)` takes frames away, and nothing but their indices tells of it. */
  function judge(isLost) {
    const clock = FakeTimers.install({ now: START, toFake: ['Date', 'performance'] });
    try {
      const [sums, results] = [[], []];
      const [intakes, combiner] = [new MemberIntakes(TOPICS), new Combiner(TOPICS.map((topic) => ({ topic })))];
      const monitor = new CycleMonitor(parseMonitorOptions(SETTINGS).recipes, {
        result: (_, result) => results.push(result),
      });
      const indices = RATES.map(() => 0);
      for (let now = BATCH_MS; now <= 7500; now += BATCH_MS) {
        clock.tick(BATCH_MS);
        RATES.forEach((rate, member) => {
          const frames = [];
          for (let ms; (ms = 1.3 * member + (1000 * indices[member]) / rate) < now; indices[member]++) {
            if (!isLost(member, ms))
              frames.push({ timestamp: START + ms, index: indices[member], value: shareAt(ms), unit: 'N' });
          }
          const payload =
            frames.length > 0
              ? combiner.add(TOPICS[member], intakes.read(TOPICS[member], { payload: frames }), now)
              : [];
          if (payload.length > 0) monitor.feed('sum', { payload });
          sums.push(...payload);
        });
        monitor.tick();
      }
      return { sums, results };
    } finally {
      clock.uninstall();
    }
  }

  it('passes whole presses, with their peak within 1%', () => {
    assert.deepEqual(
      judge(() => false).results.map(({ verdict, peak }) => [verdict, Math.abs(peak / 6 - 1) < 0.01]),
      [
        ['ok', true],
        ['ok', true],
      ],
    );
  });

  it('passes no press in which any member was pulled for three frames or more, and passes the next', () => {
    const pulls = fc.record({
      member: fc.nat(3),
      at: fc.integer({ min: 1060, max: 1640 }),
      before: fc.nat(900),
      after: fc.nat(3000),
      brief: fc.boolean(),
    });
    check(
      fc.property(pulls, ({ member, at, before, after, brief }) => {
        const from = brief ? at : at - before;
        const to = at + 3000 / RATES[member] + (brief ? 1 : after);
        const { sums, results } = judge((each, ms) => each === member && ms >= from && ms <= to);
        assert.deepEqual(
          results.filter(({ verdict }) => verdict === 'ok').map(({ start }) => start - START > PRESS.every),
          [true],
        );
        if (to - from > 100)
          assert.deepEqual(
            sums.filter(({ timestamp }) => timestamp > START + from && timestamp < START + to),
            [],
          );
      }),
      60,
    );
  });
});

describe('a sum with a member that does not move', () => {
  /** The sums of two members at 265 Hz under one press. `countsOf(member, ms)` is what each reads. */
  function sumsOf(countsOf, combiner = new Combiner([{ topic: 0 }, { topic: 1 }])) {
    return [0, 1].flatMap((member) => {
      const readings = Array.from({ length: 600 }, (_, i) => {
        const ms = 1.3 * member + (1000 * i) / 265;
        const counts = countsOf(member, ms);
        return { time: START + ms, value: counts / 51.2, raw: 255 + counts, unit: 'N', range: 'valid', missed: 0 };
      });
      return combiner.add(member, readings, 0);
    });
  }
  const pressed = (ms) => Math.round(4 * 51.2 * shareAt(ms));
  const stillAt = (sums, ms) => sums.find(({ timestamp }) => timestamp >= START + ms).still ?? 0;

  it('says for how long, also when it is a member of another sum', () => {
    const inner = sumsOf((member, ms) => (member === 0 ? pressed(ms) : 0));
    assert.ok(Math.abs(stillAt(inner, 1650) - 1650) < 10);

    const outer = new Combiner([{ topic: 'inner' }]);
    const sums = outer.add('inner', new MemberIntakes(['inner']).read('inner', { payload: inner }), 0);
    assert.ok(Math.abs(stillAt(sums, 1650) - 1650) < 10);
  });

  it('counts from the last change of one count', () => {
    assert.equal(
      stillAt(
        sumsOf((member, ms) => pressed(ms)),
        1650,
      ),
      0,
    );
    const nudged = sumsOf((member, ms) => (member === 0 ? pressed(ms) : Number(ms > 1400)));
    assert.ok(Math.abs(stillAt(nudged, 1650) - 250) < 10);
  });
});
