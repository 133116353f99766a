const assert = require('node:assert/strict');
const { MemberIntakes } = require('../../dist/src/judging/readings/member-intakes');
const { Combiner } = require('../../dist/src/measurement/combine/combiner');
const { parseCombineOptions } = require('../../dist/src/measurement/combine/options');
const { randomFrom } = require('../support/presses');
const { check, fc } = require('../support/property');

const START = 1.8e12;
const CORNERS = [
  [0, 0],
  [100, 0],
  [100, 100],
  [0, 100],
].map(([x, y], i) => ({ topic: `s${i}`, x, y }));
const PAIR = [{ topic: 'a' }, { topic: 'b' }];

const reading = (time, value, more) => ({
  time: START + time,
  value,
  missed: 0,
  zeroMoved: false,
  range: 'valid',
  unit: 'N',
  ...more,
});

/** Readings every `period` ms. `at` gives a value, or some fields of a reading. */
function stream({ from = 0, to, period = 10 }, at = () => 1) {
  return Array.from({ length: Math.ceil((to - from) / period) }, (_, i) => {
    const [time, given] = [from + i * period, at(from + i * period)];
    return typeof given === 'number' ? reading(time, given) : reading(time, 1, given);
  });
}

/** Hands each member's readings over in batches, in the order in which those are complete. */
function feed(combiner, streams, sizeOf = () => 1) {
  const batches = Object.entries(streams).flatMap(([topic, readings], member) => {
    const size = sizeOf(member);
    return Array.from({ length: Math.ceil(readings.length / size) }, (_, i) => ({
      topic,
      readings: readings.slice(i * size, (i + 1) * size),
    }));
  });
  const endOf = ({ readings }) => readings.at(-1).time - START;
  return batches
    .sort((a, b) => endOf(a) - endOf(b))
    .flatMap((batch) => combiner.add(batch.topic, batch.readings, endOf(batch)));
}

const sumOf = (streams, sizeOf) =>
  feed(new Combiner(Object.keys(streams).map((topic) => ({ topic }))), streams, sizeOf);

function lineAt(readings, time) {
  const next = Math.max(
    1,
    readings.findIndex((each) => each.time >= time),
  );
  const [from, to] = [readings[next - 1], readings[next]];
  return from.value + ((to.value - from.value) * (time - from.time)) / (to.time - from.time);
}

