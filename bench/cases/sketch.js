/** Our compiled sketch on an emulated UNO, beside the simulated stock bridge. Both are at 115200 baud, behind the real driver. */
const { setTimeout: sleep } = require('node:timers/promises');
const { compiled, compiledOnWire, released } = require('../../test/support/rig/sketches');
const { carry, pullOne, stopAcquisition, withNoise } = require('../../test/support/sketch/trials');
const { observe, range, withStream } = require('../stream');

/** Long enough to rule out a count of sensors in the search for the most. */
const TRY_SECONDS = 3;
const RATE = 265;
const REAL = { rate: RATE, kind: 'real' };
const KINDS = { real: 'realistic', torn: 'not stretching', plain: 'ideal' };

const percent = (share) => `${share.toFixed(2)}%`;
const isTrue = ({ wrong, miscounted }) => wrong === 0 && miscounted === 0;
const carries = (result, target) => result.worst >= target && isTrue(result);

/** Runs a trial on each bridge. It is given what sets the two apart. */
async function onBoth(trial) {
  return [await trial({ firmware: compiled() }), await trial({})];
}

async function* loads(seconds) {
  for (const [count, rate, i2cSpeed, kind, target] of [
    [16, RATE, 400, 'torn', 99.99],
    [12, RATE, 400, 'real', 99.99],
    [4, RATE, 100, 'real', 99.99],
    [1, RATE, 100, 'real', 99.99],
    [1, 1000, 400, 'plain', 99.9],
  ]) {
    const [ours, stock] = await onBoth((bridge) => carry({ ...bridge, count, rate, i2cSpeed, kind }, seconds));
    yield [
      `Our sketch, ${count} ${KINDS[kind]} at ${rate} Hz, I2C at ${i2cSpeed} kHz`,
      `${percent(ours.worst)} (stock ${percent(stock.worst)})`,
      `${target}%`,
      // A real board that is read without a pause slows by 8%.
      carries(ours, target) && ours.fewest > (kind === 'real' ? 0.9 : 0.99) * rate * seconds,
    ];
  }
}

async function* most(seconds) {
  for (const [title, firmware, kind, i2cSpeed, from] of [
    ['Our sketch', compiled, 'torn', 400, 16],
    ['Our sketch', compiled, 'real', 400, 12],
    ['Our sketch', compiled, 'real', 100, 4],
    ['Our sketch on Wire', compiledOnWire, 'real', 400, 5],
    ['The sketch of 0.1.0', released, 'real', 400, 10],
  ]) {
    const run = (count, length) => carry({ firmware: firmware(), count, rate: RATE, i2cSpeed, kind }, length);
    let count = from;
    let beyond;
    while (carries((beyond = await run(count + 1, TRY_SECONDS)), 99.99)) count++;
    for (let result; count > 0 && !carries((result = await run(count, seconds)), 99.99); count--) beyond = result;
    yield [
      `${title}, the most ${KINDS[kind]} at ${RATE} Hz and 99.99%, I2C at ${i2cSpeed} kHz`,
      `${count}; one more gets ${percent(beyond.worst)}`,
    ];
  }
}

async function* faults(seconds) {
  const [ours, stock] = await onBoth((bridge) => pullOne({ ...bridge, ...REAL, count: 8, i2cSpeed: 400 }, seconds / 3));
  const measured = `the others lose ${ours.away.lost} frames, and ${ours.back.lost} at its return (stock keeps ${percent(stock.away.worst)})`;
  yield [
    'Our sketch, one of eight pulled, I2C at 400 kHz',
    measured,
    'none lost while it is away',
    ours.away.lost === 0 && isTrue(ours.away) && ours.failures.length === 1,
  ];

  const [noisy, stockNoisy] = await onBoth((bridge) => withNoise({ ...bridge, ...REAL, count: 3 }, seconds));
  const wrongs = ({ wrong, writes, miscounted }) =>
    `${wrong} wrong readings, ${writes.wrong} wrong writes of ${writes.asked}, ${miscounted} miscounts`;
  yield [
    'Our sketch, three sensors, one bit in 10,000 flipped both ways',
    `${wrongs(noisy)}, ${percent(noisy.worst)} (stock ${wrongs(stockNoisy)})`,
    'none wrong',
    isTrue(noisy) && noisy.writes.wrong === 0 && noisy.writes.done > 0 && Math.min(...noisy.flips) > 0,
  ];
}

