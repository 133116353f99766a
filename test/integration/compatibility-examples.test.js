const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { readRecording } = require('../..');
const { startBroker } = require('../../scripts/station/broker');
const { releasedExample, tap } = require('../support/examples');
const { assertAccounted } = require('../support/frames');
const { subscribe } = require('../support/mqtt');
const { NodeRed } = require('../support/node-red');
const { reservePort } = require('../support/ports');

const CYCLE_FIELDS = [
  'address',
  'total',
  'verdict',
  'reason',
  'peak',
  'peakAt',
  'mean',
  'impulse',
  'start',
  'duration',
  'frames',
  'missed',
  'unit',
];
const on =
  (wanted, match = () => true) =>
  ({ topic, payload }) =>
    topic === wanted && match(payload);

// They run in three groups. All eight at once keep a busy machine from following the weight, which is on for 5 s.
describe('the examples of release 0.1.0', () => {
  const brokers = {};
  let red;
  const payloadAt = async (id, match = () => true) =>
    (await red.inbox(id).find(({ payload }) => match(payload))).payload;
  const assertQuiet = (tab) => assert.deepEqual(red.inbox(`${tab}-errors`).all, []);

  before(async () => {
    for (const tab of ['forward', 'station']) {
      const port = await reservePort();
      brokers[tab] = { port, broker: await startBroker(port), client: await subscribe(port) };
    }
    red = await NodeRed.start();
  });

  afterEach(() => assert.doesNotMatch(red.log, /uncaught|unhandled|TypeError/i));

  after(async () => {
    await red.stop();
    for (const { broker, client } of Object.values(brokers)) {
      await client.close();
      await broker.stop();
    }
    assert.doesNotMatch(red.log, /uncaught|unhandled|TypeError/i);
  });

  describe('that measure', () => {
    before(() =>
      red.deploy([
        ...['First reading', 'Several sensors', 'Analog input', 'Frame Sync'].flatMap((title) =>
          releasedExample(title),
        ),
        ...tap(releasedExample('CSV logging'), 'log-in'),
      ]),
    );

    it('show a first reading', async () => {
      const { topic, payload, unit, frame } = await red.inbox('first-out').find((msg) => msg.payload > 5);
      assert.ok(payload < 7);
      assert.deepEqual(
        [topic, unit, frame.address, frame.range, frame.raw - frame.counts],
        ['singletact/4', 'N', 4, 'valid', 255],
      );
      assertQuiet('first');
    });

    it('tell several sensors apart', async () => {
      for (const address of [8, 9, 10])
        assert.equal((await red.inbox(`several-out${address}`).find()).frame.address, address);
      assert.ok((await payloadAt('several-out10', (newtons) => newtons > 20)) < 30);
      assertQuiet('several');
    });

    it('convert an analog input', async () => {
      assert.deepEqual([await payloadAt('analog-out'), (await payloadAt('analog-state')).state], [5, 'ok']);
      assertQuiet('analog');
    });

    it('read on a Frame Sync pulse', async () => {
      const { payload, frame } = await red.inbox('sync-out').find((msg) => msg.payload > 1);
      assert.ok(Math.abs(payload - (frame.counts * 10) / 512) < 0.0051);
      assertQuiet('sync');
    });

    it('log CSV that reads back', async () => {
      const [{ filename }] = await red.inbox('log-out').until((all) => all.length >= 3 && all);
      const frames = red
        .inbox('log-in-tap')
        .all.slice(0, 3)
        .flatMap(({ payload }) => payload);
      const { channels, warnings } = readRecording(fs.readFileSync(path.join(red.userDir, filename)));
      assert.deepEqual([channels[0].name, warnings], ['Sensor 4', []]);
      assert.deepEqual(
        channels[0].samples.slice(0, frames.length).map(({ counts }) => counts),
        frames.map(({ counts }) => counts),
      );
      assertQuiet('log');
    });
  });

  describe('that write settings', () => {
    it('commission a board', async () => {
      await red.deploy(releasedExample('Commissioning'));
      await red.send('setup-go-address');
      // The weight is on for five seconds in ten, so measuring starts as it comes on.
      await red.inbox('setup-counts').next(({ payload }) => payload < 10);
      await red.inbox('setup-counts').next(({ payload }) => payload > 250);
      await red.send('setup-go-measure');
      const { scaling } = await payloadAt('setup-suggested');
      assert.ok(Math.abs(scaling - (100 * 300) / ((4.905 * 512) / 10)) < 2);
      await red.inbox('setup-counts').next(({ payload }) => payload < 10);
      await red.send('setup-go-write');
      assert.equal((await payloadAt('setup-written')).scaling, scaling);

      assert.equal((await payloadAt('setup-moved')).address, 8);
      await red.send('setup-scan', { payload: { to: 12 } });
      assert.deepEqual(
        (await payloadAt('setup-boards')).map(({ address }) => address),
        [8],
      );
      assertQuiet('setup');
    });
  });

  describe('that publish', () => {
    before(() =>
      red.deploy([
        ...releasedExample('MQTT', { 'forward-broker': { port: brokers.forward.port } }),
        ...tap(
          releasedExample('Press station', { 'station-broker': { port: brokers.station.port } }),
          'station-live',
          'station-count',
          'station-summary',
        ),
      ]),
    );

    it('judge presses for the dashboard', async () => {
      const good = await payloadAt('station-count-tap', ({ verdict }) => verdict === 'ok');
      assert.ok(good.peak > 5 && good.peak < 7 && good.counts.ok === 1);
      const weak = await payloadAt('station-count-tap', ({ verdict }) => verdict === 'nok');
      assert.deepEqual([weak.reason, Math.round(weak.peak), weak.counts.nok], ['peak too low', 4, 1]);
      const { fsr, low, high } = await payloadAt('station-live-tap', ({ force }) => force > 5);
      assert.deepEqual([fsr, low, high], [10, 5, 7]);
      assert.equal((await payloadAt('station-summary-tap', ({ text }) => text === 'Sensor OK')).simulated, true);
      assertQuiet('station');
    });

    for (const [tab, addresses] of [
      ['forward', [8, 9, 10]],
      ['station', [4]],
    ]) {
      it(`publish the topics of the ${tab} tab, and tare on command`, async () => {
        const { inbox, publish } = brokers[tab].client;
        assert.equal((await inbox.find(on('state'))).payload, 'online');
        const health = (await inbox.find(on('health', ({ state }) => state === 'streaming'))).payload;
        assert.deepEqual(
          [health.simulated, typeof health.errors, health.sensors.map(({ address }) => address)],
          [true, 'number', addresses],
        );
        for (const address of addresses) {
          const { qos, payload } = await inbox.find(on(`${address}/cycle`, ({ verdict }) => verdict === 'ok'));
          assert.deepEqual([qos, payload.address, payload.reason, payload.unit], [1, address, 'within limits', 'N']);
          assert.deepEqual(
            CYCLE_FIELDS.filter((field) => !(field in payload)),
            [],
          );
          assert.deepEqual(
            inbox.all.filter(on(`${address}/cycle`)).filter((message, i) => message.payload.total !== i + 1),
            [],
          );
          assertAccounted(inbox.all.filter(on(`${address}/frames`)).flatMap((message) => message.payload.frames));
        }
        assertQuiet(tab);

        // The rest has just begun when a result comes, so the tare is over before the next press.
        await inbox.next(on(`${addresses[0]}/cycle`));
        await inbox.next(on(`${addresses[0]}/frames`, ({ frames }) => frames.every(({ value }) => value < 0.1)));
        await publish('tare', `true ${addresses[0]}`);
        const { topic, payload } = await inbox.find(
          (message) => message.topic.endsWith('/frames') && message.payload.frames.some(({ zeroed }) => zeroed),
        );
        assert.equal(topic, `${addresses[0]}/frames`);
        assert.ok(Math.abs(payload.frames.find(({ zeroed }) => zeroed).value) < 0.1);
      });
    }
  });
});
