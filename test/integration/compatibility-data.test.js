const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const library = require('../..');
const { RELEASE } = require('../support/examples');
const { subscribe } = require('../support/mqtt');
const { createUserDir, NodeRed } = require('../support/node-red');
const { startRig } = require('../support/rig');
const { keepPressing } = require('../support/rig/pressing');
const { scratch } = require('../support/scratch');
const { startStation } = require('../support/station');

const read = (file) => fs.readFileSync(path.join(RELEASE, file));

describe('what release 0.1.0 left behind', () => {
  const cleanUps = [];
  const keep = (thing) => cleanUps.push(() => (thing.stop ? thing.stop() : thing.close())) && thing;
  afterEach(async () => {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  });

  it('has tares that still hold, also in subflows, and that stay cleared once they are', async () => {
    const settings = { contextStorage: { default: { module: 'memory' }, disk: { module: 'localfilesystem' } } };
    const userDir = createUserDir();
    fs.cpSync(path.join(RELEASE, 'tares'), userDir, { recursive: true });
    let red = keep(await NodeRed.start({ settings, userDir }));
    const sensors = [
      ['plain', 'a'],
      ['plain', 'b', 8],
      ['plain', 'b', 9],
      ['calibrated', 'a'],
      ['left', 'a'],
      ['right', 'a'],
      ['deep', 'a'],
    ];
    async function forcesAt200() {
      const forces = [];
      for (const [id, topic, address] of sensors) {
        const converted = red.inbox('out').next();
        await red.send(id, { topic, payload: 200, ...(address && { frame: { address } }) });
        forces.push((await converted).payload);
      }
      return forces;
    }

    assert.deepEqual(await forcesAt200(), [160, 207, 175, 3.5, 189, 178, 167]);
    await red.send('left', { tare: false });
    await red.post(JSON.parse(read('tares/flows.json')), 'full');
    assert.deepEqual(await forcesAt200(), [160, 207, 175, 3.5, 200, 178, 167]);
    await red.stop();
    red = keep(await NodeRed.start({ settings, userDir }));
    assert.deepEqual(await forcesAt200(), [160, 207, 175, 3.5, 200, 178, 167]);
  });

  it('has a station folder that opens with its sensor, range, limits and tare', async () => {
    const dir = scratch();
    fs.cpSync(path.join(RELEASE, 'station'), dir, { recursive: true });
    const rig = keep(await startRig('i2c', [{ address: 8, raw: 355 }]));
    const station = keep(await startStation([], dir));
    const { inbox } = keep(await subscribe(station.brokerPort));
    assert.equal(station.sensor, '/dev/i2c-1');
    assert.equal((await fetch(station.dashboard)).status, 200);
    const [{ payload }] = await inbox.take(5, ({ topic }) => topic === '8/frames');
    assert.deepEqual([payload.unit, payload.frames[0].value], ['N', 0]);

    await keepPressing(rig, 100, 320);
    const result = (await inbox.find(({ topic, payload: { verdict } }) => topic === '8/cycle' && verdict !== 'unknown'))
      .payload;
    assert.deepEqual([result.verdict, result.peak], ['ok', 28.125]);
  });

  it('has recordings that read as they did', () => {
    const {
      channels: [{ name, samples }],
      warnings,
    } = library.readRecording(read('logged.csv'));
    assert.deepEqual(
      [name, warnings, samples.length, samples.at(-1)],
      ['Sensor 4', [], 377, { time: 2.9939, counts: 0 }],
    );
    assert.equal(
      samples.reduce((sum, { counts }) => sum + counts, 0),
      25_345,
    );

    const channel = (name, times, counts) => ({ name, samples: times.map((time, i) => ({ time, counts: counts[i] })) });
    assert.deepEqual(library.readRecording(read('sidebar.csv')), {
      fsr: 4.5,
      warnings: [],
      channels: [
        channel('Left', [0.0025, 0.0063, 0.0137, 0.0223], [48, 49, 52, 53]),
        channel('Right, "rear"', [0, 0.0076, 0.0124, 0.0198], [51, 50, 51, 52]),
      ],
    });
  });

  it('has programs whose every call still answers as it did', async () => {
    const { openBus, readRecording, SingleTactError, toForce } = await import('../../dist/src/index.js');
    assert.equal(readRecording, library.readRecording);
    assert.equal(toForce(256, { fsr: 10 }), 5);
    assert.equal(toForce(1, { fsr: 10, input: 'volts', unit: 'kgf', decimals: 2 }), 0.51);
    assert.equal(
      toForce(200, {
        fsr: 10,
        points: [
          { counts: 0, newtons: 0 },
          { counts: 100, newtons: 3 },
          { counts: 300, newtons: 7 },
        ],
      }),
      5,
    );
    assert.throws(
      () => toForce('ten', { fsr: 10 }),
      (error) => error instanceof SingleTactError && error.code === 'INVALID_INPUT',
    );

    const bus = keep(await openBus({ transport: 'simulator', simAddresses: '8', simLoad: 'idle' }));
    const sensor = bus.sensor(8);
    const typesOf = (object, fields) => fields.map((field) => typeof object[field]);
    for await (const frame of sensor.frames({ signal: AbortSignal.timeout(60_000) })) {
      assert.deepEqual(
        [frame.address, frame.range, frame.raw - frame.counts, ...typesOf(frame, ['index', 'timestamp', 'missed'])],
        [8, 'valid', 255, 'number', 'number', 'number'],
      );
      break;
    }
    assert.ok(Math.abs((await sensor.read()).counts) <= 2);
    const settings = await sensor.readSettings();
    const released = {
      address: 8,
      serialNumber: 0,
      factorySerialNumber: 1001,
      firmwareRevision: 2,
      calibrated: false,
      scaling: 100,
      baseline: 8000,
      accumulator: 4,
      referenceGain: 1,
      dischargeTime: 3,
      outputCurrent: 0,
    };
    assert.deepEqual({ ...settings, ...released }, settings);
    await assert.rejects(sensor.suggestScaling({ load: 5, fsr: 10 }), SingleTactError);
    assert.equal((await sensor.writeSettings({ scaling: 150 }, { allowLoaded: true })).scaling, 150);
    assert.equal((await sensor.tare({ allowLoaded: true })).scaling, 150);
    assert.deepEqual(
      (await bus.scan({ from: 8, to: 9 })).map(({ address }) => address),
      [8],
    );
  });
});
