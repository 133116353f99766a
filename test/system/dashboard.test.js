const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { WORDS } = require('../../dist/src/screen/words');
const { subscribe } = require('../support/mqtt');
const { inSteps, LIGHT, Operator } = require('../support/operator');
const { startRig } = require('../support/rig');
const { copyPackage, startStation } = require('../support/station');

const BAD_PART = '=<b>B-2</b>';
const PIN = '7391-pin';

/** A language in which any Latin letter stands out as untranslated. */
const CYRILLIC = Object.fromEntries(
  Object.entries(WORDS).map(([key, text]) => [
    key,
    text.replace(/\{\w+\}|[a-z]/gi, (letter) => {
      const other = letter.length > 1 ? letter : 'абцдефгхийклмнопярстувьхыз'[parseInt(letter, 36) - 10];
      return /^[A-Z]$/.test(letter) ? other.toUpperCase() : other;
    }),
  ]),
);

/** The station's tab once more, on the simulator, with the names that the error for a second import asks for. */
function secondStation(flows) {
  const own = flows.filter(({ id, z }) => id === 'station' || z === 'station');
  const renamed = (_key, value) => (own.some(({ id }) => id === value) ? `other-${value}` : value);
  return JSON.parse(JSON.stringify(own), (key, value) => (/^(_|type$)/.test(key) ? value : renamed(key, value))).map(
    (node) => ({
      ...node,
      ...(node.type === 'singletact-bus' && { transport: 'simulator' }),
      ...(node.type === 'singletact-station' && { name: 'other' }),
      ...(node.type === 'ui-page' && { name: `${node.name} 2`, path: `${node.path}2`, order: node.order + 2 }),
    }),
  );
}

