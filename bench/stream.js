/** Streams from a rig into a real Node-RED, and counts what reaches the node after the in node. */
const { setTimeout: sleep } = require('node:timers/promises');
const { FACTORY_RATE, REAL_HABITS } = require('../dist/src/simulator/habits');
const { flow, NodeRed, root } = require('../test/support/node-red');
const { usageOf } = require('../test/support/processes');
const { startRig } = require('../test/support/rig');
const { startBaseline } = require('./baseline');
const { separate } = require('./cores');

const WARM_UP_MS = 3000;
/** The presses begin before Node-RED connects, so a zero taken at the first read could fall into one. */
const HABITS = { ...REAL_HABITS, zeroing: false };
/** Why a target for several boards at 140 Hz is out of reach at 265. */
const BRIDGE_IS_FULL = "the vendor's sketch serves 500 reads a second";

function range(from, count) {
  return Array.from({ length: count }, (_, i) => from + i);
}

/** Real boards are not in step, so each starts at its own moment and runs a little fast or slow. */
function boardsAt(addresses, rate = FACTORY_RATE, habits = {}) {
  return addresses.map((address, i) => ({
    address,
    rate: rate * (1 + (((i * 7) % 11) - 5) / 5000),
    firstIndex: (64_000 + i * 997) % 65_536,
    load: 'press',
    habits: { ...HABITS, ...habits },
  }));
}

function startCounting(tools) {
  tools.sensors = {};
  tools.onMessage = ({ frame }) => {
    if (!frame) return;
    const sensor = (tools.sensors[frame.address] ??= { frames: 0, missed: 0, made: 0 });
    if (sensor.index !== undefined) {
      sensor.frames++;
      sensor.missed += frame.missed;
      sensor.made += (frame.index - sensor.index) & 0xffff;
    }
    sensor.index = frame.index;
    tools.onFrame?.(frame);
  };
}

/** `bridge` goes to the rig, `bus` to the bus node, and `host` to Node-RED's start. The simulator has no rig but for the clock. */
async function withStream({ transport = 'serial', addresses, rate, habits, baseline, bridge, bus, host }, measure) {
  const simulated = transport === 'simulator';
  const rig = await startRig(transport, boardsAt(addresses, rate, habits), { bridge, plugged: !simulated });
  const red = await NodeRed.start(host);
  try {
    const flows = flow(
      { ...rig.bus, ...bus, ...(simulated && { simAddresses: addresses.join(), simSensor: 'real' }) },
      { id: 'in', type: 'singletact-in', address: addresses.join(), mode: 'frame', d: Boolean(baseline), to: 'out' },
    );
    if (!process.argv.includes('--shared')) await separate(rig, red);
    await red.run(startCounting);
    await red.deploy(flows);
    if (baseline) await red.run(startBaseline, root, rig.bus.path, addresses);
    await sleep(WARM_UP_MS);
    await red.run(startCounting);
    return await measure({ rig, red, flows });
  } finally {
    await red.stop();
    await rig.stop();
  }
}

async function snapshot({ rig, red }) {
  const [worker] = red.workers;
  return {
    ...(await rig.run(({ wire, monotonic }) => ({ reads: wire.reads, at: monotonic() }))),
    worker: worker && usageOf(worker),
    red: usageOf(red.process.pid),
  };
}

/** Rates and costs while `during` runs. A share is of the frames that the board made, going by its index. */
async function observe(setup, during) {
  await setup.red.run(startCounting);
  const before = await snapshot(setup);
  await during();
  const sensors = Object.values(await setup.red.run((tools) => tools.sensors));
  const after = await snapshot(setup);
  const elapsed = after.at - before.at;
  const cpuOf = (name) => (after[name] ? after[name].cpuMs - before[name].cpuMs : 0);
  return {
    shares: sensors.map(({ frames, made }) => (100 * frames) / made),
    exact: sensors.length > 0 && sensors.every(({ frames, missed, made }) => frames + missed === made),
    readsPerSecond: (1000 * (after.reads - before.reads)) / elapsed,
    microsPerFrame: (1000 * (cpuOf('worker') + cpuOf('red'))) / sensors.reduce((sum, { frames }) => sum + frames, 0),
    workerCpu: (100 * cpuOf('worker')) / elapsed,
    workerMegabytes: after.worker?.megabytes,
  };
}

function stream(options, seconds) {
  return withStream(options, async (setup) => {
    await setup.red.run(
      (_tools, blockMs) =>
        void (
          blockMs &&
          setInterval(() => {
            for (const end = performance.now() + blockMs; performance.now() < end;);
          }, 1000)
        ),
      options.blockMs,
    );
    return observe(setup, () => sleep(seconds * 1000));
  });
}

module.exports = { boardsAt, BRIDGE_IS_FULL, range, withStream, observe, stream };
