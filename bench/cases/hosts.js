/** Hosts that differ from the one that the other cases run on. */
const { node26 } = require('../../test/support/platforms');
const { asWindows } = require('../../test/support/rig');
const { BRIDGE_IS_FULL, stream } = require('../stream');

const worst = ({ shares }) => Math.min(...shares);
const percent = (result) => `${worst(result).toFixed(2)}%`;
const reaches = (result, { addresses }, target) =>
  result.shares.length === addresses.length && worst(result) >= target && result.exact;

/** The target is that of three sensors on a bridge. The baseline all but stops there, too slow to have a share. */
async function* newest(seconds) {
  const options = { addresses: [8, 9] };
  const host = { platform: node26() };
  const here = await stream(options, seconds);
  const ours = await stream({ ...options, host }, seconds);
  const baseline = await stream({ ...options, host, baseline: true }, seconds);
  const measured = `${percent(ours)} (Node ${parseInt(process.versions.node)} ${percent(here)}, baseline ${baseline.readsPerSecond.toFixed(1)} reads/s): ${BRIDGE_IS_FULL}`;
  yield ['Two sensors on one bridge, Node 26', measured, '99.5%', reaches(ours, options, 99.5)];
}

/** Windows is imitated: its timers, and its way to a serial port. The baseline uses no timer, and needs a port. */
async function* coarse(seconds) {
  const links = [
    ['the simulator', { transport: 'simulator' }],
    ['the simulated stock bridge', { transport: 'simulator', bus: { simBridge: 'stock' } }],
    ['a bridge that answers in 1 ms', { bridge: { quick: true } }],
  ];
  for (const [name, link] of links) {
    const options = { ...link, addresses: [4], host: { env: asWindows('timers', 'stream') } };
    const ours = await stream(options, seconds);
    const baseline = link.bridge ? ` (baseline ${percent(await stream({ ...options, baseline: true }, seconds))})` : '';
    const measured = `${percent(ours)}${baseline}, ${ours.workerCpu.toFixed(1)}% of a core`;
    yield [
      `Timers of 15.6 ms, one sensor on ${name}`,
      measured,
      '99%, 25%',
      reaches(ours, options, 99) && ours.workerCpu <= 25,
    ];
  }
}

module.exports = { node26: newest, coarse };