function shift(title, { pin, texts, locale } = {}) {
  let rig, from, station, client, operator, page, countsAtEnd;
  const results = [];
  /** All that has come to the browsers over their sockets. */
  let heard = '';
  const word = (key, values) => operator.word(key, values);
  const sees = (selector, ...texts) =>
    texts
      .reduce((found, hasText) => found.filter({ hasText }), page.locator(selector))
      .first()
      .waitFor();
  const figures = (text) => operator.figures(text);
  const countsAre = (wanted) =>
    page.waitForFunction(
      (wanted) => [...document.querySelectorAll('.sc-counts b')].map((b) => b.textContent).join() === wanted,
      wanted.join(),
    );
  const counted = () => results.filter(({ setup }) => !setup);
  const published = () =>
    ['ok', 'nok', 'unknown'].map((verdict) => counted().filter((result) => result.verdict === verdict).length);
  const press = (newtons, options) => operator.press(client.inbox, newtons, options);
  const greens = () => page.locator('.sc-lamp.ok').count();
  const goTo = (name) => page.locator('.sc-header').getByRole('link', { name, exact: true }).click();

  /** Only what users have named is left in Latin letters, and units. */
  async function fits(name) {
    await operator.assertFits(`${name}, ${title}`);
    if (!texts) return;
    const shown = await page.locator('.sc-page').innerText();
    assert.deepEqual(
      shown.replace(/station1|Station|History|Housing|Clip|Bulk|Shift B|<\/?b>/g, '').match(/[a-z]{2,}/gi),
      null,
    );
  }

  async function listen() {
    await client?.close();
    client = await subscribe(station.brokerPort);
    client.inbox.on('item', () => {
      const { topic, payload } = client.inbox.all.at(-1);
      if (topic === '4/cycle') results[payload.id - 1] = payload;
    });
  }

  async function anotherBrowser(url) {
    const other = await page.context().browser().newPage();
    overhear(other);
    await other.goto(url);
    return other;
  }

  function overhear(page) {
    page.on('websocket', (socket) => socket.on('framereceived', ({ payload }) => (heard += payload)));
    page.on('response', async (response) => {
      if (response.url().includes('socket.io')) heard += await response.text().catch(() => '');
    });
  }

  before(async () => {
    rig = await startRig('serial', [{}], { bridge: { firmware: 'model' } });
    await rig.run(({ boards }) => void (boards[0].load = () => 0));
    from = copyPackage();
    station = await startStation(['--serial', rig.bus.path, '--fsr', '10'], undefined, undefined, { from });
    if (pin)
      await station.deploy('full', (nodes, flows) => {
        flows.push(...secondStation(flows));
        Object.assign(nodes['station-screen'], { texts: JSON.stringify(texts), credentials: { pin } });
        Object.assign(nodes['station-theme'].colors, LIGHT);
        // As in a dashboard that was there before the import: every browser gets every message.
        nodes['station-ui'].acceptsClientConfig = ['ui-notification', 'ui-control'];
      });
    await listen();
    operator = await Operator.open('about:blank', rig, { pin, texts, locale });
    ({ page } = operator);
    overhear(page);
    await page.goto(station.dashboard);
  });

  after(async () => {
    await operator?.close();
    await client?.close();
    await station?.stop();
    await rig?.stop();
  });

  inSteps(() => operator);

  it('starts ready, with its name, its limits and no counts', async () => {
    await sees('.sc-lamp.waiting', word('lamp.waiting'));
    await sees(pin ? '.sc-light h1' : '.sc-dark h1', 'station1');
    await sees('.sc-limits', '5 – 7 N');
    await sees('.sc-forces', figures('0.00 N'));
    await countsAre([0, 0, 0]);
    assert.equal(await page.getByText(word('header.simulated')).count(), 0);
  });

  if (pin)
    it('changes nothing for a wrong PIN', async () => {
      await operator.field('field.recipe').selectOption({ label: 'Clip' });
      await operator.confirm('0000');
      await sees('dialog', word('cause.wrong pin'));
      if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/pin.png` });
      await operator.click('cancel');
      assert.equal((await press(6)).recipe, undefined);
    });

  it('chooses a recipe, and cancels a teaching that was begun by mistake', async () => {
    await operator.field('field.recipe').selectOption({ label: 'Housing' });
    await operator.sign();
    await sees('.sc-limits', figures('5.5 – 6.5 N'));
    await operator.order('teach');
    await sees('.sc-lamp.setup', word('lamp.teaching'));
    await operator.order('stop teaching');
    await sees('.sc-lamp.waiting');
    await sees('.sc-limits', word('controls.none'));
  });

  it('teaches its envelope, and shows the curves with their band, but no green and no count', async () => {
    const before = published();
    await operator.order('teach');
    for (let done = 0; done < 10; done++) {
      await sees('.sc-limits', word('controls.teaching', { done, presses: 10 }));
      if (done === 6) {
        await sees('.sc-lesson .sc-chart[data-lines="6"][data-bands="1"]');
        await fits('teaching');
      }
      assert.equal((await press(5.9 + 0.1 * (done % 3))).setup, true);
      assert.equal(await greens(), 0);
    }
    await sees('.sc-limits', word('controls.taught'));
    await sees('.sc-lesson .sc-chart[data-lines="10"][data-bands="1"]');
    await countsAre(before);
  });

  it('passes a good part, whose scan neither changes the recipe nor presses the focused button', async () => {
    await operator.field('field.recipe').focus();
    await press(6, { part: 'Clip-1' });
    const part = word('lamp.part', { part: 'Clip-1' });
    await sees('.sc-lamp.ok', `${figures('6.00')} N ${word('reason.within limits')}`, `${part} · Housing`);
    await sees('.sc-curve .sc-chart[data-lines="1"][data-bands="1"]');
    assert.deepEqual(await operator.texts('.sc-curve .violation'), []);
    await fits('station ok');
  });

  it('takes the green away for the next part, and fails that for its shape', async () => {
    await page.getByRole('button', { name: word('button.teach') }).focus();
    await press(6, { part: BAD_PART, notch: 0.5 });
    await sees(
      '.sc-lamp.nok',
      word('reason.outside envelope'),
      word('lamp.part', { part: BAD_PART }),
      word('advice.nok'),
    );
    await sees('.sc-curve .violation span', word('reason.outside envelope'));
    assert.deepEqual(await operator.texts('.sc-curve .limit span'), [
      word('curve.min', { force: figures('5.5 N') }),
      word('curve.max', { force: figures('6.5 N') }),
    ]);
    await countsAre(published());
    await fits('station nok');
  });

  it('keeps that failure in sight, and says that the part was pressed before when it passes', async () => {
    await page.keyboard.type(BAD_PART);
    await page.keyboard.press('Tab');
    await sees('.sc-lamp.waiting', word('lamp.next', { part: BAD_PART }));
    await sees('.sc-failure', word('reason.outside envelope'), BAD_PART);
    await press(6, { part: BAD_PART });
    const tries = results.filter(({ part }) => part === BAD_PART);
    const [attempt, previous] = [tries.length, tries.at(-2).verdict];
    await sees('.sc-lamp.ok mark', word('lamp.again', { attempt, previous: word(`verdict.${previous}`) }));
    await fits('pressed before');
  });

  it('takes the green away for the next press, and is refused a tare under load', async () => {
    const judged = client.inbox.next(({ topic }) => topic === '4/cycle');
    await operator.hold(256);
    await sees('.sc-lamp.pressing');
    assert.equal(await greens(), 0);
    await operator.order('tare');
    await sees('.sc-notice', `${word('refused.tare')} ${word('cause.SENSOR_LOADED')}`, 'The sensor reads 256 counts');
    await sees('.sc-forces', figures('5.00 N'));
    if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/refusal, ${title}.png` });
    await operator.click('close');
    await operator.hold(0);
    assert.notEqual((await judged).payload.verdict, 'ok');
  });

  it('counts no press in set-up, and shows no green for it', async () => {
    await operator.order('setup');
    await sees('.sc-lamp.setup', word('lamp.setup'));
    const { verdict, setup } = await press(6);
    await sees('.sc-curve .caption', word('lamp.setup'), figures('6.00 N'));
    assert.deepEqual([verdict, setup, await greens()], ['ok', true, 0]);
    await fits('set-up');
    await operator.order('end setup');
    await sees('.sc-lamp.waiting');
    await countsAre(published());
  });

  it('says that the zero is off, until a tare', async () => {
    await operator.hold(32);
    await sees('.sc-lamp.alarm', word('lamp.not ready'), word('problem.zero off'));
    await operator.order('tare');
    await sees('.sc-live', word('live.tared', { time: '' }));
    await sees('.sc-forces', figures('0.00 N'));
    await sees('.sc-lamp.waiting');
  });

  it('comes back from a restart of Node-RED with its counts, recipe, envelope and tare', async () => {
    await countsAre((countsAtEnd = published()));
    await station.stop();
    await sees('.sc-lamp.alarm', word('lamp.lost'));
    await sees('.sc-forces', word('live.none'));
    assert.ok(await operator.field('controls.part').isDisabled());
    heard += station.log();
    if (pin) {
      fs.appendFileSync(path.join(from, 'dist/dashboard/screens.js'), 'window.isUpgraded = true;');
      // The page takes itself to have just reloaded, and so stays as it is for now.
      await page.evaluate(() => sessionStorage.setItem('singletact-reloaded', Date.now()));
      await page.evaluate(
        () => (window.hold = setInterval(() => sessionStorage.setItem('singletact-reloaded', Date.now()), 1000)),
      );
    }
    station = await startStation([], station.dir, station.port, { from });
    await listen();
    if (pin) {
      await sees('.sc-lamp.alarm', word('lamp.outdated'));
      await client.inbox.find(({ topic, payload }) => topic === 'health' && payload.ready);
      await rig.run(({ boards }) => {
        let start;
        boards[0].load = (seconds) =>
          32 + 307 * Math.sin(Math.PI * Math.max(0, Math.min(1, (seconds - (start ??= seconds + 0.5)) / 0.8)));
      });
      await client.inbox.find(({ topic }) => topic === '4/cycle');
      await client.inbox.take(5, ({ topic }) => topic === '4/frames');
      assert.deepEqual(await operator.texts('.sc-lamp b'), [word('lamp.outdated')]);
      await page.evaluate(() => clearInterval(window.hold) ?? sessionStorage.clear());
      await page.waitForFunction(() => window.isUpgraded);
      countsAtEnd = published();
    } else await sees('.sc-lamp.waiting');
    await sees('.sc-limits', figures('5.5 – 6.5 N'), word('controls.taught'));
    await sees('.sc-forces', figures('0.00 N'));
    await countsAre(countsAtEnd);
  });

  it('starts a new shift on every screen', async () => {
    const other = await anotherBrowser(station.dashboard);
    await other.locator('.sc-counts .ok b', { hasText: String(countsAtEnd[0]) }).waitFor();
    await operator.click('shift');
    assert.deepEqual(await operator.texts('.sc-counts b'), countsAtEnd.map(String));
    await operator.confirm();
    await countsAre([0, 0, 0]);
    assert.deepEqual(await operator.texts('.sc-recent li'), []);
    await other.locator('.sc-counts .ok b', { hasText: /^0$/ }).waitFor();
    await other.close();
  });

  it('forgets the envelope when asked twice', async () => {
    assert.equal(await page.locator('#sc-recipe option:checked').textContent(), 'Housing');
    await operator.click('forget');
    await operator.confirm();
    await sees('.sc-limits', word('controls.envelope') + word('controls.none'));
  });

  it('locks after a failure, until that is acknowledged', async () => {
    await operator.hold(0);
    await sees('.sc-forces', /-0/);
    await operator.order('tare');
    await sees('.sc-forces', /^0.00 N/);
    await station.deploy('nodes', (nodes) => (nodes['station-monitor'].lockOnFailure = true));
    await sees('.sc-lamp.waiting');
    await operator.scan('L-1');
    await operator.pressOnce(client.inbox, 3, {});
    await sees('.sc-lamp.locked', word('lamp.locked'), 'L-1');
    await fits('locked');
    await operator.order('acknowledge');
    await page.locator('.sc-lamp.locked').waitFor({ state: 'detached' });
    await station.deploy('nodes', (nodes) => (nodes['station-monitor'].lockOnFailure = false));
  });

  if (pin)
    it('leaves the other station its own recipe, counts and words', async () => {
      await goTo('Station 2');
      await sees('.sc-header', 'other', 'SIMULATED');
      await sees('.sc-lamp.ok', 'within limits');
      await sees('.sc-limits', '5 – 7 N');
      assert.doesNotMatch(await page.locator('.sc-shift').innerText(), /L-1/);
    });

  it('finds the NOK and its curve in the history, with the reasons and who changed what', async () => {
    await goTo('History');
    await sees('.sc-results [role=tab]', `1 – ${counted().length}`);
    await sees('.sc-histogram', word('note.fewer than 25 peaks'));
    await sees('.sc-trend', `${published()[0]} ${word('verdict.ok')}`);
    await sees('.sc-trend .peaks .event button');
    const failures = (await operator.texts('.sc-reasons b')).map(Number);
    assert.deepEqual(
      failures,
      failures.toSorted((a, b) => b - a),
    );
    assert.equal(
      failures.reduce((a, b) => a + b),
      published()[1] + published()[2],
    );
    await page
      .locator('tbody tr', { hasText: word('reason.outside envelope') })
      .filter({ hasText: BAD_PART })
      .last()
      .click();
    await sees('.sc-curve .caption', BAD_PART);
    await sees('.sc-curve .violation span', word('reason.outside envelope'));
    await fits('history');

    await page.locator('.sc-trend .event button').last().dispatchEvent('click');
    await sees('.sc-events tr', word('event.envelope.off'), 'Shift B');
    await sees('.sc-events tr', word('event.shift'), 'Shift B');
    await sees(
      '.sc-events tr',
      word('event.recipe', { from: word('controls.default'), to: 'Housing' }),
      pin ? 'Shift B' : '',
    );
    await fits('events');
    await page.getByRole('tab').first().click();
  });

  it('lays curves over each other', async () => {
    for (const part of ['Clip-1', 'L-1'])
      await page.locator('tbody tr', { hasText: part }).first().getByRole('checkbox').check();
    await sees('.sc-curve .legend', BAD_PART, 'Clip-1', 'L-1');
    await sees('.sc-curve .sc-chart[data-lines="3"]');
    await fits('compared');
  });

  it("finds a part by the start of its number, and leaves another browser's search alone", async () => {
    const other = await anotherBrowser(page.url());
    await other.locator('tbody tr', { hasText: 'Clip-1' }).first().waitFor();
    await operator.field('field.part').fill('=<b>B');
    await operator.field('field.recipe').fill('Housing');
    await operator.field('field.verdict').selectOption('nok');
    await sees('.sc-results [role=tab]', /1 – 1$/);
    await sees('.sc-trend', `0 ${word('verdict.ok')} · 1 ${word('verdict.nok')} · 0 ${word('verdict.unknown')}`);
    // Its answer comes behind those of the search.
    await other.locator('tbody tr', { hasText: 'L-1' }).click();
    await other.locator('.sc-curve .caption', { hasText: 'L-1' }).waitFor();
    assert.equal(await other.locator('tbody tr').count(), counted().length);
    await sees('.sc-curve .caption', BAD_PART);
    await other.close();
  });

  it('downloads what it has found as CSV', async () => {
    const [download] = await Promise.all([page.waitForEvent('download'), operator.click('download')]);
    const [header, ...rows] = fs
      .readFileSync(await download.path(), 'utf8')
      .trimEnd()
      .split(/\r?\n/);
    assert.equal(download.suggestedFilename(), `station1 ${word('history.results').toLowerCase()}.csv`);
    assert.match(header, /^\uFEFFid,station,time/);
    assert.deepEqual(
      rows.map((row) => row.includes(`'${BAD_PART},Housing,nok,outside envelope`)),
      [true],
    );
  });

  it('searches by time, and says why it cannot', async () => {
    await operator.field('field.to').fill('2020-01-01T00:00');
    await operator.click('search');
    await sees('.sc-results', word('history.no results'));
    assert.equal(await page.locator('.sc-chart').count(), 0);
    await operator.field('field.from').fill('2021-01-01T00:00');
    await operator.click('search');
    await sees('.sc-notice', word('cause.times'));
  });

  it('pages through a month of results, and gives the Cpk, yield and spread of them all', async () => {
    const many = Array.from({ length: 131 }, (_, i) => ({
      verdict: 'ok',
      start: Date.now() - (i === 0 ? 40 : (131 - i) / 4.5) * 86_400_000,
      peak: i % 2 ? 5.9 : 6.1,
      unit: 'N',
      limits: { low: 5, high: 7 },
      recipe: 'Bulk',
      part: `P${i}`,
    }));
    const at = { z: 'station', x: 0, y: 0 };
    const payload = { props: [{ p: 'payload' }], payload: JSON.stringify(many), payloadType: 'json' };
    await station.deploy('nodes', (_nodes, flows) =>
      flows.push(
        { ...at, ...payload, id: 'many', type: 'inject', once: true, wires: [['each']] },
        { ...at, id: 'each', type: 'split', wires: [['station-store']] },
      ),
    );
    await client.inbox.find(({ payload }) => payload.part === 'P130');
    await page.reload();
    await operator.field('field.recipe').fill('Bulk');
    await operator.click('month');
    // The margin is 1 N, and the spread within is 0.2 N / 1.128.
    await sees('.sc-histogram .cpk', figures('1.88'));
    await sees('.sc-histogram .bound span', word('curve.max', { force: '7 N' }));
    await sees('.sc-trend', `130 ${word('verdict.ok')}`, /100\s?%/);
    await fits('month');
    await operator.click('older');
    await sees('.sc-results [role=tab]', '101 – 130');
    await sees('.sc-curve .caption', 'P30');
    await operator.click('newer');
    await sees('.sc-curve .caption', 'P130');
  });

  if (pin)
    it('has sent the PIN to no page and no log', async () => {
      heard += await (await fetch(`${station.url}/dashboard/_debug/datastore/station-view`)).text();
      assert.match(heard, /wrong pin/);
      assert.ok(!(heard + station.log()).includes(pin));
    });
}

describe('a shift at the station, in Chromium', () => shift('dark'));

describe('a shift with a PIN, another language, a light theme, a second station and an upgrade, in Chromium', () =>
  shift('light', { pin: PIN, texts: CYRILLIC, locale: 'de-DE' }));
