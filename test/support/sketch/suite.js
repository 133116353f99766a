/** What our sketch must do. It runs on the model in npm test, and on the compiled sketch in the system tests. */
const { describeDriver } = require('./driver');
const { describeProtocol } = require('./protocol');
const { describeTargets } = require('./targets');

/** `firmware` gives `'model'`, or the path of a hex file. Each target is held for `seconds` on the sketch's clock. */
function describeSketch(firmware, seconds) {
  describe('on its serial pins', () => describeProtocol(firmware));
  describe('behind the driver', () => describeDriver(firmware));
  describe('under load', () => describeTargets(firmware, seconds));
}

module.exports = { describeSketch };
