/** What our sketch must do. It runs on the model in npm test, and on the compiled sketch in the system tests. */
const { describeDriver } = require('./driver');
const { describeFullLine, describeHabits } = require('./habits');
const { describeProtocol } = require('./protocol');
const { describeTargets } = require('./targets');

/**
 * How many boards each back end carries on an UNO. `loads` are [boards, their rate, I2C speed, their kind], and
 * `scans` are [boards at 140 Hz, I2C speed, frames that a scan may cost].
 */
const CAPACITIES = {
  registers: {
    loads: [
      [16, 265, 400, 'torn'],
      [12, 265, 400, 'stretching'],
      [10, 265, 400, 'real'],
      [4, 265, 100, 'stretching'],
      [16, 140, 400],
      [22, 140, 400],
      [7, 140, 100],
      [8, 140, 100],
      [5, 200, 100],
    ],
    // Seven leave less time between two frames than a step of a settings read takes at 100 kHz.
    scans: [
      [1, 100, 0],
      [6, 100, 0],
      [7, 100, 14],
      [16, 400, 0],
    ],
    slow: 8,
    fast: 16,
    overloads: { line: 40, bus: 12 },
  },
  wire: {
    loads: [
      [7, 265, 400, 'torn'],
      [5, 265, 400, 'stretching'],
      [3, 265, 100, 'stretching'],
      [10, 140, 400],
      [6, 140, 100],
    ],
    scans: [
      [1, 100, 0],
      [4, 100, 0],
      [10, 400, 0],
    ],
    slow: 6,
    fast: 7,
    overloads: { line: 24, bus: 12 },
  },
};

/** `firmware` gives `'model'`, or the path of a hex file. Each target is held for `seconds` on the sketch's clock. */
function describeSketch(firmware, seconds, backEnd = 'registers') {
  const capacity = CAPACITIES[backEnd];
  describe('on its serial pins', () => describeProtocol(firmware));
  describe('behind the driver', () => describeDriver(firmware, capacity));
  describe('with real boards', () => describeHabits(firmware));
  describe('under load', () => {
    describeTargets(firmware, seconds, capacity);
    describeFullLine(firmware, capacity.fast);
  });
}

module.exports = { describeSketch };