describe('a sum of sensors', () => {
  it('gives a moving load within 1%, and its place within 1% of the plate, from four rates and phases', () => {
    const loadAt = (ms) => ({
      force: 14 + 4 * Math.sin(ms / 110),
      x: 50 + 40 * Math.cos(ms / 160),
      y: 50 + 40 * Math.sin(ms / 230),
    });
    const { uniform } = randomFrom(1);
    const streams = Object.fromEntries(
      CORNERS.map((corner, i) => {
        const period = 1000 / [140, 200, 93, 47][i];
        return [
          corner.topic,
          stream({ from: uniform() * period, to: 20_000, period }, (ms) => {
            const { force, x, y } = loadAt(ms);
            const share = ((corner.x ? x : 100 - x) * (corner.y ? y : 100 - y)) / 1e4;
            return { value: Math.round(51.2 * force * share) / 51.2, time: START + ms + uniform() };
          }),
        ];
      }),
    );
    const sums = feed(new Combiner(CORNERS), streams, (member) => [1, 20, 7, 3][member]);
    assert.ok(sums.length > 3500, `${sums.length} sums`);
    for (const { timestamp, value, values, x, y, missed } of sums) {
      const load = loadAt(timestamp - START);
      assert.ok(Math.abs(value / load.force - 1) < 0.01, `${value} N for ${load.force}`);
      assert.ok(Math.hypot(x - load.x, y - load.y) < 1, `${[x, y]} for ${[load.x, load.y]}`);
      assert.deepEqual([Object.keys(values), missed], [Object.keys(streams), 0]);
    }
  });

  const member = fc.record({
    period: fc.integer({ min: 3, max: 25 }),
    from: fc.integer({ min: 0, max: 99 }),
    size: fc.integer({ min: 1, max: 30 }),
  });
  const scene = fc
    .record({ members: fc.array(member, { minLength: 1, maxLength: 6 }), seed: fc.nat() })
    .map(({ members, seed }) => {
      const { uniform } = randomFrom(seed);
      const streams = Object.fromEntries(
        members.map(({ period, from }, i) => [i, stream({ from: from / 4, to: 600, period }, () => 10 * uniform())]),
      );
      return { streams, sizeOf: (i) => members[i].size, uniform };
    });

  it("is that of the members' lines, loses no peak or dip, and does not depend on the batches", () => {
    check(
      fc.property(scene, ({ streams, sizeOf }) => {
        const sums = sumOf(streams, sizeOf);
        assert.deepEqual(sums, sumOf(streams));
        const exact = (time) => Object.values(streams).reduce((sum, readings) => sum + lineAt(readings, time), 0);
        sums.forEach(({ timestamp, value }, i) =>
          assert.ok(Math.abs(value - exact(timestamp)) < 1e-3 && !(timestamp <= sums[i - 1]?.timestamp)),
        );
        const bends = Object.values(streams)
          .flat()
          .map(({ time }) => time)
          .filter((time) => time >= sums[0].timestamp && time <= sums.at(-1).timestamp);
        for (const extreme of [Math.max, Math.min])
          assert.ok(Math.abs(extreme(...bends.map(exact)) - extreme(...sums.map(({ value }) => value))) < 1e-3);
        assert.ok(sums.at(-1).timestamp > START + 500);
      }),
    );
  });

  it("has any member's doubt in every frame that rests on the doubted one, and no other", () => {
    const doubts = [
      [{ missed: 5 }, { missed: 5 }],
      [{ range: 'saturated' }, { range: 'saturated' }],
      [{ range: 'over' }, { range: 'over' }],
      [{ zeroMoved: true }, { zeroed: true }],
      [{ zeroMoved: true, restart: true }, { restart: true }],
    ];
    check(
      fc.property(scene, fc.constantFrom(...doubts), ({ streams, sizeOf, uniform }, [given, expected]) => {
        const readings = streams[Math.floor(uniform() * Object.keys(streams).length)];
        const at = Math.floor(readings.length * (0.3 + 0.4 * uniform()));
        Object.assign(readings[at], given);
        const [[field, value]] = Object.entries(expected);
        const [from, to] = [readings[at - 1].time, readings[given.range ? at + 1 : at].time];
        const sums = sumOf(streams, sizeOf);
        assert.ok(sums.some((sum) => sum[field] === value));
        sums.forEach((sum, i) => {
          if (sum.timestamp > from && sum.timestamp < to) assert.equal(sum[field], value);
          if (sum.timestamp <= from || sums[i - 1]?.timestamp > to) assert.notEqual(sum[field], value);
        });
      }),
    );
  });

  it('stops while a member is silent, and counts the gap when it returns', () => {
    const combiner = new Combiner(PAIR);
    const before = feed(combiner, { a: stream({ to: 4000 }), b: stream({ from: 3, to: 1000 }) });
    assert.ok(before.at(-1).timestamp < START + 1000);
    assert.deepEqual(combiner.silent(4000), [{ topic: 'b', heard: true }]);
    const after = feed(combiner, { a: stream({ from: 4000, to: 5000 }), b: stream({ from: 4003, to: 5000 }) }).filter(
      ({ timestamp }) => timestamp > START + 1000,
    );
    assert.ok(after[0].timestamp >= START + 4003 && after[0].missed >= 299 && after.at(-1).missed === 0);
    assert.deepEqual(combiner.silent(5000), []);
  });

  it('goes on after the clock was set back, and tells of it', () => {
    const combiner = new Combiner(PAIR);
    feed(combiner, { a: stream({ from: 60_000, to: 61_000 }), b: stream({ from: 60_003, to: 61_000 }) });
    const after = feed(combiner, { a: stream({ to: 500 }), b: stream({ from: 3, to: 500 }) }).filter(
      ({ timestamp }) => timestamp < START + 500,
    );
    assert.ok(after.length > 40 && after[0].missed > 2);
  });

  it('has no centre of force in the noise of an empty plate', () => {
    const { uniform } = randomFrom(2);
    const noise = () => {
      const counts = Math.round(8 * uniform() - 3);
      return { value: counts / 51.2, raw: 255 + counts };
    };
    const sums = feed(
      new Combiner(CORNERS),
      Object.fromEntries(CORNERS.map(({ topic }) => [topic, stream({ to: 3000 }, noise)])),
    );
    assert.deepEqual([sums.length > 290, sums.filter((sum) => 'x' in sum || 'y' in sum)], [true, []]);
  });

  it('keeps a bounded number of frames for a member that never comes', () => {
    const combiner = new Combiner(PAIR);
    assert.deepEqual(
      feed(combiner, { a: stream({ to: 500_000 }) }, () => 100),
      [],
    );
    assert.deepEqual([combiner.waiting, combiner.overflowed], [20_000, true]);
    assert.ok(
      feed(combiner, { a: stream({ from: 500_000, to: 500_200 }), b: stream({ from: 500_000, to: 500_200 }) }).length >
        10,
    );
    assert.deepEqual([combiner.waiting < 10, combiner.overflowed], [true, false]);
  });

  it('refuses mixed units, and sums none of their frames once they agree', () => {
    const combiner = new Combiner(PAIR);
    combiner.add('a', stream({ to: 100 }), 100);
    assert.throws(
      () =>
        combiner.add(
          'b',
          stream({ to: 100 }, () => ({ value: 500, unit: 'g' })),
          100,
        ),
      { code: 'INVALID_INPUT', message: /a is in N, but b is in g/ },
    );
    const sums = feed(combiner, { a: stream({ from: 100, to: 200 }).slice(1), b: stream({ from: 100, to: 200 }) });
    assert.deepEqual(new Set(sums.map(({ value, unit }) => `${value} ${unit}`)), new Set(['2 N']));
  });

  it('refuses a stranger, and two sensors under one topic', () => {
    const combiner = new Combiner(PAIR);
    assert.throws(() => combiner.add('c', [reading(0, 1)], 0), /c is no member/);
    combiner.add('a', [reading(0, 1, { address: 8 })], 0);
    for (const address of [9, 8, 8])
      assert.throws(() => combiner.add('a', [reading(5, 1, { address })], 5), /Sensors 8 and 9 both send as a/);
  });

  it('reads its members as a list or as text, and refuses those that make no sense', () => {
    assert.deepEqual(parseCombineOptions({ members: '[{"topic":"a","x":"1,5"}]' }), {
      members: [{ topic: 'a', x: 1.5, y: undefined }],
      topic: 'singletact/sum',
    });
    const many = Array.from({ length: 257 }, (_, i) => ({ topic: `s${i}` }));
    for (const [members, message] of [
      [undefined, /no members/],
      ['${MEMBERS}', /a list of/],
      [many, /256 is the most/],
      [[{ x: 1 }], /topic of member 1/],
      [[{ topic: 'a', x: 'left' }], /x of member 1/],
      [[{ topic: 'a' }, { topic: 'a' }], /twice/],
      [[{ topic: 'a', x: 0 }, { topic: 'b' }], /b has no x/],
      [[{ topic: 'singletact/sum' }], /also a member/],
    ])
      assert.throws(() => parseCombineOptions({ members }), { code: 'INVALID_CONFIG', message });
  });
});

