/** The plainest flow: an in node, a convert node, and the dashboard's own widgets. */
const { setTimeout: sleep } = require('node:timers/promises');
const { startBroker } = require('../../scripts/station/broker');
const { chart, PAGE } = require('../../test/support/charts');
const { fromPalette } = require('../../test/support/defaults');
const { openPage } = require('../../test/support/browser');
const { example } = require('../../test/support/examples');
const { flow, NodeRed } = require('../../test/support/node-red');
const { usageOf } = require('../../test/support/processes');

const FEEDS = {
  inject: flow(
    undefined,
    {
      id: 'inject',
      type: 'inject',
      repeat: '0.1',
      props: [
        { p: 'payload', v: '1', vt: 'num' },
        { p: 'topic', v: 'force', vt: 'str' },
      ],
      to: 'chart',
    },
    chart(),
  ),
  ours: flow(
    fromPalette('bus'),
    fromPalette('in', { bus: 'bus', to: 'convert' }),
    fromPalette('convert', { fsr: 10, to: 'chart' }),
    chart(),
  ),
};

/** Node-RED's share of a core, in percent. */
async function cpuOver(red, seconds) {
  const before = usageOf(red.process.pid).cpuMs;
  await sleep(seconds * 1000);
  return (usageOf(red.process.pid).cpuMs - before) / seconds / 10;
}

/** Both run at once, and are measured once the chart has filled for as long again. */
async function* plain(seconds) {
  const [inject, ours] = await Promise.all(
    Object.values(FEEDS).map(async (flows) => {
      const red = await NodeRed.start();
      try {
        await red.deploy([...flows, ...PAGE]);
        await sleep(seconds * 1000);
        return await cpuOver(red, seconds);
      } finally {
        await red.stop();
      }
    }),
  );
  const measured = `${(ours / inject).toFixed(2)} times an Inject node: ${ours.toFixed(1)}% of a core against ${inject.toFixed(1)}%`;
  yield ['In and convert behind a stock chart', measured, '4 times', ours <= 4 * inject];
}

/** Sixty times as long as a case, with the page open. The first tenth is left for the chart and the compiler to settle. */
async function* gauge(seconds) {
  const broker = await startBroker(0);
  const red = await NodeRed.start();
  const browser = await openPage();
  try {
    await red.deploy(example('Gauge and chart', { 'gauge-publish': { url: `mqtt://127.0.0.1:${broker.port}` } }));
    await browser.page.goto(`${red.url}/dashboard/force`);
    await sleep(6 * seconds * 1000);
    const thirds = [];
    for (let i = 0; i < 3; i++) {
      const cpu = await cpuOver(red, 18 * seconds);
      thirds.push({ cpu, heap: await red.run(() => (globalThis.gc(), process.memoryUsage().heapUsed / 1e6)) });
    }
    const [first, , last] = thirds;
    const list = (figure) => thirds.map((third) => third[figure].toFixed(1)).join(' → ');
    const isFlat = last.cpu <= 1.2 * first.cpu && last.heap <= 1.05 * first.heap;
    const isQuiet = red.inbox('gauge-errors').all.length === 0;
    yield [
      `Gauge and chart for ${seconds} minutes`,
      `${list('cpu')}% of a core; heap ${list('heap')} MB`,
      'Flat, no error',
      isFlat && isQuiet,
    ];
  } finally {
    await browser.close();
    await red.stop();
    await broker.stop();
  }
}
gauge.onlyByName = true;

module.exports = { plain, gauge };
