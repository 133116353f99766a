const assert = require('node:assert/strict');
const { monotonic } = require('../../../dist/src/time');
const { carry, onStreamingBus, pullOne, withNoise } = require('./trials');

function assertTrue({ wrong, miscounted }) {
  assert.deepEqual({ wrong, miscounted }, { wrong: 0, miscounted: 0 });
}

function describeTargets(firmware, seconds, { loads, slow, fast, overloads }) {
  for (const [count, rate, i2cSpeed, kind = 'plain', target = 99.99] of [...loads, [1, 1000, 400, 'plain', 99.9]]) {
    it(`carries ${target}% of the frames of ${count} ${kind} boards at ${rate} Hz, with I2C at ${i2cSpeed} kHz`, async () => {
      const result = await carry({ firmware: firmware(), count, rate, i2cSpeed, kind }, seconds);
      assert.ok(result.worst >= target && result.fewest >= 0.99 * rate * seconds, JSON.stringify(result));
      assertTrue(result);
    });
  }

  for (const [what, count, i2cSpeed] of [
    ['serial line', overloads.line, 400],
    ['I2C bus', overloads.bus, 100],
  ]) {
    it(`shares the loss on a full ${what} evenly, and counts it`, async () => {
      const result = await carry({ firmware: firmware(), count, i2cSpeed }, 4);
      assert.ok(result.best < 90 && result.worst > 50 && result.best - result.worst < 2, JSON.stringify(result));
      assertTrue(result);
    });
  }

  it('loses no frame of three over 40 ms of delay each way', async () => {
    const result = await carry({ firmware: firmware(), count: 3, latency: 80 }, seconds);
    assert.ok(result.lost === 0 && result.fewest > 138 * seconds, JSON.stringify(result));
  });

  // These fill a bus at 100 kHz, so reading the settings of the one that returns can cost each other board a frame.
  for (const [i2cSpeed, lostToReturn] of [
    [100, 7],
    [400, 0],
  ]) {
    it(`reports one of ${slow} that is pulled, and costs the others nothing, at ${i2cSpeed} kHz`, async () => {
      const { away, back, failures, pulled } = await pullOne({ firmware: firmware(), count: slow, i2cSpeed }, 3);
      assert.ok(away.lost === 0 && away.fewest > 420 && back.lost <= lostToReturn, JSON.stringify({ away, back }));
      assert.deepEqual(
        failures.map(({ code, address }) => [code, address]),
        [['SENSOR_ABSENT', 11]],
      );
      assert.ok(Math.abs(pulled.made - pulled.delivered - 3.1 * 140) < 15, JSON.stringify(pulled));
      [pulled, away, back].forEach(assertTrue);
    });
  }

  for (const [count, i2cSpeed, chance, rate = 140] of [
    [3, 100, 1e-4],
    [fast, 400, 1e-4, 265],
    [3, 100, 5e-4],
  ]) {
    it(`gives no wrong reading, write or count from ${count} with one bit in ${Math.round(1 / chance)} flipped`, async () => {
      const result = await withNoise({ firmware: firmware(), count, i2cSpeed, chance, rate }, 15);
      const { writes, flips, errors, failures, lost } = result;
      assertTrue(result);
      assert.deepEqual([writes.wrong, writes.done, failures], [0, writes.asked, []]);
      assert.ok(Math.min(...flips, writes.done) > 3 && errors > 0 && lost > 0, JSON.stringify(result));
    });
  }

  it("passes on 99% of a lone board's frames within 10 ms of their making, stamped with their own spacing", () =>
    onStreamingBus({ firmware: firmware(), count: 1 }, async (bus, [frames], [board]) => {
      const [delays, offsets] = [[], []];
      const epoch = Date.now() - monotonic();
      const startedAt = bus.boards[0].poweredAt;
      frames.push = ({ index, timestamp }) => {
        const madeAt = startedAt + (1000 * ((index - board.firstIndex) & 0xffff)) / board.rate;
        delays.push(monotonic() - madeAt);
        offsets.push(timestamp - epoch - madeAt);
      };
      await bus.pass(1000 * seconds);
      assert.ok(delays.sort((a, b) => a - b)[Math.floor(0.99 * delays.length)] < 10, `${delays.at(-1)} ms`);
      assert.ok(
        Math.min(...offsets) > 0 && Math.max(...offsets) < 10,
        `${Math.min(...offsets)} to ${Math.max(...offsets)} ms late`,
      );
      const jitter = Math.max(...offsets.slice(1).map((offset, i) => Math.abs(offset - offsets[i])));
      assert.ok(jitter < 3.5, `${jitter} ms`);
    }));
}

module.exports = { describeTargets };
