/**
 * Checks a real sensor, which should be unloaded. It only reads, unless SINGLETACT_WRITE is "yes".
 *
 *   SINGLETACT_BUS      a serial port, /dev/i2c-N, HOST:PORT, or simulator
 *   SINGLETACT_ADDRESS  the board's address (4)
 */
const assert = require('node:assert/strict');
const { openBus } = require('../..');
const { assertAccounted } = require('../support/frames');

const { SINGLETACT_BUS: place, SINGLETACT_ADDRESS: address = '4', SINGLETACT_WRITE: write } = process.env;

function busOptions() {
  assert.ok(place, "Name the sensor's port or bus: SINGLETACT_BUS=/dev/ttyACM0 npm run test:hardware");
  const [, busNumber] = /^\/dev\/i2c-(\d+)$/.exec(place) ?? [];
  const [, host, port] = /^([^/]+):(\d+)$/.exec(place) ?? [];
  if (busNumber) return { transport: 'i2c', busNumber };
  if (host) return { transport: 'tcp', host, port };
  return place === 'simulator'
    ? { transport: place, simAddresses: address, simLoad: 'idle' }
    : { transport: 'serial', path: place };
}

describe(`the sensor at address ${address} on ${place}`, () => {
  let bus, sensor;
  before(async () => {
    bus = await openBus(busOptions());
    sensor = bus.sensor(address);
  });
  after(() => bus?.close());

  it('has settings that read the same twice, and no corrupt calibration', async () => {
    const settings = await sensor.readSettings();
    console.log(`      ${JSON.stringify(settings)}`);
    assert.deepEqual(await sensor.readSettings(), settings);
    assert.equal(settings.warning, undefined);
  });

  it('streams near zero, with every frame delivered or counted', async () => {
    const frames = [];
    for await (const frame of sensor.frames()) if (frames.push(frame) === 700) break;
    const made = assertAccounted(frames);
    const counts = frames.map((frame) => frame.counts);
    const rate = (1000 * (made - 1)) / (frames.at(-1).timestamp - frames[0].timestamp);
    console.log(
      `      ${rate.toFixed(1)} Hz, ${frames.length} of ${made} frames, ${Math.min(...counts)} to ${Math.max(...counts)} counts`,
    );
    assert.ok(
      counts.every((value) => Math.abs(value) <= 10),
      'It is not at zero. Unload the sensor, and switch it off and on.',
    );
  });

  it('is found by a scan, and nothing is read from an empty address', async () => {
    const found = (await bus.scan()).map((board) => board.address);
    console.log(`      Boards at ${found.join(', ')}`);
    assert.ok(found.includes((await sensor.readSettings()).address));
    const empty = [113, 114, 115, 8, 9].find((candidate) => !found.includes(candidate));
    await assert.rejects(bus.sensor(empty).read(), { code: 'SENSOR_ABSENT' });
  });

  describe('with SINGLETACT_WRITE=yes, which costs three flash writes', () => {
    before(function () {
      if (write !== 'yes') this.skip();
    });
    const withoutBaseline = (settings) => ({ ...settings, baseline: undefined });

    it('tares, and keeps its settings', async () => {
      const before = await sensor.readSettings();
      assert.deepEqual(withoutBaseline(await sensor.tare()), withoutBaseline(before));
      assert.equal((await sensor.read()).zeroed, true);
    });

    it('takes another serial number, and its own again', async () => {
      const before = await sensor.readSettings();
      const serialNumber = before.serialNumber ^ 1;
      try {
        assert.equal((await sensor.writeSettings({ serialNumber })).serialNumber, serialNumber);
      } finally {
        await sensor.writeSettings({ serialNumber: before.serialNumber });
      }
      assert.deepEqual(withoutBaseline(await sensor.readSettings()), withoutBaseline(before));
    });
  });
});
