const assert = require('node:assert/strict');
const { csvRow } = require('../../dist/src/station/csv');
const { readFilter } = require('../../dist/src/station/filter');
const { chooseName, fileNameOf, topicLevelOf } = require('../../dist/src/station/names');
const { Tally } = require('../../dist/src/station/statistics');
const { QUEUE_LIMIT, WriteQueue } = require('../../dist/src/station/write-queue');
const { check, fc } = require('../support/property');

const textOf = (characters) => fc.string({ unit: fc.constantFrom(...characters), minLength: 1 });

describe("a station's statistics", () => {
  // A worked example. Its figures come from Python's statistics module, on exact fractions.
  const PEAKS = [
    6.12, 5.98, 6.05, 6.21, 5.94, 6.08, 6.15, 6.02, 6.19, 6.11, 6.25, 6.07, 6.18, 6.31, 6.14, 6.22, 6.35, 6.17, 6.28,
    6.41, 6.24, 6.33, 6.46, 6.29, 6.38,
  ];
  let presses = 0;
  const observed = (fields) =>
    PEAKS.map((peak) => ({
      verdict: 'ok',
      start: presses++,
      peak,
      sensor: '8',
      unit: 'N',
      low: 5,
      high: 7,
      ...fields,
    }));

  function statisticsOf(observations) {
    const tally = new Tally();
    for (const observation of observations) tally.add(observation);
    return tally.result();
  }

  function assertFigures(observations, expected) {
    const figures = statisticsOf(observations);
    for (const [name, value] of Object.entries(expected))
      assert.ok(Math.abs(figures[name] - value) < 1e-9, `${name} is ${figures[name]}`);
  }

  it('match the worked example, also with one limit, and leave out peaks that were not trusted', () => {
    const expected = { mean: 6.1972, sd: 0.1352010848, min: 5.94, max: 6.46, cpk: 2.2359466667, ppk: 1.9792740597 };
    assertFigures(observed(), expected);
    assertFigures([...observed(), ...observed({ verdict: 'unknown', peak: 15 })], { ...expected, ok: 25, unknown: 25 });
    assertFigures(observed({ high: null }), { cpk: 3.3344237037, ppk: 2.9516528453 });
  });

  it("take each range between one sensor's presses", () => {
    const twoSensors = observed().flatMap((first) => [first, { ...first, sensor: '9', peak: first.peak - 0.3944 }]);
    assertFigures(twoSensors, { mean: 6, cpk: 1.128 / (3 * 0.135) });
  });

  it('give no index from too few results, or from unlike ones', () => {
    for (const [observations, note] of [
      [[], 'fewer than 25 peaks'],
      [observed().slice(1), 'fewer than 25 peaks'],
      [[...observed(), ...observed({ high: 8 })], 'the limits differ'],
      [[...observed(), ...observed({ unit: 'kgf' })], 'the units differ'],
      [observed({ low: null, high: null }), 'no limits'],
      [observed({ peak: 6 }), 'the peaks do not vary'],
    ]) {
      const figures = statisticsOf(observations);
      assert.deepEqual([figures.cpk, figures.ppk, figures.note], [null, null, note]);
    }
  });
});

describe("users' text at a station", () => {
  it('stays one file name and one topic level, and two names never meet', () => {
    const name = textOf('a2F%/\\.:+#con');
    return check(
      fc.property(name, (text) => {
        assert.doesNotMatch(fileNameOf(text), /[/\\:]|^\.|^con\./);
        assert.doesNotMatch(topicLevelOf(text), /[/+#]/);
        assert.deepEqual(
          [decodeURIComponent(fileNameOf(text)), decodeURIComponent(topicLevelOf(text))],
          [`${text}.sqlite`, text],
        );
      }),
    );
  });

  it('gives each sensor a topic level of its own', () =>
    check(
      fc.property(
        fc.array(fc.record({ topic: textOf('a8/+# '), address: fc.constantFrom(8, undefined) })),
        (sources) => {
          const names = new Set();
          for (const source of sources) names.add(chooseName(source, (name) => names.has(name)));
          assert.equal(names.size, sources.length);
          for (const name of names) assert.match(name, /^[^/+#\s]+$/);
        },
      ),
    ));

  it('stays one cell of CSV, and no formula', () =>
    check(
      fc.property(textOf('a=+-@",;\t\r\n '), (part) => {
        const cells = [
          ...csvRow({ id: 1, start: 0, part }, 'station1').matchAll(/("(?:[^"]|"")*"|[^",\r\n]*)(?:,|\r\n$)/gy),
        ].map(([, cell]) => cell);
        const text = cells[6].replace(/^"(.*)"$/s, (_, inner) => inner.replaceAll('""', '"'));
        assert.deepEqual([cells.length, text.replaceAll("'", '')], [31, part]);
        assert.doesNotMatch(text, /^\s*[=+\-@]/);
      }),
    ));

  it('is a time in any usual form, and a date is its whole day', () => {
    assert.deepEqual(Object.values(readFilter({ from: '2026-03-01', to: Buffer.from('2026-03-01') })).slice(0, 2), [
      +new Date(2026, 2, 1),
      new Date(2026, 2, 2) - 1,
    ]);
    assert.equal(readFilter({ from: '2026-03-01 06:00+02:00' }).from, Date.UTC(2026, 2, 1, 4));
    return check(
      fc.property(fc.integer({ min: 1e11, max: 4e12 }), (time) => {
        for (const from of [time, String(time), new Date(time), new Date(time).toISOString()])
          assert.equal(readFilter({ from }).from, time);
      }),
    );
  });
});

describe('results that wait for a failing database', () => {
  it('are refused past the limit, and still counted', () => {
    const queue = new WriteQueue();
    const taken = Array.from({ length: QUEUE_LIMIT + 1 }, (_, n) =>
      queue.add({ topic: '', verdict: 'ok', result: String(n) }, () => undefined, true),
    );
    assert.deepEqual([taken.indexOf(false), queue.size, queue.counts.ok], [QUEUE_LIMIT, QUEUE_LIMIT, QUEUE_LIMIT + 1]);
  });
});
