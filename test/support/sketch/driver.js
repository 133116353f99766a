const assert = require('node:assert/strict');
const { assertAccounted, missedIn } = require('../frames');
const { onVirtualBus } = require('../virtual-bus');
const { measure, onStreamingBus } = require('./trials');

const codesOf = (bus) => bus.failures.map(({ code }) => code);

function describeFaults(firmware) {
  const streaming = (count, test) => () => onStreamingBus({ firmware: firmware(), count }, test);

  it(
    'frees a data line that a board holds, counts that, and streams on',
    streaming(2, async (bus, streams, boards) => {
      const result = await measure({ bus, streams, boards }, () => {
        Object.assign(bus.wire, { heldLow: 'SDA', pulsesToFree: 7 });
        return bus.pass(1500);
      });
      assert.deepEqual([codesOf(bus), bus.health.errors, result.wrong, result.miscounted], [[], 1, 0, 0]);
      assert.ok(result.lost <= 10 && result.fewest > 200, JSON.stringify(result));
    }),
  );

  for (const line of ['SDA', 'SCL']) {
    it(
      `names ${line} within 2 s when it stays low, and streams again once it is free`,
      streaming(2, async (bus, [frames]) => {
        bus.wire.heldLow = line;
        await bus.pass(2000);
        assert.deepEqual(codesOf(bus), ['LINK_LOST']);
        await bus.pass(3000);
        for (const { failure } of bus.events.filter((event) => event.failure))
          assert.match(failure.message, new RegExp(`${line} is held low`));
        assert.equal(bus.events.filter(({ type, failure }) => type === 'link' && !failure).length, 1);
        const before = frames.length;
        bus.wire.heldLow = undefined;
        await bus.pass(2000);
        assert.ok(frames.length > before + 100);
        assertAccounted(frames);
      }),
    );
  }

  it('blames the stuck line, not the board, for a read on request', () =>
    onVirtualBus({ firmware: firmware(), boards: [{}] }, async (bus) => {
      await bus.pass(500);
      bus.wire.heldLow = 'SCL';
      await assert.rejects(bus.run({ action: 'frame', address: 4 }), { code: 'LINK_LOST', message: /SCL is held low/ });
    }));

  it(
    'finds a bridge that stops listening within 2 s',
    streaming(1, async (bus) => {
      bus.bridge.deaf = true;
      await bus.pass(1900);
      assert.deepEqual(codesOf(bus), ['LINK_LOST']);
    }),
  );

  it(
    'streams on after the Arduino is reset, and counts the gap',
    streaming(3, async (bus, streams) => {
      bus.bridge.reset();
      await bus.pass(1000);
      assert.deepEqual(codesOf(bus), []);
      assert.ok(bus.health.errors <= 1, 'only the packet that was cut short is an error');
      for (const frames of streams)
        assert.ok(assertAccounted(frames) > 320 && missedIn(frames) < 35, `${missedIn(frames)} missed`);
    }),
  );

  it(
    'flags a board that lost its power',
    streaming(2, async (bus, [frames, other]) => {
      bus.boards[0].powerOff();
      await bus.pass(700);
      bus.boards[0].powerOn();
      await bus.pass(500);
      assert.deepEqual(
        [codesOf(bus), frames.filter(({ restart }) => restart).length, missedIn(other)],
        [['SENSOR_ABSENT'], 1, 0],
      );
    }),
  );

  it(
    'makes no reading of an output above 2047, and reports a board that gives nothing else',
    streaming(1, async (bus, [frames]) => {
      bus.boards[0].raw = 0xffff;
      await bus.pass(100);
      const before = frames.length;
      await bus.pass(2500);
      assert.equal(frames.length, before);
      assert.match(bus.events.find(({ type }) => type === 'fault').failure.message, /no new, valid frames/);
      assert.ok(bus.health.errors > 100);
    }),
  );
}

