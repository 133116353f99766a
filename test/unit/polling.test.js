const assert = require('node:assert/strict');
const { assertAccounted, missedIn } = require('../support/frames');
const { check, fc } = require('../support/property');
const { onVirtualBus } = require('../support/virtual-bus');

/** Each board has an output of its own, so a neighbour's bytes would show. */
const boardsAt = (...addresses) =>
  addresses.map((address) => ({ address, raw: 300 + address, firstIndex: 65_000 + address }));
const codes = (bus) => bus.failures.map(({ code, address }) => [code, address]);
const assertOwn = (frames) => assert.deepEqual([...new Set(frames.map(({ raw, address }) => raw - address))], [300]);

describe('polling, under a fake clock', () => {
  for (const transport of ['bridge', 'i2c']) {
    describe(`over ${transport}`, () => {
      it('delivers every frame of three boards, across the wrap of the index', () =>
        onVirtualBus({ transport, boards: boardsAt(8, 9, 10) }, async (bus) => {
          const streams = [8, 9, 10].map((address) => bus.listen(address));
          await bus.pass(6000);
          streams.forEach((frames, i) => {
            assertOwn(frames);
            assert.equal(missedIn(frames.slice(10)), 0);
            assert.ok(Math.abs(frames[0].index + assertAccounted(frames) - 1 - bus.boards[i].framesMade()) <= 2);
          });
        }));

      it('gives no frame and one error for an absent address', () =>
        onVirtualBus({ transport, boards: boardsAt(8) }, async (bus) => {
          const [present, absent] = [bus.listen(8), bus.listen(32)];
          await bus.pass(30_000);
          assert.deepEqual(absent, []);
          assert.deepEqual(codes(bus), [['SENSOR_ABSENT', 32]]);
          assert.ok(present.length > 0.9 * 30 * 140, `${present.length} frames`);
        }));

      it('loses a pulled sensor at any moment without a wrong frame, and has it back within 5 s', () =>
        check(
          fc.asyncProperty(fc.nat(2000), fc.boolean(), (delay, lostPower) =>
            onVirtualBus({ transport, boards: boardsAt(8, 9, 10) }, async (bus) => {
              const [first, pulled, last] = [8, 9, 10].map((address) => bus.listen(address));
              await bus.pass(4500 + delay / 7);
              bus.boards[1].connected = false;
              await bus.pass(20);
              const count = pulled.length;
              await bus.pass(4000 + delay);
              assert.equal(pulled.length, count);
              assert.deepEqual(codes(bus), [['SENSOR_ABSENT', 9]]);

              bus.boards[1].connected = true;
              if (lostPower) bus.boards[1].powerOn();
              for (let waited = 0; pulled.length === count; waited += 100) {
                assert.ok(waited < 5000);
                await bus.pass(100);
              }
              if (lostPower) assert.deepEqual([pulled[count].restart, pulled[count].missed], [true, 0]);
              else assertAccounted(pulled);
              [first, pulled, last].forEach(assertOwn);
              for (const frames of [first, last]) assert.ok(frames.length >= 0.9 * assertAccounted(frames));
            }),
          ),
          12,
        ));

      it('polls nothing while nobody listens', () =>
        onVirtualBus({ transport, boards: boardsAt(8) }, async (bus) => {
          bus.listen(8);
          await bus.pass(500);
          bus.engine.listen(8, false);
          await bus.pass(50);
          const { reads } = bus.wire;
          await bus.pass(10_000);
          assert.equal(bus.wire.reads, reads);
        }));

      for (const rate of [20, 140, 300]) {
        it(`paces itself to a board at ${rate} Hz`, () =>
          onVirtualBus({ transport, boards: [{ address: 8, rate }] }, async (bus) => {
            const frames = bus.listen(8);
            await bus.pass(2000);
            const [from, { reads }] = [frames.length, bus.wire];
            await bus.pass(5000);
            assert.equal(missedIn(frames.slice(from)), 0);
            assert.ok(bus.wire.reads - reads < 3.2 * 5 * rate, `${bus.wire.reads - reads} reads`);
          }));
      }

      it('streams a lone board from address 4 at once, and stops when others show up', () =>
        onVirtualBus({ transport, boards: boardsAt(8, 9) }, async (bus) => {
          bus.boards[1].connected = false;
          const frames = bus.listen(4);
          await bus.pass(200);
          assert.ok(frames.length > 10);
          bus.boards[1].connected = true;
          bus.listen(9);
          await bus.pass(300);
          const count = frames.length;
          await bus.pass(5000);
          assert.equal(frames.length, count);
          assert.deepEqual([...new Set(codes(bus).map(String))], ['SHARED_ADDRESS,4']);
        }));

      it('reports a board whose frames stop changing', () =>
        onVirtualBus({ transport, boards: [{ address: 8, rate: 1e-6, firstIndex: 5 }] }, async (bus) => {
          const frames = bus.listen(8);
          await bus.pass(10_000);
          assert.equal(frames.length, 1);
          assert.deepEqual(codes(bus), [['SENSOR_ABSENT', 8]]);
        }));
    });
  }

  describe('of a bridge', () => {
    it('shares an overloaded wire evenly, with missed exact', () =>
      onVirtualBus({ boards: boardsAt(8, 9, 10, 11, 12, 13) }, async (bus) => {
        const streams = bus.boards.map(({ address }) => bus.listen(address));
        await bus.pass(5000);
        streams.forEach(assertAccounted);
        for (const frames of streams)
          assert.ok(Math.abs(frames.length - (5 * 500) / 6) < 15, `${frames.length} frames`);
      }));

    it('reads two boards at 265 Hz in turn, so that no read is wasted', () =>
      onVirtualBus({ boards: boardsAt(8, 9).map((board) => ({ ...board, rate: 265 })) }, async (bus) => {
        const streams = [8, 9].map((address) => bus.listen(address));
        await bus.pass(2000);
        for (const frames of streams)
          assert.ok(frames.length > 0.92 * assertAccounted(frames), `${frames.length} frames`);
      }));

    it('falls back to one request at a time if it cannot pipeline', () =>
      onVirtualBus({ boards: boardsAt(8), bridge: { pipelining: false } }, async (bus) => {
        const frames = bus.listen(8);
        await bus.pass(3000);
        const from = frames.length;
        await bus.pass(10_000);
        assert.equal(bus.health.depth, 1);
        assert.ok(frames.length - from > 0.95 * 1400, `${frames.length - from} frames`);
        assertAccounted(frames);
        assert.deepEqual(codes(bus), []);
      }));

    it('keeps timestamps even across the wrap of its clock, and in order after its reset', () =>
      onVirtualBus({ boards: boardsAt(8), bridge: { firstTicks: 2 ** 32 - 10_000 } }, async (bus) => {
        const frames = bus.listen(8);
        await bus.pass(2000);
        assert.ok(
          frames.slice(2).every(({ timestamp }, i) => Math.abs(timestamp - frames[i + 1].timestamp - 7.14) < 4),
        );
        bus.bridge.reset(500);
        await bus.pass(3000);
        assertAccounted(frames);
        assert.ok(Math.abs(frames.at(-1).timestamp - Date.now()) < 15);
      }));

    it('notices silence within 2 s, and says so once however long it lasts', () =>
      onVirtualBus({ boards: boardsAt(8) }, async (bus) => {
        const frames = bus.listen(8);
        await bus.pass(5000);
        bus.bridge.deaf = true;
        await bus.pass(2000);
        assert.deepEqual(codes(bus), [['LINK_LOST', undefined]]);
        await bus.pass(600_000);
        assert.deepEqual(codes(bus), [
          ['LINK_LOST', undefined],
          ['LINK_UNAVAILABLE', undefined],
        ]);
        bus.bridge.deaf = false;
        await bus.pass(3000);
        assert.ok(assertAccounted(frames) > 607 * 140);
      }));

    for (const latency of [40, 150]) {
      it(`tells an absent board from a slow network of ${latency} ms`, () =>
        onVirtualBus({ boards: boardsAt(8), latency }, async (bus) => {
          const [present, absent] = [bus.listen(8), bus.listen(9)];
          await bus.pass(20_000);
          assertOwn(present);
          assertAccounted(present);
          assert.deepEqual(absent, []);
          assert.deepEqual(codes(bus), [['SENSOR_ABSENT', 9]]);
        }));
    }

    it('never gives a wrong frame when bytes are dropped or added in either direction', () => {
      const slip = fc
        .record({
          after: fc.integer({ min: 1, max: 300 }),
          side: fc.constantFrom('garbleRequest', 'garbleReply'),
          at: fc.nat(21),
          drop: fc.nat(3),
          add: fc.uint8Array({ maxLength: 12 }),
        })
        .filter(({ drop, add }) => drop > 0 !== add.length > 0);
      return check(
        fc.asyncProperty(fc.array(slip, { minLength: 1, maxLength: 6 }), (slips) =>
          onVirtualBus({ boards: boardsAt(8, 9) }, async (bus) => {
            const [first, second, absent] = [8, 9, 10].map((address) => bus.listen(address));
            await bus.pass(700);
            for (const { after, side, at, drop, add } of slips) {
              bus.bridge[side] = (bytes) => {
                bus.bridge[side] = undefined;
                return Buffer.concat([bytes.subarray(0, at), add, bytes.subarray(at + drop)]);
              };
              await bus.pass(after);
            }
            await bus.pass(1000);
            assert.deepEqual(absent, []);
            for (const frames of [first, second]) {
              assertOwn(frames);
              assertAccounted(frames);
              assert.ok(Date.now() - frames.at(-1).timestamp < 150);
            }
          }),
        ),
        60,
      );
    });
  });
});
