/** Whether anything grows. */
const { setTimeout: sleep } = require('node:timers/promises');
const { usageOf } = require('../../test/support/processes');
const { observe, range, withStream } = require('../stream');

const SOAK_MINUTES = 10;
const DEPLOYS = 200;
/** Compiled code and caches settle within this. */
const FLAT_MEGABYTES = 5;

async function holdings(red) {
  const inside = await red.run(() => {
    globalThis.gc();
    return { heap: process.memoryUsage().heapUsed / 1e6 };
  });
  const { workers } = red;
  const worker = usageOf(workers[0]);
  return {
    ...inside,
    worker: worker.megabytes,
    handles: usageOf(red.process.pid).handles + worker.handles,
    processes: workers.length,
  };
}

function compare(title, before, after, extra = '') {
  const change = (name, digits) => `${before[name].toFixed(digits)} → ${after[name].toFixed(digits)}`;
  const measured = `heap ${change('heap', 1)} MB, acquisition ${change('worker', 0)} MB, handles ${change('handles', 0)}, processes ${change('processes', 0)}${extra}`;
  const flat =
    ['heap', 'worker'].every((name) => after[name] - before[name] < FLAT_MEGABYTES) &&
    after.handles <= before.handles &&
    after.processes === 1;
  return [title, measured, 'flat', flat];
}

/** Garbage makes a process's size rise and fall every two minutes, so two moments say little, and two peaks do. */
async function peakOver(red, seconds) {
  const [worker] = red.workers;
  let peak = 0;
  for (let second = 0; second < seconds; second += 5) {
    await sleep(5000);
    peak = Math.max(peak, usageOf(worker).megabytes);
  }
  return peak;
}

async function* soak() {
  yield withStream({ addresses: range(8, 3) }, async (setup) => {
    const { red } = setup;
    const halves = [];
    const { shares } = await observe(setup, async () => {
      while (halves.length < 2) {
        const worker = await peakOver(red, SOAK_MINUTES * 30);
        halves.push({ ...(await holdings(red)), worker });
      }
    });
    return compare(
      `${SOAK_MINUTES} minutes of three sensors, first half → second`,
      ...halves,
      `, ${Math.min(...shares).toFixed(2)}% of frames`,
    );
  });
}

async function* deploys() {
  yield withStream({ addresses: [4] }, async ({ red, flows }) => {
    const deploy = async (count) => {
      for (let i = 0; i < count; i++) {
        await red.post(
          flows.map((node) => (node.id === 'in' ? { ...node, name: `deploy ${i}` } : node)),
          ['full', 'nodes', 'full', 'flows'][i % 4],
        );
        await sleep((i * 37) % 300);
      }
      // Long enough for idle HTTP connections to close.
      await sleep(8000);
    };
    await deploy(20);
    const before = await holdings(red);
    await deploy(DEPLOYS);
    return compare(`${DEPLOYS} deploys, full and partial`, before, await holdings(red));
  });
}

module.exports = { deploys, soak };
