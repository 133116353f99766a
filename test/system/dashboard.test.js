const assert = require('node:assert/strict');
const fs = require('node:fs');
const { subscribe } = require('../support/mqtt');
const { inSteps, Operator } = require('../support/operator');
const { startRig } = require('../support/rig');
const { startStation } = require('../support/station');

const BAD_PART = '=<b>B-2</b>';

describe('a shift at the station, in Chromium', () => {
  let rig, station, client, operator, page, countsAtEnd;
  const results = [];
  const counts = () => operator.texts('.st-counts b');
  const countsAre = (wanted) =>
    page.waitForFunction(
      (wanted) => [...document.querySelectorAll('.st-counts b')].map((b) => b.textContent).join() === wanted,
      wanted.join(),
    );
  const published = () =>
    ['ok', 'nok', 'unknown'].map((verdict) => results.filter((result) => result.verdict === verdict).length);
  const press = (newtons, options) => operator.press(client.inbox, newtons, options);
  const greens = () => page.locator('.st-lamp.ok').count();

  async function listen() {
    await client?.close();
    client = await subscribe(station.brokerPort);
    client.inbox.on('item', () => {
      const { topic, payload } = client.inbox.all.at(-1);
      if (topic === '4/cycle') results[payload.total - 1] = payload;
    });
  }

  before(async () => {
    rig = await startRig('serial', [{}], { bridge: { firmware: 'model' } });
    await rig.run(({ boards }) => void (boards[0].load = () => 0));
    station = await startStation(['--serial', rig.bus.path, '--fsr', '10']);
    await listen();
    operator = await Operator.open(station.dashboard, rig);
    ({ page } = operator);
  });

  after(async () => {
    await operator?.close();
    await client?.close();
    await station?.stop();
    await rig?.stop();
  });

  inSteps(() => operator);

  it('starts ready, with its name, its limits and no counts', async () => {
    await operator.sees('.st-lamp.waiting', 'READY');
    await operator.sees('h1', 'station1');
    await operator.sees('.st-limits', '5 – 7 N');
    await operator.sees('.st-forces', '0.00 N');
    await countsAre([0, 0, 0]);
    assert.equal(await page.getByText('SIMULATED').count(), 0);
  });

  it('chooses a recipe, and teaches its envelope', async () => {
    await page.getByLabel('Recipe').selectOption({ label: 'Housing' });
    await operator.sees('.st-limits', '5.5 – 6.5 N');
    await operator.click('Teach');
    for (let done = 0; done < 10; done++) {
      await operator.sees('.st-limits', `teaching ${done}/10`);
      assert.equal((await press(5.9 + 0.1 * (done % 3))).verdict, 'ok');
    }
    await operator.sees('.st-limits', 'taught');
  });

  it('passes a good part, whose scan neither changes the recipe nor presses the focused button', async () => {
    await page.getByLabel('Recipe').focus();
    await press(6, { part: 'Clip-1' });
    await operator.sees('.st-lamp.ok', /6\.00 N within limits.*Part Clip-1 · Housing/);
    await operator.sees('.st-curve .envelope');
    assert.deepEqual(await operator.texts('.st-curve .violation'), []);
    await operator.assertFits('station ok');
  });

  it('takes the green away for the next part, and fails that for its shape', async () => {
    await page.getByRole('button', { name: 'Teach' }).focus();
    await press(6, { part: BAD_PART, notch: 0.5 });
    await operator.sees('.st-lamp.nok', `outside envelopePart ${BAD_PART}`);
    await operator.sees('.st-curve .violation', 'outside envelope');
    assert.deepEqual(await page.locator('.st-curve .limit-label').allTextContents(), ['min 5.5 N', 'max 6.5 N']);
    await countsAre(published());
    await operator.assertFits('station nok');
  });

  it('takes the green away for the next press, and is refused a tare under load', async () => {
    await press(6);
    await operator.sees('.st-lamp.ok');
    const judged = client.inbox.next(({ topic }) => topic === '4/cycle');
    await operator.hold(256);
    await operator.sees('.st-lamp.pressing');
    assert.equal(await greens(), 0);
    await operator.click('Tare');
    await operator.sees('.st-notice', /Tare refused\. The sensor reads 256 counts.*Unload it/);
    await operator.sees('.st-forces', '5.00 N');
    if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/refusal.png` });
    await operator.click('Close');
    await operator.hold(0);
    assert.notEqual((await judged).payload.verdict, 'ok');
  });

  it('says that the zero is off, until a tare', async () => {
    await operator.hold(32);
    await operator.sees('.st-lamp.alarm', /NOT READY.*The zero is off/);
    await operator.click('Tare');
    await operator.sees('.st-live', 'Tared at');
    await operator.sees('.st-forces', '0.00 N');
    await operator.sees('.st-lamp.waiting');
  });

  it('comes back from a restart of Node-RED with its counts, recipe, envelope and tare', async () => {
    await countsAre((countsAtEnd = published()));
    await station.stop();
    await operator.sees('.st-lamp.alarm', 'NO CONNECTION');
    await operator.sees('.st-forces', 'NO DATA');
    assert.ok(await page.getByLabel('Next part').isDisabled());
    station = await startStation([], station.dir, station.port);
    await listen();
    await operator.sees('.st-lamp.waiting');
    await operator.sees('.st-limits', /5\.5 – 6\.5 N.*taught/);
    await operator.sees('.st-forces', '0.00 N');
    await countsAre(countsAtEnd);
  });

  it('starts a new shift on every screen', async () => {
    const other = await page.context().browser().newPage();
    await other.goto(station.dashboard);
    await other.locator('.st-counts .ok b', { hasText: String(countsAtEnd[0]) }).waitFor();
    await operator.click('New shift');
    assert.deepEqual(await counts(), countsAtEnd.map(String));
    await operator.click('Start');
    await countsAre([0, 0, 0]);
    assert.deepEqual(await operator.texts('.st-recent li'), []);
    await other.locator('.st-counts .ok b', { hasText: /^0$/ }).waitFor();
    await other.close();
  });

  it('forgets the envelope when asked twice', async () => {
    assert.equal(await page.locator('#st-recipe option:checked').textContent(), 'Housing');
    await operator.click('Forget');
    await operator.click('Forget the envelope');
    await operator.sees('.st-limits', /Envelopenone/);
  });

  it('finds the NOK and its curve in the history', async () => {
    await page.locator('.st-header').getByRole('link', { name: 'History' }).click();
    await operator.sees('.st-results h2', `1 – ${results.length}`);
    await operator.sees('.st-trend', 'No Cpk: fewer than 25 peaks');
    assert.equal(await page.locator('.st-trend circle').count(), results.length);
    await page.locator('tbody tr', { hasText: 'outside envelope' }).last().click();
    await operator.sees('.st-curve .caption', BAD_PART);
    await operator.sees('.st-curve .violation', 'outside envelope');
    await operator.assertFits('history');

    await page.getByLabel('Part').fill(BAD_PART);
    await page.getByLabel('Recipe').fill('Housing');
    await page.getByLabel('Verdict').selectOption('NOK');
    await operator.sees('.st-results h2', /1 – 1$/);
    await operator.sees('.st-trend', '0 OK · 1 NOK · 0 CHECK');
  });

  it('downloads what it has found as CSV', async () => {
    const [download] = await Promise.all([page.waitForEvent('download'), operator.click('Download CSV')]);
    const [header, ...rows] = fs
      .readFileSync(await download.path(), 'utf8')
      .trimEnd()
      .split(/\r?\n/);
    assert.equal(download.suggestedFilename(), 'station1 results.csv');
    assert.match(header, /^\uFEFFid,station,time/);
    assert.deepEqual(
      rows.map((row) => row.includes(`'${BAD_PART},Housing,nok,outside envelope`)),
      [true],
    );
  });

  it('searches by time, and says why it cannot', async () => {
    await page.getByLabel('To', { exact: true }).fill('2020-01-01T00:00');
    await operator.click('Search');
    await operator.sees('.st-results', 'No results match');
    assert.ok(await page.locator('.st-curve .st-chart').isHidden());
    await page.getByLabel('From').fill('2021-01-01T00:00');
    await operator.click('Search');
    await operator.sees('.st-notice', 'from is later than to');
  });

  it('pages through many results, and gives the Cpk of them all', async () => {
    const many = Array.from({ length: 130 }, (_, i) => ({
      verdict: 'ok',
      start: Date.now() + i,
      peak: i % 2 ? 5.9 : 6.1,
      unit: 'N',
      limits: { low: 5, high: 7 },
      recipe: 'Bulk',
      part: `P${i}`,
    }));
    await station.deploy('nodes', (_nodes, flows) =>
      flows.push(
        {
          id: 'many',
          type: 'inject',
          z: 'station',
          once: true,
          props: [{ p: 'payload' }],
          payload: JSON.stringify(many),
          payloadType: 'json',
          x: 0,
          y: 0,
          wires: [['each']],
        },
        { id: 'each', type: 'split', z: 'station', x: 0, y: 0, wires: [['station-store']] },
      ),
    );
    await client.inbox.find(({ payload }) => payload.part === 'P129');
    await page.reload();
    await page.getByLabel('Recipe').fill('Bulk');
    await operator.click('Search');
    // The margin is 1 N, and the spread within is 0.2 N / 1.128.
    await operator.sees('.st-trend .cpk', '1.88');
    await operator.click('Older');
    await operator.sees('.st-results h2', '101 – 130');
    await operator.sees('.st-curve .caption', 'P29');
    await operator.click('Newer');
    await operator.sees('.st-curve .caption', 'P129');
  });
});
