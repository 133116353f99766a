const assert = require('node:assert/strict');
const { openPage } = require('../support/browser');
const { startRig } = require('../support/rig');
const { startStation } = require('../support/station');

describe('the station\'s dashboard, in Chromium', () => {
  let rig, station, browser, page;
  const chartMessages = [];
  const load = (counts) => rig.run(({ boards }, counts) => void (boards[0].load = () => counts), counts);
  const gaugeShows = (text) => page.locator('.station-gauge .value', { hasText: text }).waitFor();
  const picture = (canvas) => page.locator(canvas).evaluate((element) => element.toDataURL());
  const changes = (canvas, before) => page.waitForFunction(([canvas, before]) => document.querySelector(canvas).toDataURL() !== before, [canvas, before]);

  before(async () => {
    rig = await startRig('serial', [{}]);
    await load(0);
    station = await startStation(['--serial', rig.bus.path, '--fsr', '10']);
    browser = await openPage({ viewport: { width: 1366, height: 768 } });
    ({ page } = browser);
    await page.goto(station.dashboard);
    await gaugeShows('0.00');
  });

  after(async () => {
    await browser?.close();
    await station?.stop();
    await rig?.stop();
  });

  afterEach(() => assert.deepEqual(browser.problems, []));

  it('moves its gauge and its chart, which gets a tenth of a second in each point', async () => {
    const other = await openPage();
    try {
      const keep = (text) => chartMessages.push(...[...String(text).matchAll(/msg-input:station-chart".*?"x":([\d.]+)/g)].map(([, x]) => Number(x)));
      other.page.on('websocket', (socket) => socket.on('framereceived', ({ payload }) => keep(payload)));
      other.page.on('response', (response) => response.url().includes('socket.io') && response.text().then(keep, () => undefined));
      await other.page.goto(station.dashboard);
      for (const [counts, text] of [[20, '0.39'], [40, '0.78'], [0, '0.00']]) {
        const before = await picture('.station-live canvas');
        await load(counts);
        await gaugeShows(text);
        await changes('.station-live canvas', before);
      }
      while (chartMessages.length < 30) await changes('.station-live canvas', await picture('.station-live canvas'));
    } finally {
      await other.close();
    }
    assert.ok((Math.max(...chartMessages) - Math.min(...chartMessages)) / chartMessages.length > 80);
  });

  it('gives each press its verdict, and counts it', async () => {
    for (const [counts, newtons, verdict] of [[307, '6.00', 'ok'], [128, '2.50', 'nok']]) {
      // A busy test machine can cost a press some frames, and then its verdict is rightly neither.
      for (let tries = 0; !(await page.locator(`.result.${verdict}`).isVisible()); tries++) {
        assert.ok(tries < 5, `No press was ${verdict}.`);
        const before = await page.locator('.station-verdict .counts').textContent();
        await load(counts);
        await gaugeShows(newtons);
        await load(0);
        await page.waitForFunction((before) => document.querySelector('.station-verdict .counts').textContent !== before, before);
      }
      assert.match(await page.locator('.station-verdict .result').textContent(), new RegExp(`${newtons} N`));
      assert.equal(await page.locator(`.count-${verdict} b`).textContent(), '1');
    }
  });

  it('tares', async () => {
    await load(32);
    await gaugeShows('0.63');
    await page.getByRole('button', { name: 'Tare' }).click();
    await gaugeShows('0.00');
    await page.locator('.station-health', { hasText: 'tared' }).waitFor();
    await load(96);
    await gaugeShows('1.25');
  });

  it('shows a pulled sensor as dead, and that its tare is gone when it returns', async () => {
    await rig.run(({ boards }) => boards[0].powerOff());
    await page.locator('.station-gauge.dead', { hasText: 'NO DATA' }).waitFor();
    await page.locator('.station-health.red', { hasText: 'sensor absent' }).waitFor();
    assert.equal(await page.locator('.station-gauge .value').count(), 0);

    await rig.run(({ boards }) => boards[0].powerOn());
    await gaugeShows('0.00');
    await page.locator('.station-health.yellow', { hasText: 'Tare lost' }).waitFor();
  });
});
