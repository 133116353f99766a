/** Our sketch with boards as their firmware really behaves. */
const assert = require('node:assert/strict');
const { REAL_HABITS } = require('../../../dist/src/simulator/habits');
const { missedIn } = require('../frames');
const { onVirtualBus } = require('../virtual-bus');
const { carry, measure, onStreamingBus } = require('./trials');

function assertWhole({ lost, wrong, miscounted, fewest }, least) {
  assert.deepEqual({ lost, wrong, miscounted }, { lost: 0, wrong: 0, miscounted: 0 });
  assert.ok(fewest > least, `${fewest} frames`);
}

function describeHabits(firmware) {
  it('carries an output above 1023 as saturated', () =>
    onStreamingBus({ firmware: firmware(), count: 1, board: { raw: 1255 } }, (bus, [frames]) => {
      assert.ok(frames.length > 190 && frames.every(({ raw, range }) => raw === 1255 && range === 'saturated'));
      assert.deepEqual([missedIn(frames), bus.failures, bus.health.errors], [0, [], 0]);
    }));

  it('has a write confirmed after which the board holds SCL, and does not clear the bus', () => {
    const boards = [{ address: 8, habits: { holdsClockAtWrite: true } }, { address: 9 }];
    return onVirtualBus({ firmware: firmware(), boards }, async (bus) => {
      const neighbour = bus.listen(9);
      await bus.pass(300);
      assert.equal((await bus.write(8, { scaling: 200 })).scaling, 200);
      await bus.pass(1200);
      assert.deepEqual([bus.boards[0].writes.length, bus.failures, bus.health.errors], [1, [], 0]);
      assert.ok(missedIn(neighbour) >= 6 && missedIn(neighbour) <= 8, `${missedIn(neighbour)} missed in 50 ms`);
    });
  });

  it('writes a board with every habit, and streams from it again', () =>
    onVirtualBus({ firmware: firmware(), boards: [{ habits: REAL_HABITS, firmwareRevision: 2 }] }, async (bus) => {
      const frames = bus.listen(4);
      await bus.pass(600);
      assert.equal((await bus.write(4, { scaling: 200 })).scaling, 200);
      const before = frames.length;
      await bus.pass(1200);
      assert.ok(frames.length > before + 200);
      assert.deepEqual([bus.boards[0].writes.length, bus.failures], [1, []]);
    }));

  it('asks a board that repeats its last answer to a bare read, also one whose settings are read meanwhile', () =>
    onVirtualBus({ firmware: firmware(), boards: [{ address: 8, bareReads: false }] }, async (bus) => {
      const frames = bus.listen(8);
      for (let i = 0; i < 10; i++) await bus.run({ action: 'scan', from: 8, to: 8 });
      const before = frames.length;
      await bus.pass(1000);
      assert.ok(frames.length > before + 135 && missedIn(frames) === 0, `${frames.length - before} frames`);
      assert.deepEqual(bus.failures, []);
    }));

  for (const [what, answer] of [
    ['other registers', (bytes) => void bytes.set([0x30, 0x39, 1, 2, 1, 44])],
    ['FF', (bytes) => void bytes.fill(0xff)],
    ['a refusal', () => 'nack'],
  ]) {
    it(`asks a board that answers a bare read with ${what}, and passes none of that on`, () =>
      onVirtualBus({ firmware: firmware(), boards: [{ address: 8, raw: 400 }] }, async (bus) => {
        let asked = false;
        bus.wire.fault = ({ kind, bytes }) => {
          const isBare = kind === 'read' && !asked;
          asked = kind === 'write';
          return isBare ? answer(bytes) : undefined;
        };
        const frames = bus.listen(8);
        await bus.pass(1200);
        assert.ok(frames.length > 150 && frames.every(({ raw }) => raw === 400), `${frames.length} frames`);
        assert.deepEqual([missedIn(frames), bus.failures, bus.health.errors], [0, [], 0]);
      }));
  }

  it('misses nothing at a torn index', async () =>
    assertWhole(
      await carry({ firmware: firmware(), count: 3, rate: 265, kind: 'torn', board: { tornShare: 1 } }, 2),
      520,
    ));
}

/** `count` boards at 265 Hz keep the serial line behind, so that their records are steps. */
function describeFullLine(firmware, count) {
  it(`carries ${count} at 265 Hz whatever their outputs: steady on an escaped byte, or leaping past 1023`, () =>
    onStreamingBus({ firmware: firmware(), count, rate: 265, i2cSpeed: 400 }, async (bus, streams, boards) => {
      for (const outputs of [[0x1c0], [0x1db], [1200, 1024, 255, 300]]) {
        for (const board of bus.boards) {
          const get = () => outputs[board.registers.readUInt16BE(128) % outputs.length];
          Object.defineProperty(board, 'raw', { get });
        }
        await bus.pass(50);
        assertWhole(await measure({ bus, streams, boards }, () => bus.pass(500)), 150);
      }
    }));
}

module.exports = { describeFullLine, describeHabits };
