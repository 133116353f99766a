const assert = require('node:assert/strict');
const { toForce } = require('../..');
const { Converter } = require('../../dist/src/measurement/converter');
const { RangeWatch } = require('../../dist/src/measurement/range-watch');
const { rangeOf } = require('../../dist/src/protocol/registers');
const { REAL_FLAWS, Sensor } = require('../../dist/src/simulator/sensor');

const near = (actual, expected, within = 1e-3) =>
  assert.ok(Math.abs(actual - expected) <= within, `${actual} is not ${expected}`);
const feed = (converter, topic, values, frame) =>
  values.map((payload) => converter.convert(topic, { payload, frame }).payload);

describe('toForce', () => {
  it('divides by 512, from counts, raw or volts, and clamps nothing', () => {
    assert.deepEqual(
      [toForce(256, { fsr: 45 }), toForce(511, { fsr: 45, input: 'raw' }), toForce(1, { fsr: 45, input: 'volts' })],
      [22.5, 22.5, 22.5],
    );
    assert.deepEqual([toForce(-128, { fsr: 10 }), toForce(768, { fsr: '4,5' })], [-2.5, 6.75]);
  });

  it('knows every unit', () => {
    const tenNewtons = { gf: 1019.716, kgf: 1.0197, lbf: 2.2481, ozf: 35.969, '%': 100, kPa: 198.944, psi: 28.854 };
    for (const [unit, expected] of Object.entries(tenNewtons))
      near(toForce(512, { fsr: 10, unit, diameter: 8 }), expected);
    assert.equal(toForce(45, { fsr: 1, decimals: 3 }), 0.088);
  });

  it('follows a calibration between and beyond its points', () => {
    const points = [
      { counts: 300, newtons: 5 },
      { counts: 0, newtons: 0 },
      { counts: '100', newtons: '1' },
    ];
    assert.deepEqual(
      [-100, 50, 200, 400].map((counts) => toForce(counts, { points })),
      [-1, 0.5, 3, 7],
    );
  });

  it('never guesses a range, a diameter or a calibration', () => {
    const point = { counts: 0, newtons: 0 };
    for (const options of [
      {},
      { fsr: 0 },
      { fsr: 1, unit: 'kPa' },
      { fsr: 1, unit: 'kN' },
      { points: [point] },
      { points: [point, point] },
      { points: [point, { counts: 9, newtons: -1 }] },
    ]) {
      assert.throws(() => toForce(1, options), { code: 'INVALID_CONFIG' }, JSON.stringify(options));
    }
  });
});

describe('the converter', () => {
  it('tares one topic or all by the mean of ten readings, and clears it', () => {
    const converter = new Converter({ fsr: 512 });
    feed(converter, 'b', [7]);
    converter.setTare('a', true);
    feed(converter, 'a', [9, 11, 9, 11, 9, 11, 9, 11, 9, 11]);
    assert.deepEqual([feed(converter, 'a', [110]), feed(converter, 'b', [110])], [[100], [110]]);
    converter.setTare('', true);
    assert.deepEqual(
      [feed(converter, 'a', Array(10).fill(20)).slice(8), feed(converter, 'b', Array(10).fill(30)).slice(8)],
      [
        [10, 0],
        [30, 0],
      ],
    );
    converter.setTare('', false);
    assert.deepEqual([feed(converter, 'a', [20]), feed(converter, 'b', [30])], [[20], [30]]);
  });

  it('takes a tare off as a force, so that it holds on a curved calibration', () => {
    const converter = new Converter({
      points: [
        { counts: 0, newtons: 0 },
        { counts: 100, newtons: 1 },
        { counts: 200, newtons: 5 },
      ],
    });
    converter.setTare('a', true);
    feed(converter, 'a', Array(10).fill(100));
    assert.deepEqual(feed(converter, 'a', [200]), [4]);
  });

  it('opens tares stored in format 1, and refuses what it cannot read', () => {
    const converter = new Converter({ fsr: 512 });
    converter.restore({
      version: 1,
      tares: [
        { topic: 'singletact/8', address: 8, counts: 12.5 },
        { topic: '', counts: 2 },
      ],
    });
    assert.deepEqual([feed(converter, 'singletact/8', [20], { address: 8 }), feed(converter, '', [20])], [[7.5], [18]]);
    for (const stored of [{ version: 2, tares: [] }, { version: 1, tares: [{ topic: 'a', counts: null }] }, 'x'])
      assert.throws(() => converter.restore(stored), { code: 'INVALID_CONFIG' });
  });

  it('smooths by mean or median, but not across a gap', () => {
    assert.deepEqual(feed(new Converter({ fsr: 512, smoothing: 'mean', window: 2 }), '', [2, 4, 8]), [2, 3, 6]);
    const median = new Converter({ fsr: 512, smoothing: 'median', window: 3 });
    assert.deepEqual(feed(median, '', [1, 1, 500, 1, 2]), [1, 1, 1, 1, 2]);
    assert.deepEqual(feed(median, '', [300], { missed: 50 }), [300]);
  });

  it('keeps state for 1000 topics, and refuses more', () => {
    const converter = new Converter({ fsr: 512 });
    for (let i = 0; i < 1000; i++) feed(converter, `t${i}`, [1]);
    assert.throws(() => feed(converter, 'one more', [1]), { code: 'BUSY' });
    assert.deepEqual(feed(converter, 't0', [1]), [1]);
  });
});

describe('advice on the sensor', () => {
  it('names tension, overload and an output stuck on the baseline, each once', () => {
    const watch = new RangeWatch();
    const readings = [
      [-3, 'valid', 0],
      [-50, 'tension', 1],
      [-50, 'tension', 300],
      [-50, 'tension', 301],
      [600, 'over', 302],
      [0, 'valid', 310],
      [0, 'valid', 9000],
      [0, 'valid', 10_310],
    ];
    assert.deepEqual(
      readings.map((reading) => watch.add(...reading)),
      [undefined, undefined, 'tension', undefined, 'overload', undefined, undefined, 'flat output'],
    );
  });

  it('takes the undershoot of a quick release for no tension', () => {
    const watch = new RangeWatch();
    const sensor = new Sensor(REAL_FLAWS);
    const ranges = new Set();
    for (let time = 0; time < 30_000; time += 1000 / 265) {
      const counts = Math.round(sensor.step(time % 2000 < 1000 ? 400 : 1, 1 / 265));
      ranges.add(rangeOf(counts + 255));
      assert.equal(watch.add(counts, rangeOf(counts + 255), time) ?? watch.current(time), undefined);
    }
    assert.ok(ranges.has('tension'));
  });
});
