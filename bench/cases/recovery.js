/** What faults cost, in real time. */
const { setTimeout: sleep } = require('node:timers/promises');
const { BRIDGE_IS_FULL, observe, range, withStream } = require('../stream');

async function secondsUntil(red, match) {
  return red.run(
    (tools, source) =>
      new Promise((resolve) => {
        const [start, matches, counting] = [tools.monotonic(), (0, eval)(source), tools.onMessage];
        tools.onMessage = (msg) => {
          if (!matches(msg)) return;
          tools.onMessage = counting;
          resolve((tools.monotonic() - start) / 1000);
        };
      }),
    String(match),
  );
}

async function* pulled(seconds) {
  yield* await withStream({ addresses: range(8, 3) }, async (setup) => {
    const { rig, red } = setup;
    const { shares } = await observe(setup, async () => {
      await rig.run(({ boards }) => boards[2].powerOff());
      await sleep(seconds * 1000);
    });
    const kept = Math.min(...shares.slice(0, 2));
    await rig.run(({ boards }) => boards[2].powerOn());
    const back = await secondsUntil(red, ({ frame }) => frame?.address === 10);
    await rig.run(({ bridge }) => (bridge.deaf = true));
    const noticed = await secondsUntil(red, ({ error }) => error?.code === 'LINK_LOST');
    return [
      [
        'One of three sensors dead on a bridge',
        `the others keep ${kept.toFixed(1)}%, it is back in ${back.toFixed(1)} s`,
        '90%, 5 s',
        kept >= 90 && back < 5,
      ],
      ['A bridge falls silent', `LINK_LOST after ${noticed.toFixed(1)} s`, '2 s', noticed < 2],
    ];
  });
}

async function* stall() {
  const { shares, exact } = await withStream({ addresses: range(8, 3) }, (setup) =>
    observe(setup, async () => {
      await sleep(500);
      await setup.red.run(() => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10_000));
      await sleep(1500);
    }),
  );
  yield [
    'Three sensors, Node-RED stalled for 10 s',
    `${Math.min(...shares).toFixed(2)}%: ${BRIDGE_IS_FULL}`,
    '99.5%',
    Math.min(...shares) >= 99.5 && exact,
  ];
}

module.exports = { pulled, stall };
