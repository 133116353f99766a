/** Runs presses whose true force is known through a flawed sensor, a board, the driver's accounting and a Line. */
const { Channel, Cursor } = require('../../dist/src/acquisition/host/channel');
const { WrapWatch } = require('../../dist/src/acquisition/worker/wrap-watch');
const { torn } = require('../../dist/src/simulator/habits');
const { OutputStage } = require('../../dist/src/simulator/output-stage');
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
function runShift({
  seed,
  line: options,
  flaws,
  habits = {},
  calibrated,
  noise,
  lossRate = 0,
  falseZeroRate = 0,
  presses,
}) {
  const line = new Line({ ...options, convert: SAFE.convert, monitor: { ...LIMITS, ...SAFE.monitor } });
  const { board } = line;
  const sensor = new Sensor(flaws);
  const stage = new OutputStage(habits, calibrated);
  const wraps = new WrapWatch();
  const cursor = new Cursor(new Channel(board.address, { toEpoch: (time) => time }));
  const random = seeded(seed);
  let [blindUntil, wasFalse] = [0, false];

  function deliver(sample) {
    for (const step of cursor.tracker.accept(sample)) line.add(cursor.toFrame(step));
  }

  function step(force, event) {
    const sensed = sensor.step(force * COUNTS_PER_NEWTON, board.period / 1000) + noise * (random() + random() - 1);
    if (event?.kind === 'tare') line.tare();
    if (event?.kind === 'untare') line.converter.setTare('', false);
    if (event?.kind === 'restart') {
      board.restart(0);
      stage.restart(sensed);
    }
    const output = stage.next(sensed);
    if (event?.ms) blindUntil = board.time + event.ms;
    if (board.time < blindUntil || random() < lossRate) return board.skip();
    wasFalse = !wasFalse && random() < falseZeroRate;
    const index = habits.tornIndex && stage.frames > 1 && random() < 0.4 ? torn(board.index) : board.index;
    const { address, time } = board;
    board.skip();
    return deliver({ address, index, raw: wraps.add(index, wasFalse ? 255 : output, time), time });
  }

  // The board takes its zeros, and the driver measures its rate.
  for (let i = 0; i < 1000 / board.period; i++) step(0);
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
