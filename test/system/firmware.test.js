const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { BOARDS, buildFirmware, SKETCH } = require('../../scripts/build-firmware');
const { assertAccounted, missedIn } = require('../support/frames');
const { root } = require('../support/node-red');
const { buildRelease } = require('../support/release');
const { startRig } = require('../support/rig');
const { compiled, compiledOnWire, released } = require('../support/rig/sketches');
const { scratch } = require('../support/scratch');
const { describeNodes } = require('../support/sketch/nodes');
const { describeSketch } = require('../support/sketch/suite');
const { carry, onStreamingBus } = require('../support/sketch/trials');

/** The first knows only the stock protocol, and the second only version 1 of the streaming one. */
const RELEASES = { stock: 'b1e5315', streaming: '607f59d' };

describe('the sketch', () => {
  const manual = fs.readFileSync(path.join(root, 'firmware/README.md'), 'utf8');
  const leftOn = (board) =>
    new RegExp(`^\\| ${board} \\| ([\\d,]+) \\| ([\\d,]+) \\|`, 'im')
      .exec(manual)
      .slice(1)
      .map((bytes) => Number(bytes.replace(',', '')));

  for (const [board, chip] of Object.entries(BOARDS).filter(([, { libraries }]) => !libraries)) {
    it(`compiles for the ${board} without a warning, and leaves about the memory that its README says`, () => {
      const { flash, ram } = buildFirmware(board, scratch());
      const [flashLeft, ramLeft] = leftOn(board);
      // Another version of the compiler differs a little.
      assert.ok(
        Math.abs(chip.flash - flash - flashLeft) < 500 && Math.abs(chip.ram - ram - ramLeft) < 30,
        `${chip.flash - flash} and ${chip.ram - ram} bytes are left`,
      );
    });
  }

  for (const [call, declaration] of [
    ['setWireTimeout', 'setWireTimeout(uint32_t us = 25000, bool reset = false)'],
    ['setTimeOut', 'setTimeOut(uint16_t ms)'],
    ['setTimeout'],
  ]) {
    it(`compiles without a warning for a 32-bit chip whose Wire has ${call}, and needs only the core`, () => {
      const object = path.join(scratch(), 'sketch.o');
      execFileSync('g++', [
        ...(process.arch === 'x64' ? ['-m32'] : []),
        ...'-std=gnu++17 -Os -Wall -Wextra -Werror -ffreestanding -fno-exceptions -fno-pic -nostdlib -r'.split(' '),
        ...(declaration ? [`-DTIMEOUT_CALL=${declaration}`] : []),
        ...['-I', path.join(root, 'test/support/sketch/stand-in'), '-o', object, '-x', 'c++'],
        ...fs
          .readdirSync(SKETCH)
          .filter((file) => /\.(cpp|ino)$/.test(file))
          .map((file) => path.join(SKETCH, file)),
      ]);
      const needed = execFileSync('nm', ['-uCj', object], { encoding: 'utf8' }).trim().split('\n');
      const fromCore = /^(Serial|Wire|TwoWire::|mem(cmp|cpy|set)|digital|pinMode|millis|micros|delayMicro|yield)/;
      assert.deepEqual(
        needed.filter((name) => !fromCore.test(name)),
        [],
      );
      assert.deepEqual(
        needed.flatMap((name) => /set\w*Timeout/i.exec(name) ?? []),
        [call],
      );
    });
  }

  it('keeps its stack 400 bytes clear of its variables while it streams, scans and writes', () =>
    onStreamingBus({ firmware: compiled(), count: 16, i2cSpeed: 400 }, async (bus) => {
      await bus.run({ action: 'scan', from: 4, to: 127 });
      await bus.write(8, { serialNumber: 1 }, true);
      assert.ok(bus.bridge.sketch.spareRam >= 400, `${bus.bridge.sketch.spareRam} bytes`);
    }));

  for (const [bridge, commit] of Object.entries(RELEASES)) {
    it(`lets the ${bridge} release stream, scan, write and find a board absent`, async function () {
      const release = buildRelease(commit);
      if (!release) this.skip();
      const rig = await startRig(
        'serial',
        [
          { address: 8, raw: 511 },
          { address: 9, firmwareRevision: 2 },
        ],
        { bridge: { firmware: compiled() } },
      );
      const bus = await require(release).openBus(rig.bus);
      try {
        const frames = [];
        for await (const frame of bus.sensor(8).frames()) if (frames.push(frame) === 50) break;
        assert.ok(assertAccounted(frames) >= 50 && frames.every(({ counts }) => counts === 256));
        assert.deepEqual(
          (await bus.scan({ to: 20 })).map(({ address }) => address),
          [8, 9],
        );
        assert.equal((await bus.sensor(9).writeSettings({ scaling: 200 })).scaling, 200);
        assert.deepEqual(await rig.run(({ boards }) => boards.map(({ writes }) => writes.length)), [0, 1]);
        await assert.rejects(bus.sensor(10).read(), { code: 'SENSOR_ABSENT' });
      } finally {
        await bus.close();
        await rig.stop();
      }
    });
  }
});

describe('the compiled sketch on an emulated UNO', () => {
  describeSketch(compiled, 5);
  describe('in Node-RED', () => describeNodes(compiled));
});

describe('the sketch with its Wire back end on an emulated UNO', () => {
  describeSketch(compiledOnWire, 3, 'wire');
  describe('in Node-RED', () => describeNodes(compiledOnWire, 5));
});

describe('the released sketch on an emulated UNO', () => {
  it('carries every frame of 16 boards at 140 Hz, and counts what it loses at 265 Hz', async () => {
    const at = (rate) => carry({ firmware: released(), count: 16, rate, i2cSpeed: 400, kind: 'torn' }, 2);
    const [slow, fast] = [await at(140), await at(265)];
    assert.ok(slow.lost === 0 && slow.fewest > 280 && fast.worst > 75 && fast.best < 95, JSON.stringify([slow, fast]));
    assert.deepEqual([slow.wrong, slow.miscounted, fast.wrong, fast.miscounted], [0, 0, 0, 0]);
  });

  it('scans, and writes a board with every habit', () =>
    onStreamingBus({ firmware: released(), count: 2, rate: 265, kind: 'real' }, async (bus) => {
      const found = await bus.run({ action: 'scan', from: 4, to: 127 });
      assert.deepEqual(
        found.map(({ address }) => address),
        [8, 9],
      );
      assert.equal((await bus.write(8, { serialNumber: 77 }, true)).serialNumber, 77);
      assert.deepEqual([bus.boards.map(({ writes }) => writes.length), bus.failures], [[1, 0], []]);
    }));

  it('shows an output above 1023 as saturated, with the frames that it leaves out as missed', () =>
    onStreamingBus({ firmware: released(), count: 1, board: { raw: 700 } }, async (bus, [frames]) => {
      bus.boards[0].raw = 1255;
      await bus.pass(3000);
      bus.boards[0].raw = 700;
      await bus.pass(500);
      const high = frames.filter(({ raw }) => raw === 1255);
      assert.ok(high.length >= 12 && high.every(({ range, missed }) => range === 'saturated' && missed > 0));
      assert.ok(Math.abs(missedIn(frames) + high.length - 3 * 140) < 3 && assertAccounted(frames) > 680);
      assert.deepEqual(bus.failures, []);
    }));
});
