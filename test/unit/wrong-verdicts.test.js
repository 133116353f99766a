const assert = require('node:assert/strict');
const { LimitsMonitor } = require('../../dist/src/judging/limits/limits-monitor');
const { parseMonitorOptions } = require('../../dist/src/judging/monitor-options');
const { Converter } = require('../../dist/src/measurement/converter');
const { Board, halfSine, Line, SAFE } = require('../support/line');

const OK = 'ok: within limits';
const MODES = [
  { mode: 'frame' },
  { mode: 'batch' },
  ...['last', 'mean', 'min', 'max'].map((reduce) => ({ mode: 'interval', reduce })),
];
const near = (actual, expected, within = 0.05) =>
  assert.ok(Math.abs(actual - expected) <= within, `${actual} is not ${expected}`);

for (const mode of MODES) {
  describe(`verdicts behind an in node in mode ${Object.values(mode).join(', ')}`, () => {
    const line = (options, base) => new Line({ ...mode, ...options }).run(1000, base);

    it('see a spike of four frames wherever it falls, and pass a clean press', () => {
      const spiked = line();
      for (let at = 20; at < 48; at++) spiked.press((share, i) => (i >= at && i < at + 4 ? 9 : halfSine(6)(share)));
      assert.deepEqual(spiked.press(6).verdicts, [...Array(28).fill('nok: peak too high'), OK]);
    });

    it('doubt a press that the board clamps', () => {
      assert.deepEqual(line({ monitor: { high: '' } }).press(20).verdicts, ['unknown: saturated']);
      assert.deepEqual(line().press(20).verdicts, ['nok: peak too high']);
    });

    it('doubt a press that a tared preload takes past full scale, unless a table reaches that far', () => {
      const preload = 220 / 51.2;
      const verdictsOf = (peak, convert) =>
        new Line({ ...mode, convert }).tare().run(2000, preload).press(peak, preload).verdicts.slice(1);
      const table = (counts) => ({
        points: [
          { counts: 0, newtons: 0 },
          { counts, newtons: counts / 51.2 },
        ],
      });
      assert.deepEqual(verdictsOf(6.5), ['unknown: over range']);
      assert.deepEqual(verdictsOf(6.5, table(540)), ['unknown: over range']);
      assert.deepEqual(verdictsOf(6.5, table(600)), [OK]);
      assert.deepEqual(verdictsOf(7.5), ['nok: peak too high']);
    });

    it('take a lone false zero for a missed frame, wherever it falls', () => {
      for (let at = 6; at < 92; at++) {
        const { results } = line().press((share, i) => (i === at ? 0 : halfSine(9)(share)));
        assert.deepEqual(
          results.map(({ reason, missed }) => [reason, missed]),
          [['peak too high', 1]],
        );
      }
    });

    it('doubt a press after the board restarted under a load', () => {
      const restarted = line().run(1000, 0.8);
      restarted.board.restart(2);
      restarted.run(1000, 2).run(1000).press(8.5);
      assert.deepEqual(restarted.verdicts, ['unknown: zero off']);
      near(restarted.results[0].rest, -2);
    });

    it('doubt it too when that load comes off only with the press', () => {
      const restarted = line();
      restarted.board.restart(2);
      assert.deepEqual(
        restarted
          .run(1000, 2)
          .run(700, (share) => 2 * (1 - share) + halfSine(7.5)(share))
          .run(1000).verdicts,
        ['unknown: zero off'],
      );
    });

    it('take no tare while the force eases off', () => {
      const eased = line({ monitor: { trigger: 3 } }, 2.5)
        .tare()
        .run(1000, (share) => 2.5 * (1 - share))
        .run(1000)
        .press(8.3);
      assert.deepEqual([eased.verdicts, eased.refusals], [['nok: peak too high'], []]);
      near(eased.results[0].peak, 8.3);
    });

    it('refuse a tare at the top of a press under maxTare, and else say that the zero is off', () => {
      const tared = (convert) => line({ convert }).run(500, 5.3).tare().run(1000, 5.3).run(2000);
      const [guarded, unguarded] = [tared(SAFE.convert), tared()];
      assert.deepEqual(
        [guarded.refusals, guarded.verdicts, guarded.sensor.alarm],
        [['SENSOR_LOADED'], [OK], undefined],
      );
      assert.deepEqual([unguarded.verdicts, unguarded.sensor.alarm.code], [['unknown: zero moved'], 'zero off']);
      assert.equal(unguarded.tare().run(2000).sensor.alarm, undefined);
    });

    it('doubt a press after the level at rest has moved up', () => {
      for (const ms of [400, 1000, 20_000]) {
        const moved = line({ monitor: { trigger: 2, zeroTolerance: 0.3 } })
          .run(ms, 60 / 51.2)
          .press(4.2, 60 / 51.2);
        assert.deepEqual(moved.verdicts, ['unknown: zero off'], `${ms} ms`);
        near(moved.results[0].rest, 1.17);
      }
    });

    it('say that the force never came off, until it does', () => {
      for (const monitor of [{}, SAFE.monitor]) {
        const stuck = line({ monitor }).run(700, halfSine(8, 4.3)).run(4000, 4.3);
        assert.equal(stuck.sensor.alarm, undefined);
        assert.equal(stuck.run(2000, 4.3).sensor.alarm.code, 'still loaded');
        assert.equal(stuck.run(500).sensor.alarm, undefined);
      }
      assert.equal(line({ monitor: SAFE.monitor }).run(9000, 6).sensor.alarm, undefined);
    });

    it('doubt neither the press before an undershoot nor the one after', () => {
      for (const pause of [0, 50, 200, 300, 400, 600]) {
        const quick = line({ monitor: SAFE.monitor });
        for (let i = 0; i < 5; i++)
          quick
            .run(300, 6)
            .run(50, -200 / 51.2)
            .run(pause);
        assert.deepEqual(quick.run(300).verdicts, Array(5).fill(OK), `${pause} ms`);
      }
    });

    it('take an undershoot in the middle of a press for no end of it', () => {
      const swing = (from, to) => (share) => to + (from - to) * Math.exp(-3 * share);
      const spiked = (spike, peak) =>
        line({ monitor: SAFE.monitor }).run(100, 2.5).run(30, spike).run(90, swing(-1, 2.5)).run(300, peak).run(500)
          .verdicts;
      assert.deepEqual(
        [spiked(6, 9), spiked(9, 6), spiked(6, 6)],
        [['nok: peak too high'], ['nok: peak too high'], [OK]],
      );
    });

    it('take the approach of a press for no rest, after a gap that hid a wrong zero', () => {
      const shifted = line({ monitor: SAFE.monitor })
        .lose(800)
        .run(1000, (share) => 8 * share - 2.5)
        .run(200, -2.5);
      assert.deepEqual(
        shifted.press(8.5, -2.5).results.map(({ verdict }) => verdict),
        ['unknown', 'unknown'],
      );
    });

    it('take a slow approach for no moved zero', () => {
      assert.deepEqual(
        line({ monitor: SAFE.monitor })
          .run(4000, (share) => share)
          .press(6).verdicts,
        [OK],
      );
    });

    it('count frames that are lost behind the in node', () => {
      const lossy = line().run(300, 6);
      lossy.board.frames(100, 9);
      lossy.flush();
      assert.deepEqual(lossy.run(300, 6).run(500).verdicts, ['unknown: frames missed']);
    });
  });
}

