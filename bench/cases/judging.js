/** What it costs to sum sensors and judge the sum by an envelope. Each case yields [what, measured, target, met]. */
const { setTimeout: sleep } = require('node:timers/promises');
const { flow, NodeRed, root } = require('../../test/support/node-red');
const { usageOf } = require('../../test/support/processes');
const { range } = require('../stream');

const SENSORS = 16;
const RATE = 265;
const PRESS_SECONDS = 3;
const TEACH = { teach: { presses: 3 } };
const LONGEST_SECONDS = 20;
const TURNS = 20;

/** Every sensor gets presses of 6 N. The settings are a new node's, but a gap does not hold up the teaching: the frames are counted instead. */
function chain(count) {
  const members = range(0, count).map((i) => ({
    topic: `singletact/${8 + i}`,
    x: 10 * (i % 4),
    y: 10 * Math.floor(i / 4),
  }));
  return [
    { id: 'convert', type: 'singletact-convert', fsr: 10, maxTare: 100, autoZero: 15, decimals: 'auto', to: 'sum' },
    { id: 'sum', type: 'singletact-combine', members, to: 'monitor' },
    {
      id: 'monitor',
      type: 'singletact-monitor',
      mode: 'cycle',
      trigger: count,
      low: 5 * count,
      high: 7 * count,
      zeroTolerance: '30%',
      maxDuration: 10000,
      settle: 250,
      maxMissed: 100,
      curve: true,
      to: 'results',
    },
  ];
}

const byEnvelope = ({ payload }) => payload.envelope !== undefined;

/** Runs in Node-RED: how many frames have reached convert since the first call. */
function framesSoFar({ RED }) {
  const convert = RED.nodes.getNode('convert');
  if (convert.frames !== undefined) return convert.frames;
  const receive = convert.receive.bind(convert);
  convert.receive = (msg) => {
    convert.frames += msg.span?.frames.length ?? 1;
    receive(msg);
  };
  return (convert.frames = 0);
}

/** As the frames come. Only our own sketch carries this many, so its simulation sends them, from the acquisition process. */
async function live(mode, seconds) {
  const address = range(8, SENSORS).join();
  const red = await NodeRed.start();
  try {
    const bus = { simAddresses: address, simLoad: 'faults', simSensor: 'real', simBridge: 'streaming', i2cSpeed: 400 };
    await red.deploy(flow(bus, { id: 'in', type: 'singletact-in', address, mode, to: 'convert' }, ...chain(SENSORS)));
    await red.send('monitor', TEACH);
    const results = red.inbox('results');
    await results.find(byEnvelope);
    const usage = async () => ({
      frames: await red.run(framesSoFar),
      at: performance.now(),
      results: results.all.length,
      cpuMs: usageOf(red.process.pid).cpuMs,
    });
    const before = await usage();
    await sleep(1000 * Math.max(seconds, 2 * PRESS_SECONDS));
    const after = await usage();
    const elapsed = after.at - before.at;
    return {
      cpu: (100 * (after.cpuMs - before.cpuMs)) / elapsed,
      share: Math.min(1, (1000 * (after.frames - before.frames)) / elapsed / (SENSORS * RATE)),
      judged: results.all.slice(before.results).filter(byEnvelope).length,
    };
  } finally {
    await red.stop();
  }
}

/** Runs in Node-RED: batches of 100 ms, as fast as the flow takes them, from one bus of 16 at a time. Resolves with the number of frames. */
async function feed(tools, root, count, rate, ticks) {
  const { faults } = tools.require(`${root}/dist/src/simulator/loads`);
  const convert = tools.RED.nodes.getNode('convert');
  const fed = (tools.fed ??= {});
  const state = (fed[count] ??= {
    tick: 0,
    sensors: Array.from({ length: count }, (_, i) => ({
      load: faults(i),
      index: 0,
      period: 1000 / (rate + ((i % 16) - 8) / 50),
      phase: (i * 2.9) % 7,
    })),
  });
  let frames = 0;
  for (const end = state.tick + ticks; state.tick < end; state.tick++) {
    for (const [i, sensor] of state.sensors.entries()) {
      const payload = [];
      for (let time; (time = sensor.phase + sensor.index * sensor.period) < 100 * (state.tick + 1); sensor.index++) {
        const counts = Math.round(sensor.load((time / 1000) % 60, sensor.index));
        payload.push({
          address: 8 + (i % 100),
          index: sensor.index % 65_536,
          timestamp: 1.8e12 + time,
          raw: 255 + counts,
          counts,
          range: 'valid',
          missed: 0,
        });
      }
      frames += payload.length;
      convert.receive({ topic: `singletact/${8 + i}`, payload });
      if (i % 16 === 15) await new Promise(setImmediate);
    }
  }
  return frames;
}

/**
 * One bus cannot carry 160 sensors, and idle time would flatter the larger number. So each count gets as many frames,
 * without pause. They take turns, since the machine's own speed wanders by more than their difference.
 */
async function flatOut(counts) {
  const runs = [];
  try {
    for (const count of counts) {
      const run = { count, red: await NodeRed.start(), ticks: (300 * SENSORS) / count, frames: 0, cpuMs: 0 };
      runs.push(run);
      await run.red.deploy(flow(undefined, ...chain(count)));
      await run.red.send('monitor', TEACH);
      await run.red.run(feed, root, count, RATE, 5 * run.ticks);
      await run.red.inbox('results').find(byEnvelope);
    }
    for (let turn = 0; turn < TURNS; turn++) {
      for (const run of runs) {
        const before = usageOf(run.red.process.pid).cpuMs;
        run.frames += await run.red.run(feed, root, run.count, RATE, run.ticks);
        run.cpuMs += usageOf(run.red.process.pid).cpuMs - before;
      }
    }
    return runs.map(({ red, frames, cpuMs }) => ({
      micros: (1000 * cpuMs) / frames,
      sound:
        red.inbox('errors').all.length === 0 &&
        red.inbox('results').all.every(({ payload }) => payload.verdict === 'ok'),
    }));
  } finally {
    await Promise.all(runs.map(({ red }) => red.stop()));
  }
}

async function* judging(seconds) {
  for (const [mode, how] of [
    ['interval', 'the in node at its defaults'],
    ['frame', 'a message for each frame'],
  ]) {
    const { cpu, share, judged } = await live(mode, Math.min(seconds, LONGEST_SECONDS));
    const measured = `Node-RED ${cpu.toFixed(1)}% of a core, for ${(100 * share).toFixed(1)}% of the frames and ${judged} presses`;
    yield [
      `${SENSORS} sensors at ${RATE} Hz through convert, combine and an envelope, ${how}`,
      measured,
      '25%',
      cpu / share < 25 && judged > 0,
    ];
  }
  const [few, many] = await flatOut([SENSORS, 10 * SENSORS]);
  const ratio = many.micros / few.micros;
  const measured = `${many.micros.toFixed(2)} µs a frame: ${ratio.toFixed(2)} times that with ${SENSORS}`;
  yield [
    `${10 * SENSORS} sensors through the same nodes`,
    measured,
    'the same, within 20%',
    ratio <= 1.2 && few.sound && many.sound,
  ];
}

module.exports = { judging };
