const assert = require('node:assert/strict');
const { FrameTracker } = require('../../dist/src/acquisition/host/frame-tracker');
const { batchCollector, Intervals, reducingCollector } = require('../../dist/src/acquisition/host/intervals');
const { Outbox } = require('../../dist/src/acquisition/worker/outbox');
const { monotonic } = require('../../dist/src/time');
const { BridgeClock } = require('../../dist/src/transport/bridge-clock');
const { check, fc } = require('../support/property');
const { withFakeClock } = require('../support/virtual-bus');

/** A tracker that has followed a board for 5 s, and a way to read that board at any later time. */
function tracked(rate, first) {
  const tracker = new FrameTracker();
  const made = (time) => first + Math.floor((time * rate) / 1000);
  const read = (time, index = made(time)) => tracker.accept({ address: 8, index: index % 65_536, raw: 255, time });
  for (let time = 0; time <= 5000; time += 5) read(time);
  return { made, read };
}

describe('frame accounting', () => {
  const [rate, first] = [fc.integer({ min: 50, max: 4000 }), fc.nat(65_535)];

  it('delivers or counts every frame once, across wraps and outages of several wraps', () => {
    const gap = fc.oneof(
      { weight: 20, arbitrary: fc.integer({ min: 1, max: 20 }) },
      fc.integer({ min: 20, max: 3000 }),
      fc.integer({ min: 3000, max: 60_000 }),
    );
    check(
      fc.property(rate, first, fc.array(gap, { maxLength: 200, size: 'max' }), (rate, first, gaps) => {
        const { made, read } = tracked(rate, first);
        let time = 5000;
        let counted = made(time);
        for (const gap of gaps) {
          for (const { missed, restart } of read((time += gap))) {
            assert.equal(restart, false);
            counted += missed + 1;
          }
          // An index that may be torn waits for the next.
          if (made(time) % 256 !== 0) assert.equal(counted, made(time));
        }
      }),
    );
  });

  it('counts an outage of 20 minutes, in which the index wraps twice', () => {
    assert.deepEqual(
      tracked(140, 100)
        .read(5000 + 1_200_000)
        .map(({ missed }) => missed),
      [167_999],
    );
  });

  it('reports a power cycle as a restart, never as thousands missed', () => {
    check(
      fc.property(
        fc.integer({ min: 200, max: 64_000 }),
        fc.integer({ min: 10, max: 4000 }),
        fc.nat(500),
        (first, off, sinceOn) => {
          const { read } = tracked(140, first);
          const [time, index] = [5000 + off + sinceOn, Math.floor(sinceOn * 0.14)];
          const steps = [...read(time, index), ...read(time + 7, index + 1)];
          assert.deepEqual(
            steps.map(({ missed, restart }) => [missed, restart]),
            [
              [0, true],
              [0, false],
            ],
          );
        },
      ),
    );
  });

  it('drops a lone frame whose index is damaged', () => {
    check(
      fc.property(fc.integer({ min: 500, max: 60_000 }), (leap) => {
        const { made, read } = tracked(140, 1000);
        assert.deepEqual(read(5008, made(5008) + leap), []);
        assert.deepEqual(
          read(5015).map(({ missed, restart }) => [missed, restart]),
          [[1, false]],
        );
      }),
    );
  });
});

describe("the bridge's clock", () => {
  it('spaces reads by the bridge, across its wrap, and stays with the host after a reset', () => {
    const clock = new BridgeClock();
    const start = clock.timeOf(2 ** 32 - 30, 1000, 1006);
    assert.equal(clock.timeOf(41, 1005, 1050), start + 7.1);
    const afterReset = clock.timeOf(5, 3000, 3006);
    assert.ok(afterReset >= 3000 && afterReset <= 3006);
  });
});

describe('the queue from the acquisition process', () => {
  it('sends the frames of one packet together and at once, and those that follow closely a moment later', () =>
    withFakeClock(async (clock) => {
      const batches = [];
      const outbox = new Outbox((batch) => batches.push(batch.map(({ address }) => address)));
      for (const addresses of [[8, 9, 10], [11], [12]]) {
        for (const address of addresses) outbox.push({ address, index: 0, raw: 255, time: 0 });
        await clock.tickAsync(1);
      }
      assert.deepEqual(
        [batches, clock.countTimers()],
        [
          [
            [8, 9, 10],
            [11, 12],
          ],
          0,
        ],
      );
    }));

  it('lets frames gather for patient listeners, but holds up no event', () =>
    withFakeClock(async (clock) => {
      const sizes = [];
      const outbox = Object.assign(new Outbox((batch) => sizes.push(batch.length)), { patience: 25 });
      for (let index = 0; index < 13; index++) {
        outbox.push({ address: 4, index, raw: 255, time: 0 });
        await clock.tickAsync(5);
      }
      assert.deepEqual(sizes, [1, 4, 5]);
      outbox.push({ type: 'done', id: 1 });
      await clock.tickAsync(0);
      assert.deepEqual([sizes, clock.countTimers()], [[1, 4, 5, 4], 0]);
    }));

  it('drops the oldest frames past its limit, but no event', () =>
    withFakeClock(async (clock) => {
      const received = [];
      const outbox = new Outbox((batch) => received.push(...batch), 100);
      for (let index = 0; index < 1000; index++) {
        outbox.push({ address: 8, index, raw: 255, time: index });
        if (index === 500) outbox.push({ type: 'written', address: 8, aliases: [8] });
        await clock.tickAsync(7);
      }
      const before = received.length;
      outbox.acknowledge(32);
      assert.equal(received[before].type, 'written');
      assert.deepEqual(
        received.slice(before + 1).map(({ index }) => index),
        Array.from({ length: 100 }, (_, i) => 900 + i),
      );
    }));
});

describe('intervals', () => {
  const frames = [
    { counts: 1, missed: 2, restart: true },
    { counts: 600, range: 'over' },
    { counts: 2, missed: 1 },
  ].map((frame, index) => ({ index, missed: 0, range: 'valid', ...frame }));

  for (const [reducer, expected] of Object.entries({ last: 2, mean: 201, min: 1, max: 600 })) {
    it(`reduce by ${reducer}, and keep all that the interval has to tell`, () => {
      const emitted = [];
      const collector = reducingCollector(reducer, (...args) => emitted.push(args));
      frames.forEach(collector.add);
      collector.flush();
      assert.deepEqual(emitted, [[expected, { index: 2, counts: 2, missed: 3, range: 'over', restart: true }, frames]]);
    });
  }

  it("go by the frames' own times when these arrive in a rush, and close when no more come", () =>
    withFakeClock(async (clock) => {
      const sizes = [];
      const intervals = new Intervals(
        100,
        batchCollector((batch) => sizes.push(batch.length)),
      );
      const start = Math.floor(monotonic()) - 250;
      for (let i = 0; i < 25; i++) intervals.add({}, start + 10 * i);
      assert.deepEqual(sizes, [10, 10]);
      await clock.tickAsync(200);
      assert.deepEqual(sizes, [10, 10, 5]);
    }));
});
