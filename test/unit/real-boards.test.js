const assert = require('node:assert/strict');
const { Channel, Cursor } = require('../../dist/src/acquisition/host/channel');
const { FrameTracker } = require('../../dist/src/acquisition/host/frame-tracker');
const { WrapWatch } = require('../../dist/src/acquisition/worker/wrap-watch');
const { Converter } = require('../../dist/src/measurement/converter');
const { REAL_HABITS, torn } = require('../../dist/src/simulator/habits');
const { assertAccounted, missedIn } = require('../support/frames');
const { anyHabits } = require('../support/habits');
const { check, fc } = require('../support/property');
const { onVirtualBus } = require('../support/virtual-bus');

const PERIOD = 1000 / 265;
const LINKS = {
  "the vendor's bridge": {},
  'direct I2C': { transport: 'i2c' },
  'our sketch': { firmware: 'model' },
};

/** What a tracker makes of these indices, one frame apart, after it has followed the board up to the first. */
function stepsFor(...indices) {
  const tracker = new FrameTracker();
  const accept = (index, i) => tracker.accept({ address: 8, index, raw: 355, time: 1000 + i * PERIOD });
  for (let i = -200; i < 0; i++) accept((indices[0] + i) & 0xffff, i);
  return indices
    .flatMap(accept)
    .map(({ sample, missed, restart }) => (restart ? 'restart' : sample.index + missed / 10));
}

/** Runs a test on one board at address 8, whose `force.counts` it may set. */
function onBoard(link, options, test) {
  const force = { counts: 0 };
  const boards = [{ address: 8, firmwareRevision: 2, tornShare: 1, load: () => force.counts, ...options }];
  return onVirtualBus({ ...link, boards }, async (bus) => {
    // Its ramp is over by then, as it is on any board with a high index.
    await bus.pass(60);
    return test(bus, force);
  });
}

async function ramp(bus, force, to, perMs) {
  while (force.counts !== to) {
    force.counts += Math.max(-4 * perMs, Math.min(4 * perMs, to - force.counts));
    await bus.pass(4);
  }
}

const flagsIn = (frames) => frames.filter(({ restart, zeroed }) => restart || zeroed);

describe('a torn index', () => {
  it('is mended, and a real restart is still seen', () => {
    assert.deepEqual(stepsFor(254, 255, 0, 257), [254, 255, 256, 257]);
    assert.deepEqual(stepsFor(255, 0, 256, 257), [255, 256, 257]);
    assert.deepEqual(stepsFor(65_535, 65_280, 1), [65_535, 0, 1]);
    assert.deepEqual(stepsFor(254, 255, 0, 1), [254, 255, 'restart', 1]);
  });

  it('costs no frame and no count at any rate, wherever the gaps fall', () => {
    const gap = fc.oneof({ weight: 9, arbitrary: fc.integer({ min: 1, max: 3 }) }, fc.constantFrom(255, 256, 257, 512));
    const reads = fc.array(fc.tuple(gap, fc.boolean()), { minLength: 20, maxLength: 60 });
    check(
      fc.property(fc.constantFrom(140, 265, 3900), fc.nat(255), fc.nat(3), reads, (rate, page, before, reads) => {
        const tracker = new FrameTracker();
        const start = 256 * (page + 2) - before;
        const made = [...Array.from({ length: 400 }, (_, i) => [start - 400 + i, true])];
        for (const [step, isTorn] of [...reads, [1, false], [1, false]]) made.push([made.at(-1)[0] + step, isTorn]);
        const steps = made.flatMap(([frame, isTorn]) =>
          tracker.accept({
            address: 8,
            index: isTorn ? torn(frame) : frame & 0xffff,
            raw: 255,
            time: (1000 * frame) / rate,
          }),
        );
        assert.deepEqual(
          steps.map(({ sample, missed, restart }) => [sample.index, missed, restart]),
          made.map(([frame], i) => [frame & 0xffff, i && frame - made[i - 1][0] - 1, false]),
        );
      }),
    );
  });
});

