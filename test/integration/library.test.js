const assert = require('node:assert/strict');
const { openBus, SingleTactError } = require('../..');
const { BusHost } = require('../../dist/src/acquisition/host/bus-host');
const { assertAccounted, missedIn } = require('../support/frames');
const { Inbox } = require('../support/inbox');
const { startRig } = require('../support/rig');

async function take(frames, count) {
  const taken = [];
  for await (const frame of frames) if (taken.push(frame) === count) break;
  return taken;
}

describe('the library', () => {
  const cleanUps = [];
  afterEach(async () => {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  });

  async function open(boards) {
    const rig = await startRig('serial', boards);
    cleanUps.push(rig.stop);
    const bus = await openBus(rig.bus);
    cleanUps.push(bus.close);
    return { rig, bus };
  }

  it('streams, reads, writes, tares and scans', async () => {
    const { bus } = await open([{ address: 8 }]);
    const sensor = bus.sensor(8);
    assertAccounted(await take(sensor.frames(), 30));
    assert.equal((await sensor.read()).address, 8);
    assert.equal((await sensor.writeSettings({ scaling: 250 })).scaling, 250);
    assert.deepEqual(await sensor.tare(), await sensor.readSettings());
    assert.equal((await sensor.read()).zeroed, true);
    assert.deepEqual(
      (await bus.scan({ to: 10 })).map(({ address }) => address),
      [8],
    );
  });

  it('rejects with a SingleTactError', async () => {
    await assert.rejects(
      openBus({ transport: 'serial', path: '/no/such/port' }),
      (error) => error instanceof SingleTactError && error.code === 'LINK_UNAVAILABLE',
    );
    await assert.rejects(openBus({ simLoad: 'replay', simFile: '/no/such.csv' }), { code: 'INVALID_CONFIG' });
    const { bus } = await open([{ address: 8 }]);
    await assert.rejects(take(bus.sensor(9).frames(), 1), { code: 'SENSOR_ABSENT' });
    assert.throws(() => bus.sensor(200), { code: 'INVALID_INPUT' });
  });

  it('streams on through a fault when given onError, and ends when the bus closes', async () => {
    const { rig, bus } = await open([{}]);
    const seen = new Inbox();
    const loop = (async () => {
      for await (const frame of bus.sensor().frames({ onError: ({ code }) => seen.push(code) })) seen.push(frame);
    })();
    await seen.take(20);
    await rig.run(({ unplug }) => unplug());
    await seen.find((item) => item === 'LINK_LOST');
    await rig.run(({ plug }) => plug());
    await seen.take(20);
    await bus.close();
    await loop;
    assertAccounted(seen.all.filter((item) => item !== 'LINK_LOST'));
    await assert.rejects(bus.sensor().read(), { code: 'LINK_UNAVAILABLE' });
  });

  it("drops the oldest frames past the queue's limit, and counts them in missed", async () => {
    const host = new BusHost({ transport: 'simulator', addresses: [4], load: 'idle', sensor: 'ideal' }, 20);
    cleanUps.push(() => host.close());
    const frames = new Inbox();
    host.listen(host.cursor(4), { frame: (frame) => frames.push(frame), fault: assert.ifError });
    await frames.take(50);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1500);
    await frames.take(100);
    assertAccounted(frames.all);
    assert.ok(missedIn(frames.all) > 100);
  });
});
