const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { SerialPort } = require('serialport');
const { Outages } = require('../../dist/src/acquisition/host/outages');
const { listPorts } = require('../../dist/src/transport/discovery');
const { assertAccounted, missedIn } = require('../support/frames');
const { scratch } = require('../support/scratch');
const { onVirtualBus, withFakeClock } = require('../support/virtual-bus');

describe('polling with timers of 15.6 ms', () => {
  const cases = [
    ['one sensor on a bridge', { latency: 1 }, [4]],
    ['a 200 Hz sensor behind 4 ms of USB', { latency: 4 }, [4], 200],
    ['three sensors on a bridge', { latency: 1 }, [8, 9, 10]],
    ['one simulated sensor', { transport: 'simulator' }, [4]],
    ['a simulated sensor at 200 Hz', { transport: 'simulator' }, [4], 200],
    ['three simulated sensors', { transport: 'simulator' }, [8, 9, 10]],
  ];
  for (const [name, setup, addresses, rate = 140] of cases) {
    it(`gets 99% of the frames of ${name}, each at its own time`, () =>
      onVirtualBus({ ...setup, coarse: true, boards: addresses.map((address) => ({ address, rate })) }, async (bus) => {
        const streams = addresses.map((address) => bus.listen(address));
        await bus.pass(5000);
        for (const frames of streams.map((all) => all.slice(50))) {
          assert.ok(
            frames.length >= 0.99 * assertAccounted(frames) && frames.length > 4 * rate,
            `${missedIn(frames)} missed, ${frames.length} came`,
          );
          const offsets = frames.map(({ timestamp, index }) => timestamp - (1000 * index) / rate);
          assert.ok(Math.max(...offsets) - Math.min(...offsets) < 10);
        }
      }));
  }
});

describe('an idle link', () => {
  const READS_TO_OPEN = 2;

  it('is found silent within 2 s at any moment while it is watched, and not read otherwise', async () => {
    for (let delay = 0; delay < 220; delay += 20) {
      await onVirtualBus({ boards: [{}] }, async (bus) => {
        await bus.pass(1000);
        assert.equal(bus.wire.reads, READS_TO_OPEN);
        bus.engine.watched = true;
        await bus.pass(1000 + delay);
        bus.bridge.deaf = true;
        await bus.pass(1900);
        assert.deepEqual(
          bus.failures.map(({ code }) => code),
          ['LINK_LOST'],
        );
      });
    }
  });
});

describe('a stuck I2C line', () => {
  it('is one lost link within 3 s, though each transfer blocks for a second', () =>
    onVirtualBus({ transport: 'i2c', boards: [{ address: 8 }, { address: 9 }] }, async (bus) => {
      [8, 9].forEach((address) => bus.listen(address));
      await bus.pass(500);
      bus.stuck = true;
      await bus.pass(100);
      assert.deepEqual(
        bus.failures.map(({ code }) => code),
        ['LINK_LOST'],
      );
      assert.equal(bus.blockedMs, 2000);
    }));
});

describe('a USB sensor', () => {
  for (const [kind, usbSensor] of [
    ['is matched by id alone', true],
    ['is the only bridge that need not echo the address', false],
  ]) {
    it(kind, () =>
      onVirtualBus({ boards: [{ raw: 400 }], bridge: { usbSensor } }, async (bus) => {
        const timeouts = new Set();
        bus.bridge.garbleRequest = (bytes) => (bytes[0] === 0xff && timeouts.add(bytes[5]), bytes);
        bus.bridge.garbleReply = (bytes) => bytes.fill(0xaa, 4, 5);
        const frames = bus.listen(4);
        await bus.pass(1000);
        assert.equal(frames.length > 100, usbSensor);
        assert.deepEqual([...timeouts], [100]);
      }),
    );
  }

  it('is offered by its socket', async () => {
    const [folder, device] = [scratch(), path.join(scratch(), 'ttyACM0')];
    fs.writeFileSync(device, '');
    for (const name of ['pci-0-usbv2-0:1:1.0', 'pci-0-usb-0:1:1.0']) fs.symlinkSync(device, path.join(folder, name));
    const { list } = SerialPort;
    SerialPort.list = async () => [{ path: device }, { path: '/dev/ttyS0' }];
    const { ports } = await listPorts(folder).finally(() => (SerialPort.list = list));
    assert.deepEqual(
      ports.map(({ byPath }) => byPath),
      [path.join(folder, 'pci-0-usb-0:1:1.0'), undefined],
    );
  });
});

describe('outages', () => {
  it('are one fault while the link keeps dropping, and another when one lasts or follows a sound spell', () =>
    withFakeClock(async (clock) => {
      let errors = 0;
      const outages = new Outages(
        'the bridge',
        () => outages.isNewsTo(clock) && errors++,
        () => undefined,
      );
      const cycle = async (down, up) => {
        outages.began();
        await clock.tickAsync(down);
        outages.ended();
        await clock.tickAsync(up);
      };
      for (let i = 0; i < 100; i++) await cycle(500, 500);
      assert.deepEqual([errors, outages.dropping.code], [1, 'LINK_LOST']);
      await cycle(10_000, 500);
      assert.equal(errors, 2);
      await cycle(500, 6000);
      assert.deepEqual([errors, outages.dropping], [2, undefined]);
      await cycle(500, 500);
      assert.equal(errors, 3);
    }));
});
