/** Machines whose good presses differ as real ones do: each stage takes its own time, and friction roughens the force. */
const { randomFrom } = require('./presses');

const PERIOD = 1000 / 265;
const COUNTS_PER_NEWTON = 51.2;

/**
 * `stages` gives one press as straight lines, each [ms, the newtons that it ends at]. `about(x, share)` varies x with
 * that standard deviation. `rough` is the friction's, in newtons at 6 N, and `slips` how often a second it lets go.
 * A fault changes the stages, and leaves the peak within 4 to 8 N.
 */
const MACHINES = {
  'slow clamp': {
    rough: 0.06,
    slips: 0,
    stages: (about) => {
      const [preload, full] = [about(1.4, 0.08), about(6, 0.02)];
      return [
        [about(120, 0.1), preload],
        [about(900, 0.1), preload],
        [about(400, 0.08), full],
        [about(2500, 0.03), full * about(0.96, 0.01)],
        [about(150, 0.1), -0.8],
        [300, 0],
      ];
    },
    faults: {
      'no preload': (stages) => stages.toSpliced(0, 2),
      'half the hold': (stages) => stages.with(3, [stages[3][0] / 2, stages[3][1]]),
      leak: (stages) => stages.with(3, [stages[3][0], 0.6 * stages[3][1]]),
      slip: (stages) => {
        const [ms, full] = stages[3];
        return stages.toSpliced(3, 1, [ms / 2, full], [20, 0.7 * full], [100, full], [ms / 2 - 120, full]);
      },
    },
  },
  'press fit': {
    rough: 0.2,
    slips: 3,
    stages: (about) => {
      const friction = about(3, 0.07);
      return [
        [about(150, 0.15), 0.6 * friction],
        [about(600, 0.06), friction],
        [about(90, 0.15), about(6.2, 0.015)],
        [about(120, 0.05), 6],
        [40, 0],
      ];
    },
    faults: {
      loose: (stages) => stages.map(([ms, force], i) => [ms, i < 2 ? 0.35 * force : force]),
      tight: (stages) => stages.map(([ms, force], i) => [ms, i < 2 ? 1.9 * force : force]),
      'seated early': (stages) => stages.with(1, [250, stages[1][1]]).with(3, [470, 6]),
    },
  },
  crimper: {
    rough: 0.12,
    slips: 0,
    stages: (about) => [
      [about(60, 0.1), about(2.5, 0.06)],
      [about(40, 0.15), about(1.7, 0.1)],
      [about(130, 0.05), about(6, 0.04)],
      [about(70, 0.05), 0],
    ],
    faults: {
      'no wire': (stages) => stages.with(0, [60, 0.7]).with(1, [100, 0.8]).with(2, [70, 5]),
      'insulation inside': (stages) => stages.with(0, [60, 4.6]).with(1, [40, 4.8]),
    },
  },
};

/** A 10 N sensor at 265 Hz in one of the machines. Like a `Presser`, it gives the frames of a rest, a press and a rest. */
class Machine {
  constructor(name, seed) {
    Object.assign(this, MACHINES[name], { random: randomFrom(seed), time: 1.8e12 });
  }

  press(fault = (stages) => stages) {
    const { uniform, normal } = this.random;
    const stages = [[600, 0], ...fault(this.stages((usual, share) => usual * (1 + share * normal()))), [400, 0]];
    const frames = [];
    let [time, from, friction, slip] = [uniform() * PERIOD, 0, 0, 0];
    for (const [ms, to] of stages) {
      for (; time < ms; time += PERIOD) {
        const force = from + ((to - from) * time) / ms;
        friction = 0.9 * friction + Math.sqrt(1 - 0.9 ** 2) * this.rough * normal();
        slip = uniform() < (this.slips * PERIOD) / 1000 ? 0.15 * uniform() : 0.6 * slip;
        const felt = force * (1 - slip) + friction * Math.sqrt(Math.max(0, force) / 6);
        const counts = Math.round(felt * COUNTS_PER_NEWTON + normal());
        frames.push({ timestamp: (this.time += PERIOD), value: counts / COUNTS_PER_NEWTON, unit: 'N', missed: 0 });
      }
      [time, from] = [time - ms, to];
    }
    return frames;
  }
}

module.exports = { Machine, MACHINES };
