const assert = require('node:assert/strict');
const { createHash } = require('node:crypto');
const {
  checkEnvelope,
  idOf,
  learnEnvelope,
  parseTeach,
  readEnvelope,
  reviewOf,
} = require('../../dist/src/judging/checks/envelope/envelope');
const { Machine, MACHINES } = require('../support/machines');
const { curveOf, FAULTS, Presser } = require('../support/presses');
const { check, fc } = require('../support/property');

function pressing(options) {
  const presser = new Presser({ shape: 'half sine', length: 700, rate: 140, seed: 1, ...options });
  const curve = (fault) => curveOf(presser.press(fault));
  return { curve, curves: (length, fault) => Array.from({ length }, () => curve(fault)) };
}

function running(name, seed = 1) {
  const machine = new Machine(name, seed);
  return (length, fault) => Array.from({ length }, () => curveOf(machine.press(fault)));
}

const passed = (envelope, curves) => curves.filter((curve) => !checkEnvelope(envelope, curve).violation).length;

function bandAt(band, time) {
  const next = band.findIndex((point) => point.time > time);
  if (next < 0) return band.at(-1);
  const [from, to] = [band[next - 1], band[next]];
  const between = (side) => from[side] + ((to[side] - from[side]) * (time - from.time)) / (to.time - from.time);
  return { low: between('low'), high: between('high') };
}

describe('an envelope', () => {
  it('says where a press left it, on a band that a chart can draw under the curve', () => {
    const { curve, curves } = pressing();
    const envelope = learnEnvelope(curves(10), 5);
    const good = curve();
    const { band, violation } = checkEnvelope(envelope, good);
    assert.deepEqual([violation, band[0].time], [undefined, 0]);
    for (const { time, value } of good.slice(0, -1))
      assert.ok(value >= bandAt(band, time).low && value <= bandAt(band, time).high);

    const notched = good.map(({ time, value }) => ({ time, value: time > 200 && time < 250 ? 0.7 * value : value }));
    const found = checkEnvelope(envelope, notched);
    assert.ok(
      found.violation.time > 200 &&
        found.violation.time < 250 &&
        found.violation.value < bandAt(found.band, found.violation.time).low,
    );
  });

  it('is not opened by an odd press among those that teach it', () => {
    for (const [name, fault] of Object.entries(FAULTS)) {
      const { curve, curves } = pressing();
      const envelope = learnEnvelope([curve(fault), ...curves(9)], 5);
      assert.deepEqual([name, passed(envelope, curves(20, fault)), passed(envelope, curves(20))], [name, 0, 20]);
    }
  });

  for (const [name, { faults }] of Object.entries(MACHINES)) {
    it(`learns the room that a rough ${name} needs, and catches its faults`, () => {
      const curves = running(name);
      const good = curves(100);
      const faulty = Object.entries(faults).map(([fault, change]) => [fault, curves(10, change)]);
      for (const [presses, least] of [
        [10, 90],
        [10, 90],
        [30, 98],
      ]) {
        const envelope = learnEnvelope(curves(presses), 5);
        assert.ok(passed(envelope, good) >= least, `${passed(envelope, good)} passed after ${presses}`);
        for (const [fault, each] of faulty) assert.deepEqual([fault, passed(envelope, each)], [fault, 0]);
      }
    });
  }

  it('turns away a press that keeps to one edge of a wide band, and shows the band of the means', () => {
    const curves = running('press fit');
    const envelope = learnEnvelope(curves(30), 5);
    const slack = curves(40, (stages) => stages.map(([ms, force], i) => [ms, i < 2 ? 0.65 * force : force]));
    const inBand = slack.filter((curve) => passed({ ...envelope, means: undefined }, [curve]));
    const caught = inBand.map((curve) => checkEnvelope(envelope, curve)).filter(({ violation }) => violation);
    assert.ok(caught.length >= 3, `${caught.length} of ${inBand.length}`);
    for (const { violation, band } of caught) assert.ok(violation.value < bandAt(band, violation.time).low);
  });

  it('has an id that outlasts its storing, and that no other has', () => {
    const { curves } = pressing();
    const [one, other] = [learnEnvelope(curves(10), 5), learnEnvelope(curves(10), 5)];
    assert.match(idOf(one), /^[0-9a-f]{8}$/);
    assert.equal(idOf(readEnvelope(JSON.parse(JSON.stringify(one)))), idOf(one));
    assert.notEqual(idOf(other), idOf(one));
  });

  it('of release 607f59d judges as it did there', () => {
    const { state } = require('../fixtures/0.1.0-607f59d/kept/singletact/state/node-monitor.recipes.json');
    const envelope = readEnvelope(state.taught[0].envelopes[0].envelope);
    const { curve, curves } = pressing({ flawed: true });
    const findings = [...curves(20), ...Object.values(FAULTS).map(curve)].map((each) => checkEnvelope(envelope, each));
    // Of what that release's own `checkEnvelope` gave for these curves.
    assert.equal(createHash('sha256').update(JSON.stringify(findings)).digest('hex').slice(0, 16), 'f0cad9b4857b1b9a');
    assert.deepEqual([envelope.version, idOf(envelope)], [1, 'aac7d452']);
  });

  it('widens with the margin', () => {
    const { curves } = pressing();
    const [taught, slow] = [curves(10), curves(20, { stretch: 1.3 })];
    assert.deepEqual(
      [5, 20].map((margin) => passed(learnEnvelope(taught, margin), slow)),
      [0, 20],
    );
  });

  it('finds a spike of one frame among 32,768', () => {
    const { curve, curves } = pressing({ length: 9000, rate: 4000 });
    const envelope = learnEnvelope(curves(3), 5);
    const long = curve();
    assert.ok(long.length > 30_000);
    assert.equal(checkEnvelope(envelope, long).violation, undefined);
    long[12_345].value *= 0.7;
    assert.deepEqual(checkEnvelope(envelope, long).violation, long[12_345]);
  });

  it('can be learned from any presses, stored, and held against any other', () => {
    const step = fc.record({
      pause: fc.oneof(fc.constant(0), fc.integer({ min: 1, max: 400 })),
      value: fc.integer({ min: 1, max: 1000 }),
    });
    const press = fc
      .tuple(fc.array(step, { minLength: 1, maxLength: 30 }), fc.nat(50), fc.integer({ min: -200, max: 0 }))
      .map(([steps, pause, value]) => {
        let time = -steps[0].pause;
        return [...steps, { pause, value }].map((each) => ({ time: (time += each.pause), value: each.value }));
      });
    check(
      fc.property(
        fc.array(press, { minLength: 3, maxLength: 6 }),
        press,
        fc.integer({ min: 1, max: 30 }),
        (curves, other, margin) => {
          const envelope = learnEnvelope(curves, margin);
          const stored = readEnvelope(JSON.parse(JSON.stringify(envelope)));
          const { band, violation } = checkEnvelope(stored, other);
          assert.equal(JSON.stringify({ violation, band }), JSON.stringify(checkEnvelope(envelope, other)));
          assert.ok(
            band.every(
              ({ time, low, high }, i) =>
                Number.isFinite(time + low + high) && low <= high && !(time <= band[i - 1]?.time),
            ),
          );
        },
      ),
    );
  });

  it('is not read when it is damaged, or of a later version', () => {
    const envelope = learnEnvelope(pressing().curves(10), 5);
    assert.equal(readEnvelope(envelope).version, 2);
    const damages = [
      { version: 1 },
      { version: 3 },
      { means: envelope.means.slice(1) },
      { means: envelope.means.with(3, { min: 2, max: 1 }) },
      { low: envelope.high },
      { high: envelope.high.slice(1) },
      { shape: envelope.shape.with(3, null) },
      { size: { min: 2, max: 1 } },
      { play: -1 },
    ];
    for (const damage of [...damages, ...Object.keys(envelope).map((key) => ({ [key]: undefined }))])
      assert.equal(readEnvelope({ ...envelope, ...damage }), undefined);
    for (const stored of [null, 'text', []]) assert.equal(readEnvelope(stored), undefined);
  });

  it('is asked for with defaults, numbers or text', () => {
    for (const given of [true, 'true', {}, '{}', Buffer.from('true')])
      assert.deepEqual(parseTeach(given), { presses: 10, margin: 5 });
    assert.deepEqual(parseTeach('{"presses":"20","margin":7.5}'), { presses: 20, margin: 7.5 });
    for (const given of [
      null,
      5,
      'yes',
      [],
      { presses: 2 },
      { presses: 51 },
      { presses: 3.5 },
      { margin: 0.05 },
      { margin: 31 },
      { press: 5 },
    ]) {
      assert.throws(() => parseTeach(given), { code: 'INVALID_INPUT', message: /msg\.teach/ });
    }
  });
});

