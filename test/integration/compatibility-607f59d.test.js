const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { readRecording } = require('../..');
const { startBroker } = require('../../scripts/station/broker');
const { SECOND_RELEASE, secondReleaseExample, tap } = require('../support/examples');
const { subscribe } = require('../support/mqtt');
const { createUserDir, NodeRed } = require('../support/node-red');
const { reservePort } = require('../support/ports');
const { startRig } = require('../support/rig');
const { keepPressing } = require('../support/rig/pressing');
const { scratch } = require('../support/scratch');
const { startStation } = require('../support/station');

const ANSWERS = require('../fixtures/0.1.0-607f59d/answers.json');

/** Later releases may add fields, so only those that the release gave are compared. */
const within = (actual, released) => Object.fromEntries(Object.keys(released).map((key) => [key, actual[key]]));

describe('what release 607f59d left behind', () => {
  const cleanUps = [];
  const keep = (thing) => cleanUps.push(() => (thing.stop ? thing.stop() : thing.close())) && thing;
  afterEach(async () => {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  });

  async function startClient() {
    const port = await reservePort();
    keep(await startBroker(port));
    return { ...keep(await subscribe(port)), url: `mqtt://127.0.0.1:${port}` };
  }

  async function openKept({ without } = {}) {
    const client = await startClient();
    const userDir = createUserDir();
    fs.cpSync(path.join(SECOND_RELEASE, 'kept'), userDir, { recursive: true, filter: (file) => !without?.test(file) });
    return { client, red: keep(await NodeRed.start({ userDir, env: { BROKER_URL: client.url, TZ: 'UTC' } })) };
  }

  it('has tares, recipes, envelopes and a waiting part that still hold, also in a subflow', async () => {
    const { red } = await openKept();
    const { payload: left } = await red.inbox('results').find();
    assert.deepEqual([left.part, left.verdict, left.reason], ['A-003', 'unknown', 'no press']);

    let [clock, index] = [Date.now(), 0];
    async function press(id, level, peak, notch = 1) {
      const shape = (i) => Math.sin((Math.PI * i) / 100) * (i > 30 && i < 40 ? notch : 1);
      const payload = Array.from({ length: 300 }, (_, i) => {
        const counts = level + (i >= 100 && i < 200 ? Math.round(peak * shape(i - 100)) : 0);
        return { address: 4, index: index++, timestamp: (clock += 7), counts, range: 'valid', missed: 0 };
      });
      const result = red.inbox('results').next();
      await red.send(id, { topic: 'singletact/4', payload });
      const { recipe, reason, peak: newtons } = (await result).payload;
      return [recipe, reason, newtons];
    }

    assert.deepEqual(await press('convert', 40, 192), ['Light', 'within limits', 3.75]);
    assert.deepEqual(await press('convert', 40, 192, 0.6), ['Light', 'outside envelope', 3.75]);
    await red.send('monitor', { recipe: null });
    assert.deepEqual(await press('convert', 40, 304), [undefined, 'within limits', 5.9375]);
    assert.deepEqual(await press('convert', 40, 304, 0.6), [undefined, 'outside envelope', 5.9375]);
    assert.deepEqual(await press('cell', -20, 448), [undefined, 'within limits', 8.75]);
    assert.deepEqual(await press('cell', -20, 304), [undefined, 'peak too low', 5.9375]);
    assert.deepEqual(red.inbox('errors').all, []);
  });

  it('has a database that answers as it did, and whose backlog still leaves', async () => {
    const { red, client } = await openKept({ without: /\.parts\.json$/ });
    async function ask(action, payload = {}) {
      const answer = red.inbox('answers').next();
      await red.send('ask', { action, payload });
      return answer;
    }

    const { payload: rows, counts } = await ask('find');
    assert.deepEqual([counts, rows.map((row, i) => within(row, ANSWERS.find[i]))], [ANSWERS.counts, ANSWERS.find]);
    assert.deepEqual(within((await ask('get', { id: 12 })).payload, ANSWERS.get), ANSWERS.get);
    assert.deepEqual(within((await ask('stats')).payload, ANSWERS.stats), ANSWERS.stats);
    const released = ANSWERS.export.split(/\r?\n/);
    const lines = (await ask('export')).payload.split(/\r?\n/);
    assert.deepEqual(
      lines.map((line, i) => line.slice(0, released[i].length)),
      released,
    );

    await client.inbox.find(({ payload }) => payload.total === 24);
    const due = ANSWERS.find.filter(({ total }) => total > 10).reverse();
    assert.deepEqual(
      client.inbox.all
        .filter(({ topic }) => topic === '4/cycle')
        .map(({ payload }) => [payload.id, payload.total, payload.peak]),
      due.map(({ id, total, peak }) => [id, total, peak]),
    );
  });

  it('has record files that read as they did', () => {
    const folder = path.join(SECOND_RELEASE, 'kept/singletact/recordings');
    const read = fs.readdirSync(folder).map((file) => {
      const { fsr, warnings, channels } = readRecording(fs.readFileSync(path.join(folder, file)));
      const [{ name, samples }] = channels;
      return [
        name,
        fsr,
        warnings,
        samples.length,
        samples.reduce((sum, { counts }) => sum + counts, 0),
        samples.at(-1).time,
      ];
    });
    assert.deepEqual(read, [
      ['Sensor 4', undefined, [], 300, 19_545, 2.093],
      ['Sensor 8', 10, [], 300, 16_290, 2.093],
    ]);
  });

  it('has a station folder that opens with its sensor, tare, recipe and totals', async () => {
    const dir = scratch();
    fs.cpSync(path.join(SECOND_RELEASE, 'station'), dir, { recursive: true });
    const rig = keep(await startRig('i2c', [{ address: 8, raw: 315 }]));
    const station = keep(await startStation([], dir));
    const { inbox } = keep(await subscribe(station.brokerPort));
    assert.equal((await fetch(station.dashboard)).status, 200);
    const [{ payload }] = await inbox.take(5, ({ topic }) => topic === '8/frames');
    assert.deepEqual([payload.unit, payload.frames[0].value], ['N', 0]);

    await keepPressing(rig, 60, 192);
    const result = (await inbox.find(({ topic, payload }) => topic === '8/cycle' && payload.verdict !== 'unknown'))
      .payload;
    assert.deepEqual([result.verdict, result.recipe, result.peak], ['ok', 'Clip', 16.875]);
    assert.equal(inbox.all.find(({ topic }) => topic === '8/cycle').payload.total, 5);
  });

  describe('has examples', () => {
    const payloadAt = async (red, id, match = () => true) =>
      (await red.inbox(id).find(({ payload }) => match(payload))).payload;
    const assertQuiet = (red, ...tabs) =>
      assert.deepEqual(
        tabs.flatMap((tab) => red.inbox(`${tab}-errors`).all),
        [],
      );

    it('that measure, log and commission', async () => {
      const red = keep(await NodeRed.start());
      const titles = ['First reading', 'Several sensors', 'Analog input', 'Frame Sync', 'Commissioning', 'CSV logging'];
      await red.deploy(titles.flatMap((title) => secondReleaseExample(title)));
      await red.send('setup-go-address');
      assert.equal((await payloadAt(red, 'setup-moved')).address, 8);
      assert.ok((await payloadAt(red, 'first-out', (newtons) => newtons > 5)) < 7);
      assert.ok((await payloadAt(red, 'several-out10', (newtons) => newtons > 20)) < 30);
      assert.deepEqual([await payloadAt(red, 'analog-out'), (await payloadAt(red, 'analog-state')).state], [5, 'ok']);
      await payloadAt(red, 'sync-out', (newtons) => newtons > 1);
      assert.match((await red.inbox('log-out').find()).filename, /Sensor-4.*\.csv$/);
      assertQuiet(red, 'first', 'several', 'analog', 'sync', 'setup', 'log');
    });

    it('that forward to a broker', async () => {
      const [{ inbox, url }, red] = [await startClient(), keep(await NodeRed.start())];
      await red.deploy(secondReleaseExample('MQTT', { 'forward-publish': { url } }));
      for (const address of [8, 9, 10]) {
        await inbox.find(({ topic, payload }) => topic === `${address}/cycle` && payload.verdict === 'ok');
        await inbox.find(({ topic, payload }) => topic === `${address}/frames` && payload.unit === 'N');
      }
      assertQuiet(red, 'forward');
    });

    it('that judge presses and a plate for the dashboard', async () => {
      const [{ inbox, url }, red] = [await startClient(), keep(await NodeRed.start())];
      const plate = secondReleaseExample('Four sensors');
      const { id: health } = plate.find(({ type }) => type === 'singletact-health');
      await red.deploy([
        ...tap(secondReleaseExample('Press station', { 'station-broker': { url } }), 'station-health'),
        ...tap(plate, health),
      ]);
      const { lamps } = await payloadAt(red, 'station-health-tap', ({ lamp }) => lamp === 'ok');
      assert.ok(lamps[0].result.peak > 5 && lamps[0].result.peak < 7);
      await inbox.find(({ topic, payload }) => topic === '4/cycle' && payload.verdict === 'ok');
      const { sums } = await payloadAt(red, `${health}-tap`, ({ lamp }) => lamp === 'ok');
      assert.equal(sums[0].members.length, 4);
      assertQuiet(red, 'station');
    });
  });
});
