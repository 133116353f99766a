/** The machine's side of a shift: the true force on flawed sensors, and their boards. */
const { WrapWatch } = require('../../../dist/src/acquisition/worker/wrap-watch');
const { decodeFrame } = require('../../../dist/src/protocol/registers');
const { SimulatedBoard } = require('../../../dist/src/simulator/board');
const { FACTORY_RATE: RATE, REAL_HABITS } = require('../../../dist/src/simulator/habits');
const { REAL_FLAWS, Sensor } = require('../../../dist/src/simulator/sensor');
const { randomFrom } = require('../presses');

const COUNTS_PER_NEWTON = 51.2;
const NOISE_COUNTS = 1.5;

/** One sensor, which carries an equal share of each press. `origin` is the shift's start on the monotonic clock. */
class Probe {
  /** In newtons. */
  shift = 0;
  /** How many mishaps of each kind are going on. */
  broken = { unplugged: 0, 'tail out': 0, dead: 0, 'power cut': 0 };
  nextPart = 0;
  wraps = new WrapWatch();

  constructor(plan, number, origin) {
    Object.assign(this, { plan, origin, address: 8 + number, random: randomFrom(1000 * plan.seed + number) });
    this.sensor = new Sensor(REAL_FLAWS);
    this.felt = 0;
    this.board = new SimulatedBoard({
      address: this.address,
      habits: REAL_HABITS,
      calibrated: this.random.uniform() < 0.7,
      firstIndex: Math.floor(60_000 * this.random.uniform()) + 1000,
      falseZeroEvery: plan.setUp.falseZeroEvery,
      startedAt: origin,
      load: () => this.felt,
    });
  }

  forceAt(time) {
    const { parts, setUp } = this.plan;
    while (parts[this.nextPart]?.end < time) this.nextPart++;
    for (const { at, ms, peak, shape } of parts[this.nextPart]?.hits ?? []) {
      if (time > at && time < at + ms) return (peak * shape((time - at) / ms)) / setUp.sensors;
    }
    return 0;
  }

  change({ kind, by }, step, time) {
    if (kind === 'zero shift') return void (this.shift += step * by);
    const { board, broken } = this;
    broken[kind] += step;
    // Without its tail the output falls to its lower end. A dead sensor reads a constant 0.
    board.raw = broken['tail out'] ? 0 : broken.dead ? 255 : undefined;
    board.connected = !broken.unplugged;
    if (kind !== 'power cut') return;
    if (broken[kind]) board.powerOff();
    else board.powerOn(this.origin + time);
  }

  /** Call it once a frame. Gives the sample that a read would, if the read works. */
  read(time) {
    const { board, address, random } = this;
    const counts = this.sensor.step(this.forceAt(time) * COUNTS_PER_NEWTON, 1 / RATE);
    const noise = NOISE_COUNTS * Math.sqrt(6) * (random.uniform() - random.uniform());
    this.felt = counts + this.shift * COUNTS_PER_NEWTON + noise;
    const now = this.origin + time;
    if (!board.answers(address, now)) return undefined;
    const frame = decodeFrame(board.transmit(6, now));
    if (!frame || random.uniform() < this.plan.setUp.lossRate) return undefined;
    return { address, index: frame.index, raw: this.wraps.add(frame.index, frame.raw, now), time: now };
  }
}

module.exports = { Probe, RATE };