describe('the review of a teaching', () => {
  const adviceOn = (curves) => {
    const { advised, varies } = reviewOf(curves, 5);
    return { advised, varies };
  };

  it('asks for more presses of a rough machine, until it has them, and not of a steady one', () => {
    const rough = running('press fit')(30);
    assert.deepEqual(adviceOn(rough.slice(0, 2)), { advised: 10, varies: false });
    assert.deepEqual(adviceOn(rough.slice(0, 10)), { advised: 30, varies: true });
    assert.deepEqual(adviceOn(rough), { advised: 30, varies: false });
    assert.deepEqual(adviceOn(pressing({ flawed: true }).curves(10)), { advised: 10, varies: false });
  });

  it('asks for more when only the lengths differ', () => {
    const { curve } = pressing();
    assert.equal(adviceOn([0.85, 0.9, 0.95, 1, 1.05, 1.1, 1.15].map((stretch) => curve({ stretch }))).varies, true);
  });

  it('draws each taught press inside the band, and marks the odd one', () => {
    const { curve, curves } = pressing({ rate: 265 });
    const review = reviewOf([...curves(4), curve(FAULTS['second hump']), ...curves(5)], 5);
    assert.deepEqual(
      review.curves.flatMap(({ odd }, i) => (odd ? [i] : [])),
      [4],
    );
    for (const { points } of review.curves.filter(({ odd }) => !odd)) {
      assert.ok(points.length >= 50 && points.length <= 100);
      for (const { time, value } of points) {
        const { low, high } = bandAt(review.band, time);
        assert.ok(value >= low && value <= high);
      }
    }
    assert.deepEqual(reviewOf([], 5), { advised: 10, varies: false, curves: [], band: [] });
  });
});