function describeDriver(firmware, { scans }) {
  const on = (boards, test) => () => onVirtualBus({ firmware: firmware(), boards }, test);

  it(
    'is recognised, and misses no frame of a new board from the first on',
    on([{ raw: 400 }], async (bus) => {
      const frames = bus.listen(4);
      await bus.pass(5000);
      assert.equal(bus.events.find(({ type }) => type === 'link').bridge, 'streaming');
      assert.ok(
        assertAccounted(frames) === frames.length && frames.length > 680 && frames.every(({ raw }) => raw === 400),
      );
      assert.deepEqual([bus.health.errors, bus.boards[0].writes], [0, []]);
    }),
  );

  it('serves a host that knows only the stock protocol every frame of a board', () =>
    onVirtualBus({ firmware: firmware(), transport: 'stock', boards: [{ raw: 400 }] }, async (bus) => {
      const frames = bus.listen(4);
      await bus.pass(3000);
      assert.equal(bus.events.find(({ type }) => type === 'link').bridge, 'stock');
      assert.ok(
        assertAccounted(frames) === frames.length && frames.length > 400 && frames.every(({ raw }) => raw === 400),
        `${missedIn(frames)} missed`,
      );
    }));

  it(
    'reads no board while nobody listens',
    on([{}], async (bus) => {
      bus.listen(4);
      await bus.pass(500);
      bus.engine.listen(4, false);
      await bus.pass(50);
      const { reads } = bus.wire;
      await bus.pass(4000);
      assert.deepEqual([bus.wire.reads, codesOf(bus)], [reads, []]);
    }),
  );

  it(
    'loses no frame to a hundred absent addresses, and reports each',
    on([{ address: 8 }, { address: 9 }], async (bus) => {
      const streams = Array.from({ length: 102 }, (_, i) => bus.listen(8 + i));
      await bus.pass(3000);
      assert.equal(
        new Set(bus.failures.filter(({ code }) => code === 'SENSOR_ABSENT').map(({ address }) => address)).size,
        100,
      );
      for (const frames of streams.slice(0, 2))
        assert.ok(missedIn(frames) === 0 && frames.length > 300, `${missedIn(frames)} missed, ${frames.length} came`);
    }),
  );

  for (const [count, i2cSpeed, mostLost] of scans) {
    it(`scans in under a second while ${count} stream at ${i2cSpeed} kHz, and loses ${mostLost ? 'few' : 'none'} of their frames`, () =>
      onStreamingBus({ firmware: firmware(), count, i2cSpeed }, async (bus, streams, boards) => {
        const { lost, wrong, miscounted } = await measure({ bus, streams, boards }, async () => {
          const start = bus.clock.now;
          const found = await bus.run({ action: 'scan', from: 4, to: 127 });
          assert.deepEqual(
            found.map(({ address, factorySerialNumber }) => [address, factorySerialNumber]),
            boards.map(({ address, factorySerialNumber }) => [address, factorySerialNumber]),
          );
          assert.ok(bus.clock.now - start < 1000, `${bus.clock.now - start} ms`);
        });
        assert.ok(lost <= mostLost, `${lost} lost`);
        assert.deepEqual([wrong, miscounted], [0, 0]);
      }));
  }

  it(
    'reads on request, and says at once that a board is absent',
    on([{ address: 8, raw: 321 }], async (bus) => {
      assert.equal((await bus.run({ action: 'frame', address: 8 })).raw, 321);
      const start = bus.clock.now;
      await assert.rejects(bus.run({ action: 'frame', address: 9 }), { code: 'SENSOR_ABSENT' });
      assert.ok(bus.clock.now - start <= 60);
    }),
  );

  for (const firmwareRevision of [0, 2]) {
    it(
      `writes a board of revision ${firmwareRevision} once, while its neighbour loses nothing`,
      on([{ address: 8, firmwareRevision }, { address: 9 }], async (bus) => {
        const [written, neighbour] = [bus.listen(8), bus.listen(9)];
        await bus.pass(500);
        assert.equal((await bus.write(8, { scaling: 200 })).scaling, 200);
        const before = written.length;
        await bus.pass(500);
        assert.ok(written.length > before + 60);
        assertAccounted(written);
        assert.deepEqual(
          [bus.boards.map(({ writes }) => writes.length), missedIn(neighbour), codesOf(bus)],
          [[1, 0], 0, []],
        );
      }),
    );
  }

  for (const [what, direction, type] of [
    ['a write', 'garbleRequest', 0x02],
    ['its reply', 'garbleReply', 0x82],
  ]) {
    it(
      `writes flash exactly once when ${what} is damaged`,
      on([{ address: 8 }], async (bus) => {
        let [seen, previous] = [0, 0];
        bus.bridge[direction] = (bytes) =>
          bytes.map((byte) => {
            const opensIt = previous === 0xc0 && byte === type;
            previous = byte;
            return opensIt && seen++ === 0 ? 0x55 : byte;
          });
        assert.equal((await bus.write(8, { serialNumber: 77 })).serialNumber, 77);
        assert.deepEqual([seen, bus.boards[0].writes.length], [2, 1]);
      }),
    );
  }

  it(
    'moves a new board to its own address',
    on([{ firmwareRevision: 2 }], async (bus) => {
      const frames = bus.listen(20);
      assert.equal((await bus.write(4, { address: 20 })).address, 20);
      await bus.pass(500);
      assert.ok(frames.length > 50);
    }),
  );

  it(
    'keeps the guards on writes',
    on(
      [
        { address: 8, raw: 500 },
        { address: 9, calibrated: true, firmwareRevision: 2 },
      ],
      async (bus) => {
        await assert.rejects(bus.write(8, { scaling: 200 }), { code: 'SENSOR_LOADED' });
        await assert.rejects(bus.write(9, { scaling: 200 }), { code: 'SETTINGS_PROTECTED' });
        await assert.rejects(bus.write(9, { address: 8 }), { code: 'ADDRESS_IN_USE' });
        await assert.rejects(bus.write(4, { address: 20 }), { code: 'SHARED_ADDRESS' });
        assert.deepEqual(
          bus.boards.flatMap(({ writes }) => writes),
          [],
        );
      },
    ),
  );

  it(
    'passes no frame from address 4 while several boards answer it',
    on([{ address: 9 }, { address: 10 }], async (bus) => {
      const frames = bus.listen(4);
      await bus.pass(3000);
      assert.deepEqual([frames, [...new Set(codesOf(bus))]], [[], ['SHARED_ADDRESS']]);
      bus.boards[1].connected = false;
      await bus.pass(3000);
      assert.ok(frames.length > 100);
    }),
  );

  it(
    'warns of a corrupt calibration before the first frame',
    on([{ calibrated: true, firmwareRevision: 2 }], async (bus) => {
      bus.boards[0].registers[6] = 0;
      const warned = [];
      bus.listen(4).push = () => warned.push(bus.events.some(({ type }) => type === 'warning'));
      await bus.pass(500);
      assert.deepEqual([...new Set(warned)], [true]);
    }),
  );

  describeFaults(firmware);
}

module.exports = { describeDriver };