async function* interruptions(seconds) {
  const stopped = ({ red, rig }) =>
    sleep(500)
      .then(() => stopAcquisition(red, rig, 500))
      .then(() => sleep(1000));
  const trials = [
    ['acquisition stopped for 500 ms of 2 s', 'serial', undefined, stopped],
    ['TCP with 40 ms of delay each way', 'tcp', 80, () => sleep((seconds * 1000) / 3)],
  ];
  for (const [title, transport, latency, during] of trials) {
    const [ours, stock] = await onBoth((bridge) =>
      withStream({ transport, addresses: range(8, 3), rate: RATE, bridge: { ...bridge, latency } }, (setup) =>
        observe(setup, () => during(setup)),
      ),
    );
    const [share, stockShare] = [ours, stock].map(({ shares }) => Math.min(...shares));
    yield [
      `Our sketch, three sensors, ${title}`,
      `${percent(share)} (stock ${percent(stockShare)})`,
      '100%',
      ours.shares.length === 3 && share === 100 && ours.exact,
    ];
  }
}

/** In the rig: notes when each frame was made, on the monotonic clock. The emulator's own work counts as delay. */
function noteMaking(rig) {
  const [board] = rig.boards;
  let noted = board.firstIndex;
  rig.madeAt = {};
  setInterval(() => {
    const now = rig.bridgeTime();
    while (noted < board.framesMade(now) + 1) {
      noted++;
      rig.madeAt[noted % 65_536] = board.timeOfFrame(noted) + rig.monotonic() - now;
    }
  }, 2);
}

async function* delay(seconds) {
  const [ours, stock] = await onBoth((bridge) =>
    withStream({ addresses: [4], rate: RATE, bridge }, async ({ rig, red }) => {
      await rig.run(noteMaking);
      await sleep(200);
      await red.run((tools) => {
        tools.gotAt = {};
        tools.onFrame = ({ index }) => (tools.gotAt[index] = tools.monotonic());
      });
      await sleep(seconds * 1000);
      const [gotAt, madeAt] = [await red.run((tools) => tools.gotAt), await rig.run((rig) => rig.madeAt)];
      const delays = Object.keys(gotAt)
        .map((index) => gotAt[index] - (madeAt[index] ?? -Infinity))
        .sort((a, b) => a - b);
      return { median: delays[Math.floor(0.5 * delays.length)], p99: delays[Math.floor(0.99 * delays.length)] };
    }),
  );
  const measured = `p99 ${ours.p99.toFixed(1)} ms, median ${ours.median.toFixed(1)} ms (stock p99 ${stock.p99.toFixed(1)} ms)`;
  yield ["Our sketch, from a board's frame to its message", measured, 'p99 20 ms', ours.p99 < 20];
}

/** An emulator that is slower than real time would make the process look cheaper, so its cost is per second of the bridge's. */
async function* cost(seconds) {
  const [ours, stock] = await onBoth((bridge) =>
    withStream(
      { addresses: range(8, 16), rate: RATE, habits: { tornIndex: true }, bridge, bus: { i2cSpeed: 400 } },
      async (setup) => {
        const clocks = () =>
          setup.rig.run(({ bridgeTime, monotonic }) => ({ bridge: bridgeTime(), host: monotonic() }));
        const before = await clocks();
        const result = await observe(setup, () => sleep((seconds * 1000) / 2));
        const after = await clocks();
        const pace = (after.bridge - before.bridge) / (after.host - before.host);
        return { ...result, pace, cpu: result.workerCpu / pace };
      },
    ),
  );
  const describe = ({ cpu, workerMegabytes, shares }) =>
    `${cpu.toFixed(1)}% of a core, ${workerMegabytes.toFixed(0)} MB, ${percent(Math.min(...shares))} of frames`;
  yield [
    'Our sketch, acquisition process at 16 sensors',
    `${describe(ours)}, emulator at ${ours.pace.toFixed(2)} of real time (stock ${describe(stock)})`,
    '10%, 70 MB',
    ours.shares.length === 16 && ours.cpu < 10 && ours.workerMegabytes < 70,
  ];
}

module.exports = {
  'sketch-loads': loads,
  'sketch-most': most,
  'sketch-faults': faults,
  'sketch-gaps': interruptions,
  'sketch-delay': delay,
  'sketch-cost': cost,
};
