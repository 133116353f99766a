/** How many frames get through, how soon, and at what cost. Each case yields [what, measured, target, met]. */
const { setTimeout: sleep } = require('node:timers/promises');
const { BRIDGE_IS_FULL, observe, range, stream, withStream } = require('../stream');

const worst = ({ shares }) => Math.min(...shares);
const percent = (share) => `${share.toFixed(2)}%`;
/** How far the least served sensor falls behind the best served. */
const unevenness = ({ shares }) => 100 * (1 - Math.min(...shares) / Math.max(...shares));

/** `limit` says why the wire cannot meet a target that was set for boards at 140 Hz. */
function share(title, options, target, limit) {
  return async function* (seconds) {
    const ours = await stream(options, seconds);
    const baseline =
      options.transport === 'i2c'
        ? ''
        : ` (baseline ${percent(worst(await stream({ ...options, baseline: true }, seconds)))})`;
    yield [
      title,
      percent(worst(ours)) + baseline + (limit ? `: ${limit}` : ''),
      `${target}%`,
      ours.shares.length === options.addresses.length && worst(ours) >= target && ours.exact,
    ];
  };
}

function overload(title, options) {
  return async function* (seconds) {
    const ours = await stream(options, seconds / 2);
    const baseline = await stream({ ...options, baseline: true }, seconds / 2);
    const measured =
      `${ours.readsPerSecond.toFixed(0)} reads/s (baseline ${baseline.readsPerSecond.toFixed(0)}), ` +
      `${unevenness(ours).toFixed(1)}% uneven, missed ${ours.exact ? 'exact' : 'wrong'}`;
    yield [
      title,
      measured,
      '475 reads/s, even, exact',
      ours.readsPerSecond >= 475 && unevenness(ours) < 5 && ours.exact,
    ];
  };
}

/** Near what each speed carries. `capacity` gives the same without a host's delays. */
async function* direct(seconds) {
  for (const [i2cSpeed, count] of [
    [100, 4],
    [400, 8],
    [400, 12],
  ]) {
    const result = await stream({ transport: 'i2c', addresses: range(8, count), bridge: { i2cSpeed } }, seconds / 3);
    yield [
      `${count} sensors on direct I2C at ${i2cSpeed} kHz`,
      `${percent(worst(result))}, missed ${result.exact ? 'exact' : 'wrong'}`,
    ];
  }
}

async function* hundred(seconds) {
  const ten = await stream({ transport: 'i2c', addresses: range(8, 10) }, seconds);
  const all = await stream({ transport: 'i2c', addresses: range(8, 100) }, seconds);
  const ratio = all.microsPerFrame / ten.microsPerFrame;
  const measured = `${percent(worst(all))} each, ${unevenness(all).toFixed(1)}% uneven, ${all.microsPerFrame.toFixed(0)} µs a frame: ${ratio.toFixed(2)} times that with 10`;
  yield [
    '100 sensors on one I2C bus',
    measured,
    'even, 1.5 times',
    all.shares.length === 100 && unevenness(all) < 5 && ratio <= 1.5 && all.exact,
  ];
}

/** Both processes read the same monotonic clock. A frame's reply is the first that carried its index. */
async function* cost(seconds) {
  yield* await withStream({ addresses: [4] }, async (setup) => {
    const { rig, red } = setup;
    await rig.run((rig) => {
      rig.sentAt = {};
      rig.onReply = (bytes) => bytes.length === 22 && (rig.sentAt[bytes.readUInt16BE(12)] ??= rig.monotonic());
    });
    await sleep(100);
    await red.run((tools) => {
      tools.gotAt = {};
      tools.onFrame = ({ index }) => (tools.gotAt[index] = tools.monotonic());
    });
    const { workerCpu, workerMegabytes } = await observe(setup, () => sleep(seconds * 1000));
    const [gotAt, sentAt] = [await red.run((tools) => tools.gotAt), await rig.run((rig) => rig.sentAt)];
    const delays = Object.keys(gotAt)
      // A torn index was sent under another number.
      .filter((index) => index % 256 !== 0)
      .map((index) => gotAt[index] - sentAt[index])
      .sort((a, b) => a - b);
    const [median, p99] = [0.5, 0.99].map((rank) => delays[Math.floor(rank * delays.length)]);

    await red.send('in', { enabled: false });
    await sleep(500);
    const { readsPerSecond } = await observe(setup, () => sleep(5000));
    return [
      [
        'From a reply to its message',
        `p99 ${p99.toFixed(2)} ms, median ${median.toFixed(2)} ms`,
        'p99 10 ms',
        p99 < 10,
      ],
      [
        'Acquisition process, one sensor',
        `${workerCpu.toFixed(1)}% of a core, ${workerMegabytes.toFixed(0)} MB`,
        '15%, 70 MB',
        workerCpu < 15 && workerMegabytes < 70,
      ],
      ['While nobody listens', `${readsPerSecond} reads/s`, '0', readsPerSecond === 0],
    ];
  });
}

module.exports = {
  one: share('One sensor on a bridge', { addresses: [4] }, 99.9),
  three: share('Three sensors on one bridge', { addresses: range(8, 3) }, 99.5, BRIDGE_IS_FULL),
  blocked: share('One sensor, Node-RED blocked 250 ms a second', { addresses: [4], blockMs: 250 }, 99.5),
  eight: share(
    'Eight sensors on one I2C bus',
    { transport: 'i2c', addresses: range(8, 8) },
    99,
    '100 kHz has time for about 1,400 reads a second',
  ),
  six: overload('Six sensors on one bridge', { addresses: range(8, 6) }),
  fast: overload('One sensor at 1,000 Hz on a bridge', { addresses: [4], rate: 1000 }),
  direct,
  hundred,
  cost,
};