describe('a payload that the flow has changed', () => {
  it('is judged in place of its frames, unless it hides their peak', () => {
    const doubled = new Line({ mode: 'interval', alter: (msg) => ({ ...msg, payload: 2 * msg.payload }) }).run(1000);
    doubled.press(3).press(6).run(350, 3).run(20, 5).run(330, 3).run(1000);
    assert.deepEqual(doubled.verdicts, [OK, 'nok: peak too high', 'unknown: frames missed']);
  });
});

describe('limits', () => {
  function statesOf(forces, limits, tare) {
    const [board, converter, states] = [new Board(), new Converter({ fsr: 10 }), []];
    const monitor = new LimitsMonitor(parseMonitorOptions(limits), (_topic, { state }) => states.push(state));
    converter.restore({ version: 1, tares: [{ topic: '', counts: tare }] });
    monitor.feed('', converter.convert('', { payload: forces.map((force) => board.frame(force)) }));
    return states;
  }

  it('put a saturated reading beyond any limit on its side, whatever the tare', () => {
    assert.deepEqual(statesOf([14, 30, 14], { low: 2, high: 8 }, 500), ['ok', 'high', 'ok']);
    assert.deepEqual(statesOf([-4, -30], { low: -2, high: 8 }, -220), ['ok', 'low']);
    assert.deepEqual(statesOf([14, 30], { low: 2 }, 500), ['ok']);
  });

  it('are not cleared by a lone false zero', () => {
    assert.deepEqual(statesOf([9, 9, 0, 9, 0, 0], { high: 8 }, 0), ['high', 'ok']);
  });
});
