const assert = require('node:assert/strict');
const { CalibrationGuide, zeroWarning } = require('../../dist/src/measurement/calibration-guide');
const { Capture } = require('../../dist/src/measurement/capture');
const { parsePoints } = require('../../dist/src/measurement/calibration');
const { weightInNewtons } = require('../../dist/src/measurement/weights');
const { rangeOf } = require('../../dist/src/protocol/registers');
const { REAL_FLAWS, Sensor } = require('../../dist/src/simulator/sensor');
const { check, fc } = require('../support/property');

function frame(counts, timestamp = 0, more = {}) {
  const raw = Math.min(1022, Math.max(0, Math.round(counts) + 255));
  return { timestamp, raw, counts: raw - 255, range: rangeOf(raw), missed: 0, ...more };
}

/** `load` gives counts, or undefined for a frame that is lost. */
function captured(load, { seconds = 1.1, rate = 140, flags = () => ({}) } = {}) {
  const capture = new Capture();
  for (let i = 0; i < seconds * rate; i++) {
    const counts = load(i / rate, i);
    if (counts !== undefined) capture.add(frame(counts, (1000 * i) / rate, flags(i)));
  }
  return capture.result;
}

describe('a capture', () => {
  it('is the mean of a noisy second, at any rate', () => {
    for (const rate of [20, 140, 200, 4000])
      assert.ok(Math.abs(captured((_, i) => 200 + [-3, 5, 0, -2][i % 4], { rate }).counts - 200) <= 0.2, `${rate} Hz`);
  });

  it('leaves out the swing before the weight came to rest, and lone false zeros', () => {
    assert.deepEqual(
      captured((t) => (t < 1 ? 300 + 80 * Math.sin(20 * t) : 300), { seconds: 2.1 }),
      { counts: 300 },
    );
    assert.deepEqual(
      captured((_, i) => (i % 30 === 29 ? 0 : 300)),
      { counts: 300 },
    );
  });

  it('takes a real sensor that creeps under full load, and one beyond full scale', () => {
    const sensor = new Sensor(REAL_FLAWS);
    assert.ok(Math.abs(captured(() => sensor.step(512, 1 / 140)).counts - 512) < 1);
    assert.deepEqual(
      captured(() => 700),
      { counts: 700 },
    );
  });

  for (const [what, load, reason, options] of [
    ['a swing', (t) => 200 + 10 * Math.sin(25 * t), /not steady: they moved by 20 counts/],
    ['a slow slide', (t) => 200 + 6 * t, /not steady/],
    ['one knock', (_, i) => (i === 100 ? 260 : 200), /not steady/],
    ['the clamp, which looks steady', () => 900, /saturated/],
    ['the lower end', () => -300, /saturated/],
    ['no frames', () => undefined, /No readings/],
    ['frames that stop', (t) => (t < 0.6 ? 200 : undefined), /stopped/],
    ['a gap', (t) => (t < 0.3 || t > 0.7 ? 200 : undefined), /gaps/],
    ['a second that spans a restart', () => 0, /stopped/, { flags: (i) => ({ restart: i === 70 }) }],
  ]) {
    it(`refuses ${what}`, () => assert.match(captured(load, options).refusal, reason));
  }
});

describe('a known weight', () => {
  it('is read in each unit', () => {
    assert.deepEqual(
      [
        ['400', 'g'],
        ['0,4', 'kg'],
        [1, 'lb'],
        [' 2.5 ', 'N'],
      ].map((given) => weightInNewtons(...given)),
      [3.92266, 3.92266, 4.44822, 2.5],
    );
  });

  it('is refused when it has no one meaning', () => {
    for (const amount of ['', '0', '-5', '500 g', '1,000'])
      assert.throws(() => weightInNewtons(amount, 'g'), /^SingleTactError: The weight is/);
  });
});