describe('the second zero after a restart', () => {
  function flagged(outputAt) {
    const tracker = new FrameTracker();
    const accept = (index, i, raw) => tracker.accept({ address: 8, index, raw, time: i * PERIOD });
    for (let i = 0; i < 100; i++) accept(5000 + i, i, 255);
    return Array.from({ length: 200 }, (_, index) =>
      outputAt(index) ? accept(index, 100 + index, outputAt(index)) : [],
    )
      .flat()
      .flatMap(({ sample, zeroed }) => (zeroed ? [sample.index] : []));
  }

  it('is flagged under a load, also beside a false zero, and in a gap', () => {
    assert.deepEqual(
      flagged(() => 255),
      [],
    );
    assert.deepEqual(
      flagged((index) => (index > 50 && index < 102 && index !== 100 ? 400 : 255)),
      [102],
    );
    assert.deepEqual(
      flagged((index) => (index > 50 && index < 150 ? undefined : 255)),
      [150],
    );
  });
});

describe('the flag of a write', () => {
  it('passes over a frame from before it that was still waiting', () => {
    const channel = new Channel(8, { toEpoch: (time) => time });
    const frames = [];
    channel.listeners.set(new Cursor(channel), { frame: ({ index, zeroed }) => frames.push([index, zeroed]) });
    const deliver = (index, frame) => channel.deliver({ address: 8, index, raw: 255, time: frame * PERIOD });
    deliver(511, 511);
    deliver(256, 512);
    channel.writes++;
    deliver(540, 540);
    assert.deepEqual(frames, [
      [511, undefined],
      [512, undefined],
      [540, true],
    ]);
  });
});

describe('a wrapped output', () => {
  const passed = (...outputs) => {
    const watch = new WrapWatch();
    return outputs.map((raw, i) => watch.add(i, raw, i * PERIOD));
  };

  it('is not seen in a quick release from below the top, or in a flipped bit', () => {
    for (const outputs of [
      [1255, 1255, 755, 505, 380],
      [1022, 1022, 538, 296],
      [255, 1279, 255, 255],
    ])
      assert.deepEqual(passed(...outputs), outputs);
  });

  it('is seen when a sudden push takes it there from a plateau', () => {
    for (const landing of [4, 629]) assert.deepEqual(passed(1255, 1255, landing, 400), [1255, 1255, 1255, 1255]);
  });

  it('is held however long the load stays, and let go after a second at rest', () => {
    const outputs = passed(1290, 1300, 655, ...Array(3000).fill(560), ...Array(300).fill(260));
    assert.deepEqual([...new Set(outputs.slice(1, 3260))], [1300]);
    assert.equal(outputs.at(-1), 260);
  });
});

