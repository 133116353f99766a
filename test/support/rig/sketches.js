/** The two forms of our sketch: the simulator's model, and the compiled sketch on an emulated UNO. */
const path = require('node:path');
const { SketchPort } = require('../../../dist/src/simulator/sketch/port');
const { SimulatedSketch } = require('../../../dist/src/simulator/sketch/sketch');
const { monotonic } = require('../../../dist/src/time');
const { buildFirmware } = require('../../../scripts/build-firmware');
const { scratch } = require('../scratch');

const RELEASED = path.join(__dirname, '../../fixtures/0.1.0-607f59d/firmware/SingleTactBridge');

/** Gives the path of a hex file. It is built on first use, outside dist/, which every build empties. */
function onDemand(board, sketch) {
  let hex;
  return () => (hex ??= buildFirmware(board, scratch(), sketch).hex);
}

const compiled = onDemand('uno');
const compiledOnWire = onDemand('uno-wire');
const released = onDemand('uno', RELEASED);

/**
 * An Arduino with our sketch: `'model'`, or the path of a hex file. If it has more than `mostCatchUp` ms to make up,
 * its clock and that of its boards fall behind the host's, so figures are taken on `now`.
 */
class Arduino {
  /** Fault switches, as the stock bridge has them. */
  deaf = false;
  garbleRequest;
  garbleReply;
  lag = 0;

  constructor(wire, firmware, mostCatchUp = Infinity) {
    this.mostCatchUp = mostCatchUp;
    this.now = monotonic();
    this.boot = () =>
      firmware === 'model' ? new SimulatedSketch(wire, this.now) : new (require('./uno').Uno)(wire, firmware, this.now);
    this.reset();
  }

  get idle() {
    return this.sketch.idle;
  }

  reset() {
    this.sketch = this.boot();
  }

  receive(bytes, now) {
    if (this.idle) this.runUntil(now);
    if (!this.deaf)
      this.sketch.receive(this.garbleRequest?.(bytes) ?? bytes, Math.min(now - this.lag, this.now + this.mostCatchUp));
  }

  runUntil(now) {
    if (!this.idle) this.lag = Math.max(this.lag, now - this.now - this.mostCatchUp);
    this.now = now - this.lag;
    const bytes = this.sketch.runUntil(this.now);
    return this.garbleReply?.(bytes) ?? bytes;
  }

  /** A port to it. `latency` is a round trip in milliseconds, on top of the UNO's own USB chip. */
  connect(emit, latency = 0) {
    const delayed = (pass) => (latency < 2 ? pass : (bytes) => setTimeout(pass, latency / 2, bytes));
    const port = new SketchPort(this, delayed(emit));
    return { now: monotonic, write: delayed((bytes) => port.write(bytes)), close: () => port.close() };
  }
}

module.exports = { Arduino, compiled, compiledOnWire, released };
