const assert = require('node:assert/strict');
const { Converter } = require('../../dist/src/measurement/converter');
const { halfSine, Line, SAFE } = require('../support/line');

const newtons = (counts) => counts / 51.2;
const zeroOf = ({ converter }) => converter.zeros[0];
const near = (actual, expected, within) =>
  assert.ok(Math.abs(actual - expected) <= within, `${actual} is not ${expected}`);

describe('a tare', () => {
  const noisy = (counts) => (_share, i) => newtons(counts + [-3, 5, 0, -2, 1, -1][i % 6]);

  it('takes the mean of noisy readings, and marks the first frame on the new zero', () => {
    const line = new Line({ interval: 1000 }).tare().run(700, noisy(40));
    line.flush();
    near(zeroOf(line).tare, 40, 0.2);
    assert.deepEqual(
      line.last.payload.filter(({ zeroed }) => zeroed).map(({ value }) => Math.abs(value) < 0.11),
      [true],
    );
  });

  it('is refused after 3 s of a changing force, and the old one stays', () => {
    const line = new Line()
      .tare()
      .run(1000, newtons(40))
      .tare()
      .run(3500, (share) => 3 * share);
    assert.deepEqual([line.refusals, zeroOf(line).tare, zeroOf(line).isTaring], [['NOT_STEADY'], 40, false]);
  });

  it('is not taken at the crest of a press', () => {
    const line = new Line()
      .run(350, (share) => halfSine(6)(share / 2))
      .tare()
      .run(350, (share) => halfSine(6)(0.5 + share / 2))
      .run(1000);
    near(zeroOf(line).tare, 0, 1);
  });

  it('is refused past maxTare on either side, unless a load is allowed', () => {
    for (const counts of [101, -101]) {
      const line = new Line({ convert: { maxTare: 100 } }).tare().run(1000, newtons(counts));
      assert.deepEqual([line.refusals, zeroOf(line).tare], [['SENSOR_LOADED'], undefined]);
      assert.equal(zeroOf(line.tare({ allowLoaded: true }).run(1000, newtons(counts))).tare, counts);
    }
  });

  it('is refused on a saturated output', () => {
    assert.deepEqual(new Line().tare({ allowLoaded: true }).run(1000, 30).refusals, ['SENSOR_LOADED']);
  });

  it('leaves false zeros out', () => {
    near(zeroOf(new Line().tare().run(1000, (_share, i) => (i % 7 === 6 ? 0 : newtons(90 + (i % 2))))).tare, 90.5, 0.2);
  });

  it('takes slow readings of 2 s, but not what little came before an outage', () => {
    const slow = new Line({ mode: 'frame', rate: 1 }).tare().run(3000, newtons(40)).run(1000, 6);
    assert.equal(zeroOf(slow).tare, 40);
    const cut = new Line({ mode: 'frame' }).run(100, 1).tare().run(20, 1).lose(2500).run(500);
    assert.equal(zeroOf(cut).tare, 0);
  });

  it('marks the reading after it was cleared, also one without a frame', () => {
    const converter = new Converter({ fsr: 512 });
    converter.restore({ version: 1, tares: [{ topic: '', counts: 50 }] });
    converter.setTare('', false);
    assert.deepEqual(
      [70, 70, 600, 767].map((payload) => converter.convert('', { payload }).frame),
      [{ zeroed: true }, undefined, { range: 'over' }, { range: 'saturated' }],
    );
  });
});

describe('autoZero', () => {
  const line = (convert) => new Line({ convert: { ...SAFE.convert, ...convert } });
  const driftOf = (any) => zeroOf(any).auto.drift;

  it('is off unless it is set', () => {
    assert.equal(driftOf(new Line().run(30_000, newtons(5))), 0);
  });

  it('follows a steady reading near zero, by half a count a second at most', () => {
    for (const sign of [1, -1]) {
      const following = line().run(10_000, newtons(sign * 12));
      near(driftOf(following), sign * 4.5, 0.5);
      assert.equal(driftOf(following.run(20_000, newtons(sign * 12))), sign * 12);
    }
    assert.equal(driftOf(line().run(30_000, newtons(16))), 0);
  });

  it('stops at 10% of full scale, warns once, and starts over with a tare', () => {
    const drifting = line()
      .run(300_000, (share) => newtons(60 * share))
      .run(20_000, newtons(60));
    assert.deepEqual(
      [driftOf(drifting), drifting.events.filter((event) => event === 'drift at end').length],
      [51.2, 1],
    );
    drifting.tare().run(1000, newtons(60));
    assert.deepEqual([driftOf(drifting), zeroOf(drifting).tare], [0, 60]);
  });

  it('swallows no press, however slow', () => {
    for (const seconds of [1, 10, 60, 200])
      near(
        driftOf(
          line()
            .run(5000)
            .run(seconds * 1000, (share) => 6 * share),
        ),
        0,
        1,
      );
  });

  it('aims for where a table has no force', () => {
    const calibrated = line({
      points: [
        { counts: 30, newtons: 0 },
        { counts: 330, newtons: 6 },
      ],
    }).run(20_000, newtons(34));
    assert.deepEqual([driftOf(calibrated), calibrated.last.payload.at(-1).value], [4, 0]);
  });

  it('is saved with the tares, and dropped when the board takes a new zero', () => {
    const [first, second] = [line().run(20_000, newtons(6)), line()];
    second.converter.restore(JSON.parse(JSON.stringify(first.converter.save())));
    assert.equal(driftOf(second), 6);
    second.board.restart(0);
    assert.deepEqual(second.run(200).converter.save(), { version: 1, tares: [] });
  });
});
