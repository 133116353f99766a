const { REAL_FLAWS, Sensor } = require('../../dist/src/simulator/sensor');

const COUNTS_PER_NEWTON = 51.2;

/** Straight lines through [phase, level] corners. */
function through(...corners) {
  return (phase) => {
    const next = corners.findIndex(([at]) => at >= phase);
    const [[from, low], [to, high]] = corners.slice(next - 1);
    return low + ((high - low) * (phase - from)) / (to - from);
  };
}

/** Each goes from 0 to 1 and back while its phase goes from 0 to 1. */
const SHAPES = {
  'half sine': (phase) => Math.sin(Math.PI * phase),
  'sine squared': (phase) => Math.sin(Math.PI * phase) ** 2,
  trapezoid: through([0, 0], [0.02, 1], [0.98, 1], [1, 0]),
  'ramp and release': through([0, 0], [0.995, 1], [1, 0]),
  'snap dome': through([0, 0], [0.3, 0.8], [0.31, 0.45], [0.55, 1], [0.7, 0.4], [0.71, 0.6], [1, 0]),
};

/** Numbers from 0 to 1 that are the same for a seed, and normal ones made of them. */
function randomFrom(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  const uniform = () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
  return { uniform, normal: () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform()) };
}

/**
 * A 10 N sensor under presses of 6 N, which vary in force and length with a standard deviation of 3%. Its frames
 * have 1.5 counts of noise, are stamped up to 2 ms late, and now and then one or two are missing. With `averaged`,
 * each is the mean of the last one and the new reading, as a real board makes it.
 */
class Presser {
  constructor({ shape, length, rate, seed, flawed = false, averaged = false }) {
    Object.assign(this, {
      shape: SHAPES[shape],
      length,
      period: 1000 / rate,
      random: randomFrom(seed),
      time: 1.8e12,
      missed: 0,
      toSkip: 0,
      averaged,
      output: 0,
    });
    this.sensor = new Sensor(flawed ? REAL_FLAWS : {});
  }

  /** Changes the product. */
  as(shape) {
    this.shape = SHAPES[shape];
    return this;
  }

  /** The frames of a rest, a press and a rest. A fault bends the shape, or stretches its length. */
  press({ bend = (shape) => shape, stretch = 1 } = {}) {
    const { uniform, normal } = this.random;
    const peak = 6 * COUNTS_PER_NEWTON * (1 + 0.03 * normal());
    const length = this.length * stretch * (1 + 0.03 * normal());
    const shape = bend(this.shape, length, uniform);
    const frames = [];
    for (let time = -600 - uniform() * this.period; time < length + 200; time += this.period) {
      const force = time > 0 && time < length ? peak * shape(time / length) : 0;
      const frame = this.frameOf(force);
      if (frame) frames.push(frame);
    }
    return frames;
  }

  frameOf(force) {
    const { uniform, normal } = this.random;
    const felt = Math.round(this.sensor.step(force, this.period / 1000) + 1.5 * normal());
    const counts = (this.output = this.averaged ? Math.floor((this.output + felt) / 2) : felt);
    this.time += this.period;
    if (this.missed === 0 && uniform() < 0.01) this.toSkip = uniform() < 0.5 ? 1 : 2;
    if (this.missed < this.toSkip) return void this.missed++;
    const frame = {
      timestamp: this.time + 2 * uniform(),
      value: counts / COUNTS_PER_NEWTON,
      unit: 'N',
      missed: this.missed,
    };
    this.missed = this.toSkip = 0;
    return frame;
  }
}

/** A notch of 30% for 50 ms, anywhere that the force stays above half of its peak. */
function notch(shape, length, uniform) {
  const width = 50 / length;
  let from;
  do from = uniform() * (1 - width);
  while ([0, 0.25, 0.5, 0.75, 1].some((part) => from + part * width === 0 || shape(from + part * width) < 0.5));
  return (phase) => shape(phase) * (phase >= from && phase < from + width ? 0.7 : 1);
}

/** None of them changes the peak by much. */
const FAULTS = {
  notch: { bend: notch },
  'second hump': {
    bend: (shape) => (phase) =>
      Math.max(
        phase < 0.6 ? shape(phase / 0.6) : 0,
        phase > 0.3 && phase < 0.7 ? 0.3 : 0,
        phase > 0.5 ? 0.8 * Math.sin(2 * Math.PI * (phase - 0.5)) : 0,
      ),
  },
  'flat top': { bend: (shape) => (phase) => Math.min(1, 1.25 * shape(phase)) },
  'cut top': { bend: (shape) => (phase) => Math.min(0.85, shape(phase)) },
  long: { stretch: 1.3 },
  short: { stretch: 0.7 },
};

/** The curve that a monitor with a trigger of 1 N takes from a press's frames. */
function curveOf(frames) {
  // Noise on a slow flank can end a press as soon as it began, so this is the one around the peak.
  const top = frames.reduce((best, { value }, i) => (value > frames[best].value ? i : best), 0);
  const rested = frames.findLastIndex(({ value }, i) => i < top && value < 0.9);
  const first = frames.findIndex(({ value }, i) => i > rested && value >= 1);
  const last = frames.findIndex(({ value }, i) => i > top && value < 0.9);
  return frames
    .slice(first, last + 1)
    .map(({ timestamp, value }) => ({ time: timestamp - frames[first].timestamp, value }));
}

module.exports = { curveOf, FAULTS, Presser, randomFrom, SHAPES };
