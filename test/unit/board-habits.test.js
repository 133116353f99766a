const assert = require('node:assert/strict');
const { SimulatedBoard } = require('../../dist/src/simulator/board');
const { REAL_HABITS } = require('../../dist/src/simulator/habits');
const { I2cWire } = require('../../dist/src/simulator/i2c-wire');

const PERIOD = 1000 / 265;
const STEADY = { ...REAL_HABITS, slowsWhenPolled: false };

function wireOf(options, count = 1) {
  return new I2cWire(
    Array.from(
      { length: count },
      (_, i) => new SimulatedBoard({ address: 8 + i, startedAt: 0, habits: STEADY, ...options }),
    ),
  );
}

/** One word of each frame from `first` on: 0 is the index, and 4 the output. */
function words(wire, offset, first, count) {
  return Array.from({ length: count }, (_, i) => wire.read(8, 6, (first + i + 0.5) * PERIOD).readUInt16BE(offset));
}

/** The outputs of frames 200 on, where the load begins. */
function outputsUnder(load, count, options) {
  const wire = wireOf({ load: (_seconds, frame) => (frame < 200 ? 0 : load(frame - 200)), ...options });
  wire.read(8, 6, 0);
  return words(wire, 4, 200, count);
}

describe("a simulated board with its firmware's habits", () => {
  it('makes 265 frames a second, 140 with accumulator 5, and 3,900 with 0', () => {
    const rates = [4, 5, 0].map((accumulator) => {
      const wire = wireOf();
      wire.write(8, Buffer.of(2, 5, 1, accumulator, 255), 0);
      return Math.round((wire.boards[0].framesMade(11_000) - wire.boards[0].framesMade(1000)) / 10);
    });
    assert.deepEqual(rates, [265, 140, 3900]);
  });

  it('slows to 243 when it is polled without pause', () => {
    const wire = wireOf({ habits: REAL_HABITS });
    for (let now = 0; now < 4000; now += wire.duration(6)) wire.read(8, 6, now);
    assert.equal(Math.round(wire.boards[0].framesMade(4000) / 4), 243);
  });

  it('shows a step as 50, 75, 88, 94 and 97%', () => {
    const shares = outputsUnder(() => 700, 5).map((raw) => Math.round((raw - 255) / 7));
    assert.deepEqual(shares, [50, 75, 88, 94, 97]);
  });

  it('stops at 1022 when calibrated, and otherwise wraps after about 1310', () => {
    const climb = (frame) => frame;
    assert.equal(Math.max(...outputsUnder(climb, 1200, { calibrated: true })), 1022);
    const outputs = outputsUnder(climb, 1200);
    const top = Math.max(...outputs);
    assert.ok(top > 1305 && top <= 1310, `${top}`);
    assert.ok(Math.min(...outputs.slice(outputs.indexOf(top))) < 20);
  });

  it('tears its index at a rollover', () => {
    assert.deepEqual(words(wireOf({ tornShare: 1 }), 0, 254, 4), [254, 255, 0, 257]);
    assert.deepEqual(words(wireOf({ tornShare: 1, firstIndex: 65_535 }), 0, 0, 3), [65_535, 65_280, 1]);
  });

  it('ramps up, and takes its zero again at frame 102 and after its first read', () => {
    assert.deepEqual(words(wireOf(), 4, 0, 4), [0, 192, 224, 240]);
    const early = wireOf({ load: (_seconds, frame) => (frame < 50 ? 0 : 200) });
    early.read(8, 6, 0);
    assert.deepEqual(words(early, 4, 101, 3), [455, 355, 305]);
    const unread = wireOf({ load: (_seconds, frame) => (frame < 150 ? 0 : 200) });
    assert.deepEqual(words(unread, 4, 300, 3), [455, 355, 305]);
  });

  it('holds the whole bus for 23 to 50 ms after a write, and starts its index again', () => {
    const wire = wireOf({}, 2);
    wire.write(8, Buffer.of(2, 1, 1, 7, 255), 5000);
    assert.equal(wire.read(9, 6, 5022), undefined);
    assert.ok(wire.read(8, 6, 5050).readUInt16BE(0) < 8);
    assert.ok(wire.read(9, 6, 5050).readUInt16BE(0) > 1300);
  });

  it('hangs on a write that is cut short, until it is switched off and on', () => {
    const wire = wireOf({}, 2);
    wire.write(8, Buffer.of(2, 10, 2, 0), 0);
    assert.equal(wire.acknowledges(9, 60_000), false);
    wire.boards[0].powerOn(60_000);
    assert.ok(wire.acknowledges(8, 60_001) && wire.acknowledges(9, 60_001));
  });

  it('repeats its last request after a probe', () => {
    const wire = wireOf();
    wire.write(8, Buffer.of(1, 0, 6, 255), 1000);
    const page = wire.read(8, 6, 1000);
    assert.notDeepEqual(wire.read(8, 6, 1001), page);
    wire.write(8, Buffer.of(), 1002);
    assert.deepEqual(wire.read(8, 6, 1003), page);
  });

  for (const [speed, boards, share] of [
    [100, 5, 1],
    [100, 6, 0.88],
    [100, 8, 0.65],
    [400, 14, 1],
    [400, 16, 0.97],
  ]) {
    it(`stretches the clock, so that ${speed} kHz has time for ${100 * share}% of the frames of ${boards}`, () => {
      const wire = Object.assign(wireOf({}, boards), { speed });
      let reads = 0;
      for (let now = 0; now < 1000; now += wire.duration(6) + wire.stretch()) reads++;
      assert.ok(Math.abs(Math.min(1, reads / boards / 265) - share) < 0.025, `${reads} reads`);
    });
  }
});
