/** Runs presses whose true force is known through a flawed sensor and a Line. */
const { Sensor } = require('../../dist/src/simulator/sensor');
const { COUNTS_PER_NEWTON, Line, SAFE } = require('./line');

const LIMITS = { trigger: 1, low: 5, high: 7 };
/** The share of its peak that a press has at each share of its time. */
const SHAPES = {
  sine: (at) => Math.sin(Math.PI * at),
  bell: (at) => Math.sin(Math.PI * at) ** 2,
  hold: (at) => Math.min(1, 6 * at, 6 * (1 - at)),
  snap: (at) => Math.min(1, at / 0.8),
};

function seeded(seed) {
  let state = seed >>> 0 || 1;
  return () => (state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0) / 2 ** 32;
}

/** Returns each press with its true peak and the results that overlap it. An event happens `at` a share of the rest and press together. */
function runShift({ seed, line: options, flaws, noise, lossRate = 0, falseZeroRate = 0, presses }) {
  const line = new Line({ ...options, convert: SAFE.convert, monitor: { ...LIMITS, ...SAFE.monitor } });
  const { board } = line;
  const sensor = new Sensor(flaws);
  const random = seeded(seed);
  let [blindUntil, wasFalse] = [0, false];

  function step(force, event) {
    const sensed =
      (sensor.step(force * COUNTS_PER_NEWTON, board.period / 1000) + noise * (random() + random() - 1)) /
      COUNTS_PER_NEWTON;
    if (event?.kind === 'tare') line.tare();
    if (event?.kind === 'untare') line.converter.setTare('', false);
    if (event?.kind === 'restart') board.restart(sensed);
    if (event?.ms) blindUntil = board.time + event.ms;
    if (board.time < blindUntil || random() < lossRate) return board.skip();
    wasFalse = !wasFalse && random() < falseZeroRate;
    return line.add(board.frame(wasFalse ? board.zero / COUNTS_PER_NEWTON : sensed));
  }

  const done = presses.map(({ rest, ms, peak, shape, spike, events = [] }) => {
    const [resting, pressing] = [rest, ms].map((length) => Math.round(length / board.period));
    const press = { start: board.time + resting * board.period, peak: 0 };
    const eventAt = new Map(events.map((event) => [Math.floor(event.at * (resting + pressing - 1)), event]));
    const spikeFrom = spike && Math.floor((0.2 + 0.5 * spike.at) * pressing);
    for (let i = -resting; i < pressing; i++) {
      const force =
        i < 0 ? 0 : peak * SHAPES[shape](i / pressing) + (spike && i >= spikeFrom && i < spikeFrom + 4 ? spike.by : 0);
      press.peak = Math.max(press.peak, force);
      step(force, eventAt.get(i + resting));
    }
    return { ...press, end: board.time };
  });
  for (let i = 0; i < 1000 / board.period; i++) step(0);
  line.flush();

  let next = 0;
  return done.map((press, i) => {
    const from = next;
    while (next < line.results.length && line.results[next].start < (done[i + 1]?.start ?? Infinity)) next++;
    return { ...press, results: line.results.slice(from, next) };
  });
}

module.exports = { LIMITS, runShift, seeded, SHAPES };
