const assert = require('node:assert/strict');
const FakeTimers = require('@sinonjs/fake-timers');
const { Board, halfSine, Line } = require('../support/line');
const { check, fc } = require('../support/property');

const RECIPES = [
  { name: 'Light', low: 2, high: 4 },
  { name: 'heavy', trigger: 3, low: 7, high: 9 },
];
const told = ({ results }) =>
  results.map(({ verdict, reason, part, recipe }) =>
    [verdict === 'unknown' ? reason : verdict, part, recipe].filter(Boolean).join(' '),
  );

describe('commands to a monitor', () => {
  let clock;
  beforeEach(() => (clock = FakeTimers.install({ now: 2e12, toFake: ['Date', 'performance'] })));
  afterEach(() => clock.uninstall());

  const start = (monitor, options) =>
    new Line({ mode: 'frame', ...options, monitor: { recipes: RECIPES, ...monitor } });
  const line = (monitor) => start(monitor).run(500);
  function wait(any, ms) {
    clock.tick(ms);
    any.monitor.tick();
    any.monitor.tick();
    return any;
  }
  function restarted({ monitor }, options) {
    const next = start(options);
    const [recipes, parts] = JSON.parse(JSON.stringify([monitor.saveRecipes(), monitor.saveParts()]));
    next.monitor.restoreRecipes(() => recipes);
    next.monitor.restoreParts(parts);
    return wait(next, 40).run(500);
  }

  describe('recipe', () => {
    it('is chosen by name or sent whole, takes the rest from the node, and null goes back', () => {
      const chosen = line({ minDuration: 100 })
        .command({ recipe: Buffer.from(' light ') })
        .press(3)
        .command({ recipe: '{"name":"X","high":"5,5"}' })
        .press(6)
        .command({ recipe: null })
        .press(6);
      assert.deepEqual(told(chosen), ['ok Light', 'nok X', 'ok']);
      assert.deepEqual(chosen.results[1].limits, { trigger: 1, low: 5, high: 5.5, minDuration: 100 });
    });

    it('never changes in the middle of a press', () => {
      assert.deepEqual(told(line().run(300, 6).command({ recipe: 'light' }).run(300, 6).run(500).press(6)), [
        'ok',
        'nok Light',
      ]);
    });

    it('does not pass a force that was on before its lower trigger was', () => {
      assert.deepEqual(
        told(line().command({ recipe: 'heavy' }).run(500, 2.5).command({ recipe: 'light' }).run(300, 2.5).run(500)),
        ['start not seen Light'],
      );
    });

    it('stops every press from passing when it is unknown or senseless, also after a restart', () => {
      for (const recipe of ['none', '', {}, { low: 8 }, { hihg: 9 }, [1], true]) {
        const refused = line();
        assert.throws(() => refused.command({ recipe, part: 'A' }), {
          code: 'INVALID_INPUT',
          message: /No press passes/,
        });
        assert.deepEqual(told(refused.press(6)), ['no recipe A']);
        assert.deepEqual(told(restarted(refused).press(6).command({ recipe: null }).press(6)), ['no recipe', 'ok']);
      }
    });

    it('outlasts a restart, unless the node no longer has it', () => {
      const chosen = line().command({ recipe: 'light' });
      assert.deepEqual(told(restarted(chosen).press(3)), ['ok Light']);
      assert.deepEqual(told(restarted(chosen, { recipes: [] }).press(6)), ['no recipe']);
    });

    it('is for its topic, or for all, those to come too', () => {
      const several = line().command({ recipe: 'light' }).command({ recipe: 'heavy' }, 'b');
      for (const topic of ['b', 'c']) several.monitor.feed(topic, { payload: 0 });
      assert.deepEqual(
        several.monitor.judging.map(({ topic, recipe }) => `${topic} ${recipe}`),
        ['a Light', 'b heavy', 'c Light'],
      );
    });

    it('passes no press after saved state that cannot be read', () => {
      for (const stored of [
        null,
        {},
        { chosen: [], taught: [{ topic: 'a', envelopes: [{ key: '', envelope: {} }] }] },
      ]) {
        const damaged = start();
        assert.throws(() => damaged.monitor.restoreRecipes(() => stored), { code: 'STORAGE_FAILED' });
        assert.deepEqual(told(damaged.run(500).press(6)), ['no recipe']);
      }
    });
  });

  describe('part', () => {
    it('names the next press and that one only', () => {
      assert.deepEqual(
        told(start().command({ part: 7 }).run(500).run(300, 6).command({ part: 'B' }).run(500).press(6).press(6)),
        ['ok 7', 'ok B', 'ok'],
      );
    });

    it('gets no press when another follows it, even one with a name that is refused', () => {
      const parts = line().command({ part: 'A' }).command({ part: 'B' });
      assert.throws(() => parts.command({ part: ' ' }), { code: 'INVALID_INPUT' });
      assert.deepEqual(told(parts.press(6)), ['no press A', 'no press B', 'ok']);
      assert.deepEqual([parts.results[0].peak, parts.results[0].start], [null, 2e12]);
    });

    it('gets no press after partTimeout', () => {
      const parts = line({ partTimeout: 1000 }).command({ part: 'A' });
      assert.deepEqual(told(wait(parts, 1000)), []);
      assert.deepEqual(told(wait(parts, 1)), ['no press A']);
    });

    it("does not get another part's press when its own fell into an outage, a silence or a restart", () => {
      assert.deepEqual(told(line().command({ part: 'A' }).lose(800).run(500).press(6)), ['no press A', 'ok']);
      assert.deepEqual(told(wait(line().command({ part: 'A' }), 2001)), ['no press A']);
      assert.deepEqual(told(restarted(line().command({ part: 'A' }).run(100, 6).command({ part: 'B' })).press(6)), [
        'no press A',
        'no press B',
        'ok',
      ]);
    });

    it('is not given to a press that had begun while its frames were on their way', () => {
      const live = start({}, { mode: 'batch', interval: 60_000 });
      live.board.time = clock.now;
      const run = (ms, force) => {
        clock.tick(ms);
        return live.run(ms, force);
      };
      run(500).flush();
      live.command({ part: 'A' });
      run(50);
      run(50, 6).command({ part: 'B', recipe: 'light' });
      assert.equal(live.monitor.judging[0].part, 'B');
      for (const force of [6, 0, 3, 0]) run(100, force).flush();
      assert.deepEqual(told(live), ['ok A', 'ok B Light']);
    });

    it('gets exactly one verdict, whatever happens', () => {
      check(
        fc.property(
          fc.array(fc.constantFrom('part', 'part', 'on', 'off', 'lose', 'wait', 'recipe', 'tare', 'restart'), {
            maxLength: 30,
          }),
          (steps) => {
            let now = line();
            const [announced, results] = [[], []];
            const actions = {
              part: () => now.command({ part: `p${announced.push(`p${announced.length + 1}`)}` }),
              on: () => now.run(100, 6),
              off: () => now.run(100),
              lose: () => now.lose(300),
              wait: () => wait(now, 2500),
              recipe: () => now.command({ recipe: 'heavy' }),
              tare: () => now.tare(),
              restart: () => results.push(...now.results) + (now = restarted(now)),
            };
            for (const step of [...steps, 'off', 'wait']) actions[step]();
            assert.deepEqual([...results, ...now.results].flatMap(({ part }) => part ?? []).sort(), announced.sort());
          },
        ),
      );
    });
  });

  describe('teach', () => {
    const notched = (share) => halfSine(6)(share) * (share > 0.25 && share < 0.33 ? 0.7 : 1);
    const taught = () =>
      line()
        .command({ teach: { presses: 3 } })
        .press(6)
        .press(6.1)
        .press(5.9);

    it('counts good presses only, and then holds presses against their shape', () => {
      const teaching = line().command({ teach: '{"presses":3}' }).press(6).press(9).press(6.1);
      assert.deepEqual(teaching.monitor.judging[0].teaching, { done: 2, presses: 3 });
      const [good, bad] = teaching.press(5.9).press(6).press(notched).results.slice(-2);
      assert.deepEqual([good.verdict, bad.reason, good.envelope.length > 10], ['ok', 'outside envelope', true]);
      assert.ok(bad.violation.time > 100 && bad.violation.time < 220);
    });

    it('leaves a gap unknown', () => {
      assert.equal(taught().run(300, 6).lose(50).run(300, 6).run(500).results.at(-1).reason, 'frames missed');
    });

    it('is for one recipe, outlasts a restart, and is forgotten on false', () => {
      const again = restarted(taught())
        .press(notched)
        .command({ recipe: { name: 'other' } })
        .press(notched)
        .command({ recipe: null })
        .press(notched);
      assert.deepEqual(told(again.command({ teach: 'false' }).press(notched)), ['nok', 'ok other', 'nok', 'ok']);
    });

    it('ends when the recipe changes, and starts over after a restart', () => {
      const begun = line().command({ teach: true }).press(6);
      assert.deepEqual(restarted(begun).monitor.judging[0].teaching, { done: 0, presses: 10 });
      assert.equal(begun.command({ recipe: 'light' }).monitor.judging[0].teaching, undefined);
    });
  });

  it('doubts a gap in frames that have no index', () => {
    const [summed, board] = [start(), new Board()];
    const feed = (ms, value) =>
      summed.monitor.feed('sum', {
        payload: board.frames(ms, 0).map(({ timestamp }) => ({ timestamp, value, missed: 0 })),
      });
    feed(500, 0);
    feed(300, 6);
    board.frames(200, 0);
    feed(300, 6);
    feed(100, 0);
    assert.deepEqual(told(summed), ['frames missed']);
  });
});
