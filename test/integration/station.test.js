const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const mqtt = require('mqtt');
const { startBroker } = require('../../scripts/station/broker');
const { example, RELEASE, SECOND_RELEASE } = require('../support/examples');
const { subscribe } = require('../support/mqtt');
const { startRig } = require('../support/rig');
const { keepPressing } = require('../support/rig/pressing');
const { scratch } = require('../support/scratch');
const { startStation } = require('../support/station');

describe('npm start', () => {
  const cleanUps = [];
  const keep = (thing) => cleanUps.push(thing.stop ?? thing.close) && thing;
  afterEach(async () => {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  });

  it("runs the station on the simulator and on loopback, and leaves the user's home alone", async () => {
    const station = keep(await startStation());
    const client = keep(await subscribe(station.brokerPort));
    assert.match(station.dashboard, /^http:\/\/127\.0\.0\.1:/);
    assert.equal((await fetch(station.dashboard)).status, 200);
    const { peak } = (
      await client.inbox.find(({ topic, payload }) => topic === '4/cycle' && payload.reason !== 'start not seen')
    ).payload;
    assert.ok(peak > 3 && peak < 7);
    assert.equal((await client.inbox.find(({ topic }) => topic === 'health')).payload.simulated, true);
    assert.deepEqual(fs.readdirSync(station.home), []);
  });

  it("takes a sensor and a broker from its flags, and keeps them and the user's edits", async () => {
    const rig = keep(await startRig('i2c', [{ address: 8, raw: 511 }]));
    const { port } = keep(await startBroker(0));
    const first = await startStation([
      '--i2c',
      '1',
      '--address',
      '8',
      '--fsr',
      '45',
      '--broker',
      `mqtt://127.0.0.1:${port}`,
    ]);
    await first.stop();
    const file = path.join(first.dir, 'flows.json');
    fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace('"Press station"', '"My press"'));

    const client = keep(await subscribe(port));
    assert.equal(keep(await startStation([], first.dir)).sensor, `/dev/i2c-${rig.bus.busNumber}`);
    assert.equal((await client.inbox.find(({ topic }) => topic === '8/frames')).payload.frames[0].value, 22.5);
    assert.match(fs.readFileSync(file, 'utf8'), /My press/);
  });

  it('upgrades a folder of the release, with its tare and its password, and names the station', async () => {
    const dir = scratch();
    fs.cpSync(path.join(RELEASE, 'station'), dir, { recursive: true });
    fs.writeFileSync(
      path.join(dir, 'flows_cred.json'),
      JSON.stringify({ 'station-broker': { user: 'line3', password: 'made up' } }),
    );
    keep(await startRig('i2c', [{ address: 8, raw: 355 + 256 }]));
    const station = keep(await startStation(['--upgrade', '--name', 'Press 3'], dir));
    assert.match(station.printed, /other edits are only in .*flows\.before-upgrade-1\.json/);
    assert.deepEqual(await (await fetch(`${station.url}/credentials/singletact-mqtt/station-broker`)).json(), {
      user: 'line3',
      has_password: true,
    });

    const client = await mqtt.connectAsync({ host: '127.0.0.1', port: station.brokerPort });
    cleanUps.push(() => client.endAsync(true));
    const batch = new Promise((resolve) => client.once('message', (_topic, bytes) => resolve(JSON.parse(bytes))));
    await client.subscribeAsync('singletact/Press 3/8/frames');
    assert.equal((await batch).frames[0].value, 22.5);
  });

  it('upgrades a folder of the second release, with its tare, recipe and totals', async () => {
    const dir = scratch();
    fs.cpSync(path.join(SECOND_RELEASE, 'station'), dir, { recursive: true });
    const rig = keep(await startRig('i2c', [{ address: 8, raw: 315 }]));
    const station = keep(await startStation(['--upgrade'], dir));
    const { inbox } = keep(await subscribe(station.brokerPort));
    assert.match(fs.readFileSync(path.join(dir, 'flows.json'), 'utf8'), /singletact-screen/);
    const [{ payload }] = await inbox.take(5, ({ topic }) => topic === '8/frames');
    assert.equal(payload.frames[0].value, 0);
    await keepPressing(rig, 60, 192);
    const { payload: result } = await inbox.find(
      ({ topic, payload }) => topic === '8/cycle' && payload.verdict === 'ok',
    );
    assert.deepEqual([result.recipe, result.peak, result.total > 4], ['Clip', 16.875, true]);
  });

  it("takes the station's name from the machine's environment, once its field says so", async () => {
    const dir = scratch();
    const flows = example('Press station', {
      'station-identity': { name: '${STATION}' },
      'station-broker': { url: '${STATION_BROKER_URL}' },
      'station-errors': { type: 'debug' },
    });
    fs.writeFileSync(path.join(dir, 'flows.json'), JSON.stringify(flows));
    const station = keep(await startStation([], dir, undefined, { env: { STATION: 'press7' } }));
    const client = await mqtt.connectAsync({ host: '127.0.0.1', port: station.brokerPort });
    cleanUps.push(() => client.endAsync(true));
    const topic = new Promise((resolve) => client.once('message', resolve));
    await client.subscribeAsync('singletact/+/state');
    assert.equal(await topic, 'singletact/press7/state');
  });

  it('explains flags that make no sense', async () => {
    await assert.rejects(startStation(['--serial', '/no/such/port']), /Add --fsr/);
    await assert.rejects(startStation(['--fsr', 'ten']), /--fsr is "ten"/);
    await assert.rejects(startStation(['--serail', 'x']), /Usage/);
  });
});