for (const [name, link] of Object.entries(LINKS)) {
  describe(`a board with any habits, behind ${name}`, () => {
    const withAnyHabits = (test, runs = 4) =>
      check(
        fc.asyncProperty(anyHabits, (habits) => onBoard(link, { habits, firstIndex: 65_000 }, test)),
        runs,
      );

    it('gives every frame, and keeps a tare, across torn indices and an outage', () =>
      withAnyHabits(async (bus, force) => {
        const frames = bus.listen(8);
        await bus.pass(900);
        force.counts = 100;
        const from = frames.length;
        await bus.pass(1100);
        assert.equal(missedIn(frames.slice(from)), 0);
        bus.boards[0].connected = false;
        await bus.pass(8000);
        bus.boards[0].connected = true;
        await bus.pass(1500);
        assert.ok(Math.abs(frames[0].index + assertAccounted(frames) - 1 - bus.boards[0].framesMade()) <= 4);
        assert.deepEqual(flagsIn(frames), []);

        const converter = new Converter({ fsr: 10 }, () => undefined);
        const forces = frames.slice(from + 20).map((frame, i) => {
          if (i === 0) converter.setTare('', true);
          return converter.convert('a', { payload: frame.counts, frame }).payload;
        });
        assert.deepEqual([...new Set(forces.slice(-200))], [0]);
      }));

    it('shows a power cycle as one restart, without the ramp, and says when a load became its zero', () =>
      withAnyHabits(async (bus, force) => {
        const frames = bus.listen(8);
        await bus.pass(1000);
        bus.boards[0].powerOn();
        await bus.pass(200);
        assert.deepEqual(
          flagsIn(frames).map(({ restart }) => restart),
          [true],
        );
        assert.ok(frames.every(({ range }) => range === 'valid'));
        force.counts = 100;
        await bus.pass(1000);
        const { zeroing } = bus.boards[0].habits;
        assert.deepEqual(
          flagsIn(frames).map(({ zeroed }) => zeroed),
          zeroing ? [undefined, true] : [undefined],
        );
        assert.ok(Math.abs(frames.at(-1).counts - (zeroing ? 0 : 100)) <= 1);
      }));

    it('is written and tared, and streams on from its new zero', () =>
      withAnyHabits(async (bus, force) => {
        const frames = bus.listen(8);
        await bus.pass(900);
        assert.equal((await bus.write(8, { accumulator: 5 })).accumulator, 5);
        await bus.pass(900);
        force.counts = 80;
        await bus.pass(100);
        await bus.write(8, undefined, true);
        await bus.pass(1000);
        assert.deepEqual(
          flagsIn(frames).map(({ zeroed }) => zeroed),
          [true, true],
        );
        const since = frames.slice(frames.indexOf(flagsIn(frames)[1]));
        assert.ok(since.length > 130 && since.every(({ counts }) => Math.abs(counts) <= 5));
        assert.deepEqual([bus.failures, bus.boards[0].writes.length], [[], 2]);
      }));

    it('is saturated for as long as an overload lasts, and is told to raise its scaling', () =>
      withAnyHabits(async (bus, force) => {
        const frames = bus.listen(8);
        await bus.pass(900);
        await ramp(bus, force, 1000, 5);
        await bus.pass(50);
        const from = frames.length;
        for (const counts of [1000, 1600]) {
          await ramp(bus, force, counts, 5);
          await bus.pass(counts === 1000 ? 2100 : 100);
          await assert.rejects(
            bus.run({ action: 'suggestScaling', address: 8, load: 10, fsr: 10 }),
            /Raise the scaling/,
          );
        }
        await ramp(bus, force, 900, 5);
        assert.deepEqual([...new Set(frames.slice(from).map(({ range }) => range))], ['saturated']);
        assert.equal(frames[from].raw, bus.boards[0].habits.wraps ? 1255 : 1022);
        await ramp(bus, force, 0, 5);
        await bus.pass(50);
        assert.deepEqual([frames.at(-1).range, bus.failures], ['valid', []]);
      }, 3));

    it('gives the true index to a read on request', () =>
      onBoard(link, { habits: REAL_HABITS }, async (bus) => {
        await bus.run({ action: 'frame', address: 8 });
        const [board] = bus.boards;
        for (let ahead = 0; ahead < 3; ahead++) {
          await bus.pass(100);
          board.firstIndex += 1024 - ahead - board.framesMade();
          const { index } = await bus.run({ action: 'frame', address: 8 });
          assert.ok(Math.abs(index - 1024) < 4, `${index}`);
        }
      }));
  });
}

describe('a board that serves no bare reads, on direct I2C', () => {
  const board = { habits: REAL_HABITS, bareReads: false };

  it('is asked for each frame', () =>
    onBoard(LINKS['direct I2C'], board, async (bus) => {
      const frames = bus.listen(8);
      await bus.pass(2000);
      assert.ok(frames.length > 480);
      assert.equal(missedIn(frames.slice(10)), 0);
    }));

  it('never answers a request with an old frame', () =>
    onBoard(LINKS['direct I2C'], { ...board, habits: {} }, async (bus, force) => {
      for (force.counts = 0; force.counts < 500; force.counts += 100)
        assert.equal((await bus.run({ action: 'frame', address: 8 })).raw, 255 + force.counts);
    }));
});