describe('guided calibration', () => {
  const TABLE = {
    fsr: '10',
    points: [
      { counts: 2, newtons: 0 },
      { counts: 122, newtons: 2 },
      { counts: 402, newtons: 8 },
    ],
  };
  const EMPTY = { fsr: '10', points: [] };

  function zeroedAt(counts, table = TABLE) {
    const guide = new CalibrationGuide();
    guide.setZero(counts, table);
    return guide;
  }

  it('starts with the unloaded point, which enters the table with the first weight', () => {
    assert.throws(
      () => new CalibrationGuide().addPoint({ counts: 100, newtons: 2 }, EMPTY),
      /Start with the unloaded point/,
    );
    assert.throws(
      () => new CalibrationGuide().check({ counts: 100, newtons: 2 }, TABLE),
      /Start with the unloaded point/,
    );
    const { points, level } = zeroedAt(3.5, EMPTY).addPoint({ counts: 100, newtons: 2 }, EMPTY);
    assert.deepEqual(
      [points, level],
      [
        [
          { counts: 3.5, newtons: 0 },
          { counts: 100, newtons: 2 },
        ],
        'good',
      ],
    );
  });

  it("replaces the point of a weight that is captured again, and keeps the table's zero", () => {
    const { points, text } = zeroedAt(5).addPoint({ counts: 124, newtons: 2 }, TABLE);
    assert.deepEqual(
      points.map(({ counts }) => counts),
      [2, 124, 402],
    );
    assert.match(text, /^Replaced/);
  });

  it('refuses a weight that was forgotten, left on, or typed wrong', () => {
    const adding = (counts, newtons) => () => zeroedAt(2).addPoint({ counts, newtons }, TABLE);
    assert.throws(adding(4, 5), /much as it does unloaded/);
    assert.throws(adding(124, 5), /table has 122 counts for 2 N/);
    assert.throws(adding(250, 50), /table has 402 counts for 8 N/);
    assert.throws(adding(-90, 5), /the zero moved/);
  });

  it("warns of a point far off the nominal line, and of a zero far from the board's", () => {
    assert.match(zeroedAt(0, EMPTY).addPoint({ counts: 256, newtons: 4903 }, EMPTY).text, /nominal line gives 5 N/);
    assert.equal(zeroedAt(0, EMPTY).addPoint({ counts: 256, newtons: 4903 }, { ...EMPTY, fsr: '' }).level, 'good');
    assert.match(new CalibrationGuide().setZero(220, EMPTY).text, /new zero at power-on/);
  });

  for (const [what, seen] of [
    ['a restart', frame(0, 0, { restart: true })],
    ['a write', frame(0, 0, { zeroed: true })],
    ['an overload', frame(900)],
  ]) {
    it(`wants the zero again after ${what}, and goes on if that is the same`, () => {
      const guide = zeroedAt(2);
      guide.watch(frame(600));
      assert.equal(guide.zero, 2);
      guide.watch(seen);
      assert.throws(() => guide.addPoint({ counts: 250, newtons: 5 }, TABLE), /zero may have moved/);
      assert.match(guide.setZero(0, TABLE).text, /agrees with the table/);
      assert.equal(guide.addPoint({ counts: 250, newtons: 5 }, TABLE).points.length, 4);
    });
  }

  it('adds nothing to a table that was made with another zero', () => {
    const guide = new CalibrationGuide();
    assert.equal(guide.setZero(20, TABLE).level, 'warning');
    assert.throws(() => guide.addPoint({ counts: 270, newtons: 5 }, TABLE), /reads 20 counts, but the table has 2\./);
  });

  it('loses no row that was half typed', () => {
    assert.throws(
      () => zeroedAt(2).addPoint({ counts: 250, newtons: 5 }, { ...TABLE, points: [...TABLE.points, { counts: 500 }] }),
      /newtons in row 4/,
    );
  });

  it('warns of a table without a zero', () => {
    assert.match(zeroWarning(TABLE.points.slice(1)), /no point for 0 N/);
    for (const points of [
      TABLE.points,
      [],
      '${TABLE}',
      [
        { counts: '0', newtons: '0,0' },
        { counts: 9, newtons: 1 },
      ],
    ])
      assert.equal(zeroWarning(points), undefined);
  });

  it('checks a weight against the table, or else the nominal line', () => {
    assert.deepEqual(zeroedAt(2).check({ counts: 262, newtons: 4.9 }, TABLE), {
      level: 'good',
      text: 'The table gives 5 N for 4.9 N: +2% of the weight, +1% of full scale.',
    });
    assert.match(zeroedAt(2).check({ counts: 262, newtons: 5.5 }, TABLE).text, /-5% of full scale\. That is more than/);
    assert.match(
      zeroedAt(2).check({ counts: 472, newtons: 9.5 }, { ...TABLE, fsr: '' }).text,
      /gives 9.5 N.*beyond the table's last point/,
    );
    assert.match(zeroedAt(0).check({ counts: 256, newtons: 5 }, EMPTY).text, /^The nominal line gives 5 N/);
    assert.throws(
      () => zeroedAt(0).check({ counts: 256, newtons: 5 }, { fsr: '', points: [] }),
      /the full scale is ""/,
    );
    assert.throws(
      () => zeroedAt(0).check({ counts: 256, newtons: 5 }, { fsr: 10, points: '${TABLE}' }),
      /editor cannot read/,
    );
  });

  it('takes a preload off as a force, as a tare does', () => {
    // 1 N of preload and 4 N of weight. Taking off its 60 counts instead would give 3.71 N.
    const { level, text } = zeroedAt(62).check({ counts: 262, newtons: 4 }, TABLE);
    assert.deepEqual(
      [level, text],
      [
        'warning',
        'The table gives 4 N for 4 N: 0% of the weight, 0% of full scale. That needs a tare: without one it gives 5 N.',
      ],
    );
  });

  it('leaves a valid table with a zero, whatever is captured in whatever order', () => {
    const step = fc.record({ counts: fc.integer({ min: -50, max: 760 }), newtons: fc.integer({ min: 0, max: 12 }) });
    check(
      fc.property(fc.array(step, { maxLength: 30, size: 'max' }), (steps) => {
        const guide = zeroedAt(0, EMPTY);
        let table = EMPTY;
        for (const point of steps) {
          const before = structuredClone(table);
          try {
            if (point.newtons === 0) guide.setZero(point.counts % 15, table);
            else table = { ...table, points: guide.addPoint(point, table).points };
          } catch (error) {
            assert.equal(error.code, 'INVALID_INPUT');
            assert.deepEqual(table, before);
          }
          if (table !== EMPTY) assert.equal(parsePoints(table.points)[0].newtons, 0);
        }
      }),
    );
  });
});