describe('what a member of a sum sends', () => {
  const frame = (index, more) => ({ timestamp: START + 7 * index, index, value: 4, raw: 460, ...more });
  function sumsOf(messages) {
    const [intakes, combiner] = [new MemberIntakes(['a']), new Combiner([{ topic: 'a' }])];
    return messages
      .flatMap((message) => combiner.add('a', intakes.read('a', message), 0))
      .map(({ value, missed }) => [value, missed]);
  }
  const singly = (frames) => frames.map((each) => ({ payload: each.value, frame: each }));

  it('has a lone false zero taken for a missed frame', () => {
    assert.deepEqual(sumsOf(singly([frame(0), frame(1), frame(2, { value: 0, raw: 255 }), frame(3)])), [
      [4, 0],
      [4, 0],
      [4, 1],
    ]);
  });

  it('has frames counted that the flow dropped on the way', () => {
    assert.deepEqual(sumsOf(singly([0, 1, 7, 8].map((index) => frame(index)))), [
      [4, 0],
      [4, 0],
      [4, 5],
      [4, 0],
    ]);
  });

  it('stands for every frame of an interval, and for one only once the flow has changed its payload', () => {
    const interval = (first, payload) => {
      const frames = [1, 9, 1, 1].map((value, i) => frame(first + i, { value }));
      return { payload, frame: frames[3], span: { payload: 1, frames } };
    };
    assert.deepEqual(sumsOf([interval(0, 1), interval(4, 2)]), [
      [1, 0],
      [9, 0],
      [1, 0],
      [1, 0],
      [2, 3],
    ]);
  });
});
