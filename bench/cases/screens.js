/** Whether the pages can be left open: one browser on the Station page, and one that keeps searching the history. */
const { setTimeout: sleep } = require('node:timers/promises');
const { openPage } = require('../../test/support/browser');
const { startStation } = require('../../test/support/station');

/** It runs a minute for each of `--seconds`, so 30 minutes by default. */
const SAMPLE_MS = 60_000;
const SEARCHES_PER_SAMPLE = 3;
const GROWTH_MB = 1;

async function gaugeOf(page) {
  const session = await page.context().newCDPSession(page);
  return async () => {
    await session.send('HeapProfiler.collectGarbage');
    const { usedSize } = await session.send('Runtime.getHeapUsage');
    return { megabytes: usedSize / 1e6, ...(await session.send('Memory.getDOMCounters')) };
  };
}

/** Draws every chart anew. It finds no elements, since Playwright would keep hold of them. */
async function search(page) {
  await page.evaluate(() => document.querySelector('.sc-filter').requestSubmit());
  await sleep(SAMPLE_MS / SEARCHES_PER_SAMPLE / 2);
  await page.evaluate(() => [...document.querySelectorAll('.tick input')].slice(1, 3).forEach((box) => box.click()));
  await sleep(SAMPLE_MS / SEARCHES_PER_SAMPLE / 2);
}

async function* screens(minutes) {
  const station = await startStation();
  const { page, problems, close } = await openPage({ viewport: { width: 1920, height: 1080 } });
  try {
    const history = await page
      .context()
      .browser()
      .newPage({ viewport: { width: 1920, height: 1080 } });
    await page.goto(station.dashboard);
    await history.goto(`${station.url}/dashboard/history`);
    await history.locator('.sc-filter').waitFor();
    const gauges = [await gaugeOf(page), await gaugeOf(history)];
    const samples = [];
    while (samples.length < minutes) {
      for (let i = 0; i < SEARCHES_PER_SAMPLE; i++) await search(history);
      samples.push(await Promise.all(gauges.map((gauge) => gauge())));
      console.error(samples.length, JSON.stringify(samples.at(-1)));
    }
    // The first third is left out: the lists fill, and the code is compiled.
    const [early, late] = [samples[Math.floor(samples.length / 3)], samples.at(-1)];
    for (const [i, name] of ['Station', 'History'].entries()) {
      const both = (figure, digits) => `${early[i][figure].toFixed(digits)} to ${late[i][figure].toFixed(digits)}`;
      yield [
        `${name} page, open for ${samples.length} minutes`,
        `heap ${both('megabytes', 1)} MB, ${both('nodes')} DOM nodes, ${both('jsEventListeners')} listeners`,
        `under ${GROWTH_MB} MB more in the last two thirds`,
        late[i].megabytes - early[i].megabytes < GROWTH_MB,
      ];
    }
    const counts = await page.locator('.sc-counts').innerText();
    const isLive = (await page.locator('.sc-forces .dead').count()) === 0;
    yield [
      'The Station page at the end',
      `${counts.replace(/\s+/g, ' ')}; ${problems.length} errors`,
      'live',
      isLive && problems.length === 0,
    ];
  } finally {
    await close();
    await station.stop();
  }
}
screens.onlyByName = true;

module.exports = { screens };
