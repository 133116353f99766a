const assert = require('node:assert/strict');
const FakeTimers = require('@sinonjs/fake-timers');
const { halfSine } = require('../support/line');
const { LiveLine } = require('../support/live-line');

const notched = (share) => halfSine(6)(share) * (share > 0.25 && share < 0.33 ? 0.6 : 1);
const TWO = { left: 4, right: 5 };

describe("a part's way through the station", () => {
  let clock;
  beforeEach(() => (clock = FakeTimers.install({ now: 2e12, toFake: ['Date', 'performance'] })));
  afterEach(() => clock.uninstall());

  const start = (options) => new LiveLine(clock, options).run(500);
  const tells = (line, ...expected) => assert.deepEqual(line.told(), expected);
  function teach(line, topic) {
    line
      .command({ teach: { presses: 3 } }, topic)
      .press(6)
      .press(6.1)
      .press(5.9)
      .told();
    return line;
  }

  it('goes through named states, from which the lamp is read', () => {
    const line = start();
    const seen = [];
    const look = () => seen.push(`${line.standing.state} ${line.lamp}`);
    look();
    for (const [ms, force] of [
      [10, 0],
      [300, 6],
      [200, 0],
      [200, 0],
    ])
      look(line.command(ms === 10 ? { part: 'A' } : {}).run(ms, force));
    assert.deepEqual(seen, [
      'waiting waiting',
      'announced waiting',
      'pressing pressing',
      'settling pressing',
      'judged ok',
    ]);
  });

  describe('settling', () => {
    it('gives one verdict for a press and its rebound, whichever is too high', () => {
      for (const [first, second] of [
        [6, 9],
        [9, 6],
      ]) {
        const line = start().command({ part: 'A' }).hit(first).run(100).press(second);
        tells(line, 'A peak too high');
        assert.equal(line.lamp, 'nok');
      }
    });

    it('calls two hits a double hit, and a small ripple none', () => {
      tells(start().hit(6).run(100).press(3).hit(6).run(100).press(2), 'double hit', 'ok');
      tells(start({ settle: 0 }).hit(6).run(100).press(6), 'ok', 'ok');
    });

    it('measures the press without the wait', () => {
      const [waited, plain] = [250, 0].map((settle) => start({ settle, curve: true }).press(6).results[0]);
      for (const field of ['duration', 'frames', 'impulse', 'curve']) assert.deepEqual(waited[field], plain[field]);
    });

    it('leaves two hits to an envelope', () => {
      const line = start().command({ teach: { presses: 3 } });
      for (let i = 0; i < 4; i++) line.hit(4, 300).run(100).press(6);
      tells(line.press(6), ...Array(3).fill('ok (setup)'), 'ok', 'outside envelope');
    });

    it('doubts a gap in the wait, which could hide a rebound', () => {
      tells(start().hit(6).run(50).run(60, null).run(700), 'frames missed');
    });

    it('takes the rebound of a press that was too long for no new one', () => {
      tells(start({ maxDuration: 800 }).run(1000, 6).run(100).press(6), 'too long');
    });

    it('ends a press of bare numbers that sends nothing more', () => {
      const line = new LiveLine(clock, { zeroTolerance: '' });
      for (const payload of [0, 6, 0]) line.monitor.feed('a', { payload });
      line.wait(200);
      tells(line);
      line.wait(60);
      tells(line, 'ok');
    });
  });

  describe('a part', () => {
    it('that is scanned after its press began names neither that press nor the next', () => {
      const line = start();
      for (const [part, force] of [
        ['A', 9],
        ['B', 6],
      ])
        line.run(300, force).command({ part }).run(300, force).run(700);
      assert.equal(line.lamp, 'unknown');
      tells(line.press(6), 'peak too high', 'A part late', 'ok', 'B part late', 'ok');
    });

    it('that is scanned twice gets one verdict, also when its press begins in between', () => {
      const line = start().command({ part: 'A' }).run(100).command({ part: 'A' }).run(300, 6).command({ part: 'A' });
      tells(line.run(700).press(6), 'A ok', 'ok');
    });

    it('may be scanned during the press of the one before', () => {
      tells(start().command({ part: 'A' }).run(300, 6).command({ part: 'B' }).run(700).press(6), 'A ok', 'B ok');
    });

    it('is unknown when its press fell into a stall of the readings', () => {
      tells(start().run(200, null).command({ part: 'A' }).run(1300, null).run(500).press(6), 'A no press', 'ok');
      const frozen = start().command({ part: 'A' });
      for (let ms = 0; ms < 1500; ms += 50) frozen.wait(50);
      frozen.boards[0][1].time += 1500;
      tells(frozen.run(500).press(6), 'A no press', 'ok');
    });

    it('gets its own press from readings that were held up', () => {
      const line = Object.assign(start(), { backlog: [] });
      tells(line.hit(6, 300).run(400).command({ part: 'A' }).hit(9, 300).run(400).catchUp(), 'ok', 'A peak too high');
    });

    it('is late when Node-RED stood still while it was scanned and pressed', () => {
      const line = Object.assign(start(), { backlog: [], isTicking: false });
      line.run(200).press(9).command({ part: 'A' }).catchUp().isTicking = true;
      tells(line.run(100).press(6), 'peak too high', 'A part late', 'ok');
    });

    it('that comes before the first reading is named by every sensor', () => {
      tells(new LiveLine(clock, { sensors: TWO }).command({ part: 'A' }).run(500).press(6), 'A ok', 'A ok');
      const line = new LiveLine(clock, { sensors: TWO }).run(200, (_, topic) => (topic === 'left' ? 0 : null));
      line.boards[1][1].missed = 0;
      tells(line.command({ part: 'A' }).run(500).press(6), 'A ok', 'A ok');
    });

    it('gets no press when the first reading comes long after it', () => {
      tells(new LiveLine(clock).command({ part: 'A' }).run(5000, null).run(500).press(6), 'A no press', 'ok');
    });

    it("is the text between a scanner's STX and ETX, and before its tab", () => {
      const line = start();
      for (const part of ['\x02A\x03', Buffer.from('\x02B\x03\r\n'), 'C\t']) line.command({ part }).press(6);
      tells(line, 'A ok', 'B ok', 'C ok');
    });

    it('can be required, and teaching goes on without one', () => {
      const line = start({ requirePart: true }).press(6).command({ part: 'A' }).press(6);
      tells(line, 'no part', 'A ok');
      assert.equal(teach(line).standing.taught, true);
    });
  });

  describe('a reading that lies', () => {
    for (const settle of [0, 250]) {
      it(`is saturated when the sensor comes loose on the way up, with settle ${settle}`, () => {
        tells(
          start({ settle })
            .run(300, (share) => 6 * share)
            .run(1000, -9),
          'saturated',
        );
        tells(start({ settle }).run(300, 6).run(10, -9).run(700), 'ok');
      });
    }

    it('is off zero when the rest moves up between quick presses', () => {
      const line = start({ settle: 0 });
      const quickly = (peak, base) => line.run(150, halfSine(peak, base)).run(100, base);
      for (let i = 0; i < 4; i++) quickly(6, 0);
      line.run(150, halfSine(6)).run(100, 0.7);
      for (let i = 0; i < 8; i++) quickly(4.35, 0.7);
      tells(line.run(1000, 0.7), ...Array(5).fill('ok'), ...Array(8).fill('zero off'));
    });

    it("is not a machine's preload, if the sensor is at zero before and after", () => {
      const line = start();
      const preloaded = (ms, peak, after) =>
        line
          .run(ms, 0.6)
          .run(600, halfSine(peak - 0.6, 0.6))
          .run(1500, after);
      preloaded(2000, 6, 0);
      assert.deepEqual([line.lamp, line.results[0].rest], ['ok', 0]);
      assert.equal(line.run(2000, 0.6).lamp, 'ok');
      preloaded(500, 9, 0);
      preloaded(500, 6, 0.6);
      tells(line, 'ok', 'peak too high', 'zero off');
    });

    it('is not judged by its rounded value', () => {
      tells(start({ convert: { decimals: 0 } }).press(7.4), 'peak too high');
    });

    it('gives no response when a member of a sum stands still', () => {
      const line = new LiveLine(clock);
      const payload = [...Array(100).fill(0), ...Array(50).fill(6), ...Array(100).fill(0)];
      line.monitor.feed('sum', { payload: payload.map((value, i) => ({ value, timestamp: 5 * i, still: 5 * i })) });
      tells(line, 'no response');
    });
  });

  describe('a cycle by signal', () => {
    const signalled = (options) => start({ cycleBy: 'signal', ...options });
    const cycle = (line, work) =>
      work(line.command({ cycle: 'start' }))
        .command({ cycle: 'stop' })
        .run(5, 0.1);

    it('gets one verdict with the first frame after its stop, whatever the force does', () => {
      const line = signalled();
      tells(
        cycle(line, () => line.press(3).press(6)),
        'ok',
      );
      tells(
        cycle(line, () => line.press(6).press(9)),
        'peak too high',
      );
      tells(
        cycle(line, () => line.run(500)),
        'peak too low',
      );
      tells(
        cycle(line, () => line.run(300, 6)),
        'ok',
      );
    });

    it('judges no force outside it, but takes the green off for one', () => {
      const line = signalled();
      assert.equal(cycle(line, () => line.press(6)).lamp, 'ok');
      assert.equal(line.press(9).lamp, 'waiting');
      tells(line, 'ok');
    });

    it('takes effect when it arrived, though its frames come later', () => {
      const line = Object.assign(signalled(), { backlog: [] });
      line.hit(9, 200).run(300).command({ part: 'A', cycle: 'start' }).hit(6, 200).run(50);
      tells(line.command({ cycle: 'stop' }).hit(9, 200).catchUp(), 'A ok');
    });

    it('counts windows from the trigger, and keeps none that it stops short of', () => {
      const line = signalled({ windows: [{ from: 100, to: 200, low: 5 }] });
      tells(
        cycle(line, () => line.run(900).run(300, 6).run(400)),
        'ok',
      );
      tells(
        cycle(line, () => line.run(150, 6)),
        'outside window',
      );
    });

    it('is unknown when it is aborted, started again, or not seen whole', () => {
      const line = signalled();
      tells(line.command({ cycle: 'start' }).press(6).command({ cycle: 'abort' }).run(5), 'cycle aborted');
      tells(
        cycle(line.command({ cycle: 'start' }).press(6), () => line.press(6)),
        'cycle aborted',
        'ok',
      );
      tells(
        cycle(line, () => line.press(6).run(50, null)),
        'frames missed',
      );
      tells(
        cycle(line.run(500).run(100, 6), () => line.run(200, 6).run(500)),
        'start not seen',
      );
    });

    it('gets a verdict from each sensor under one id, also from one that dies', () => {
      const line = signalled({ sensors: TWO });
      const onlyLeft = (force) => (_, topic) => (topic === 'left' ? force : null);
      line
        .command({ cycle: 'start' })
        .run(300, 6)
        .run(300, onlyLeft(0))
        .command({ cycle: 'stop' })
        .run(2200, onlyLeft(0));
      assert.deepEqual(
        line.results.map(({ cycle }) => cycle),
        Array(2).fill(line.standing.cycle),
      );
      tells(line, 'ok', 'readings stopped');
    });

    it('refuses a stop without a start, and a start without readings', () => {
      assert.throws(() => signalled().command({ cycle: 'stop' }), /No cycle is open/);
      assert.throws(() => new LiveLine(clock, { cycleBy: 'signal' }).command({ cycle: 'start' }), /No readings/);
    });
  });

  describe('the lock', () => {
    it('holds from a failure until it is acknowledged, across a restart and a new topic', () => {
      const line = start({ lockOnFailure: true }).press(6).press(9).press(6);
      assert.deepEqual([line.standing.locked, line.standing.failure.reason], [true, 'peak too high']);
      tells(line, 'ok', 'peak too high', 'locked');
      const next = line
        .restarted({ sensors: { b: 5 } })
        .press(6)
        .command({ acknowledge: true })
        .press(6);
      tells(next, 'locked', 'ok');
      assert.deepEqual(next.events, [{ what: 'acknowledge', from: 'peak too high', to: null, by: 'panel', topic: '' }]);
    });

    it('also follows a part that got no press', () => {
      tells(
        start({ lockOnFailure: true }).command({ part: 'A' }).command({ part: 'B' }).press(6),
        'A no press',
        'B locked',
      );
    });

    it('is on when what was saved cannot be read', () => {
      for (const stored of [null, {}, { version: 2, locks: [], setup: [] }, { version: 1, locks: [{}], setup: [] }]) {
        const line = new LiveLine(clock);
        assert.throws(() => line.monitor.restoreGuards(() => stored), { code: 'STORAGE_FAILED' });
        tells(line.run(500).press(6), 'locked');
      }
    });
  });

  describe('set-up', () => {
    it('marks its presses, locks nothing, is never green, and outlasts a restart', () => {
      const line = start({ lockOnFailure: true }).command({ setup: true }).press(9).restarted().press(6);
      assert.equal(line.lamp, 'setup');
      assert.equal(line.command({ setup: false }).run(5).lamp, 'waiting');
      tells(line.press(6), 'ok (setup)', 'ok');
    });

    it('lasts while teaching, which can be cancelled, and keeps the old envelope', () => {
      const line = teach(start());
      const { envelopeId } = line.standing;
      assert.deepEqual([line.lamp, line.events[0].to], ['setup', { id: envelopeId, recipe: null, presses: 3 }]);
      line.command({ teach: true }).press(notched).command({ teach: 'cancel' }).press(notched);
      assert.equal(line.results[1].envelopeId, envelopeId);
      tells(line, 'ok (setup)', 'outside envelope');
    });
  });

  describe('an envelope', () => {
    it('can be required', () => {
      const line = start({ requireEnvelope: true }).press(6);
      tells(line, 'not taught');
      tells(teach(line).press(6), 'ok');
    });

    it('follows its sensor to a new topic or a new address, again and again', () => {
      const moved = teach(start()).restarted({ sensors: { b: 4 } });
      tells(moved.press(notched).press(6), 'outside envelope', 'ok');
      tells(
        teach(moved)
          .restarted({ sensors: { c: 4 } })
          .press(notched),
        'outside envelope',
      );
      tells(
        teach(start())
          .restarted({ sensors: { a: 9 } })
          .press(notched),
        'outside envelope',
      );
    });

    it('that cannot be told to be this sensor’s passes nothing, until a person decides', () => {
      const lost = () => teach(start()).restarted({ sensors: { b: 5 } });
      tells(lost().press(6).restarted().press(6), 'not taught');
      tells(lost().command({ teach: false }, 'b').press(6), 'ok');
      tells(teach(lost()).press(6), 'ok');
    });

    it('is not missed by a neighbour that never had one', () => {
      tells(
        teach(start({ sensors: TWO }), 'left')
          .restarted({ sensors: { right: 5 } })
          .press(notched),
        'ok',
      );
    });

    it('stays with a sent recipe without a name when the node is edited', () => {
      const line = teach(start().command({ recipe: { low: 4 } }));
      tells(line.restarted({ curve: true, high: 8 }).press(notched), 'outside envelope');
    });

    it('of such a recipe is found under the key that version 0.1.0 gave it', () => {
      const recipes = JSON.parse(JSON.stringify(teach(start().command({ recipe: { low: 4 } })).monitor.saveRecipes()));
      for (const later of ['sensors', 'listed', 'sent']) delete recipes[later];
      recipes.taught[0].envelopes[0].key =
        '{"low":4,"high":7,"timeout":2000,"trigger":1,"minDuration":0,"maxDuration":10000,"hysteresis":0.1,"maxMissed":2,"zeroTolerance":0.3,"windows":[],"partTimeout":null,"curve":false}';
      tells(start({ saved: { recipes } }).press(notched), 'outside envelope');
    });
  });

  describe('a recipe', () => {
    const recipes = [{ name: 'Light', number: 7, low: 2, high: 4, requirePart: true }];

    it('is chosen by its number, and an unknown number is no recipe', () => {
      const line = start({ recipes }).command({ recipe: { number: 7 } });
      assert.equal(line.standing.number, 7);
      assert.throws(() => line.press(3).command({ recipe: { number: 8 } }), /no recipe with the number 8/);
      tells(line.press(6), 'no part', 'no recipe');
      assert.deepEqual(
        line.events.map(({ from, to }) => [from.name, to?.name]),
        [
          [null, 'Light'],
          ['Light', undefined],
        ],
      );
      assert.throws(() => start({ recipes: [...recipes, { name: 'B', number: 7 }] }), /two rows with the number 7/);
    });

    it('is refused with a null for a limit that the node has', () => {
      const line = start();
      assert.throws(() => line.command({ recipe: { low: 2, high: null } }), /high is null/);
      tells(line.press(6), 'no recipe');
    });
  });

  describe('the lamp', () => {
    for (const [what, change] of Object.entries({
      'a new recipe': (line) => line.command({ recipe: { low: 4 } }),
      'a tare': (line) => line.converter.setTare('', true) ?? line.run(600),
      'a gap that could hold a press': (line) => line.run(300, null).run(5),
      'an idle minute': (line) => line.run(60_000),
    })) {
      it(`is no longer green after ${what}`, () => {
        const line = start().press(6);
        assert.equal(line.lamp, 'ok');
        assert.equal(change(line).lamp, 'waiting');
      });
    }

    it('keeps a failure in sight when the next part is scanned at once', () => {
      const line = start().command({ part: 'A' }).press(9).command({ part: 'B' });
      assert.deepEqual([line.run(2000).lamp, line.run(1000).lamp], ['nok', 'waiting']);
      assert.deepEqual([line.press(6).lamp, line.standing.failure.part], ['ok', 'A']);
    });
  });
});
