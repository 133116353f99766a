const assert = require('node:assert/strict');
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const esbuild = require('esbuild');
const { BOARDS, buildFirmware } = require('../../scripts/build-firmware');
const { assertAccounted } = require('../support/frames');
const { root } = require('../support/node-red');
const { startRig } = require('../support/rig');
const { compiled } = require('../support/rig/sketches');
const { scratch } = require('../support/scratch');
const { describeNodes } = require('../support/sketch/nodes');
const { describeSketch } = require('../support/sketch/suite');
const { onStreamingBus } = require('../support/sketch/trials');

/** Version 0.1.0, which knows only the stock protocol. */
const RELEASE = 'b1e5315';

/** The release's library, built from this repository's history. Undefined in a checkout without that. */
function buildRelease() {
  const archive = spawnSync('git', ['archive', RELEASE, 'src'], { cwd: root, maxBuffer: 1e8 });
  if (archive.status !== 0) return undefined;
  const folder = scratch();
  execFileSync('tar', ['-x', '-C', folder], { input: archive.stdout });
  fs.symlinkSync(path.join(root, 'node_modules'), path.join(folder, 'node_modules'));
  const outdir = path.join(folder, 'dist');
  esbuild.buildSync({
    absWorkingDir: folder,
    entryPoints: ['src/**/*.ts'],
    outdir,
    platform: 'node',
    format: 'cjs',
    supported: { 'dynamic-import': false },
  });
  return require(outdir);
}

describe('the sketch', () => {
  const manual = fs.readFileSync(path.join(root, 'docs/firmware.md'), 'utf8');
  const leftOn = (board) =>
    new RegExp(`^\\| ${board} \\| ([\\d,]+) \\| ([\\d,]+) \\|`, 'im')
      .exec(manual)
      .slice(1)
      .map((bytes) => Number(bytes.replace(',', '')));

  for (const [board, chip] of Object.entries(BOARDS)) {
    it(`compiles for the ${board} without a warning, and leaves about the memory that the docs say`, () => {
      const { flash, ram } = buildFirmware(board, scratch());
      const [flashLeft, ramLeft] = leftOn(board);
      // Another version of the compiler differs a little.
      assert.ok(
        Math.abs(chip.flash - flash - flashLeft) < 500 && Math.abs(chip.ram - ram - ramLeft) < 30,
        `${chip.flash - flash} and ${chip.ram - ram} bytes are left`,
      );
    });
  }

  it('keeps its stack 400 bytes clear of its variables while it streams, scans and writes', () =>
    onStreamingBus({ firmware: compiled(), count: 16, i2cSpeed: 400 }, async (bus) => {
      await bus.run({ action: 'scan', from: 4, to: 127 });
      await bus.write(8, { serialNumber: 1 }, true);
      assert.ok(bus.bridge.sketch.spareRam >= 400, `${bus.bridge.sketch.spareRam} bytes`);
    }));

  it('lets the release stream, scan, write and find a board absent', async function () {
    const release = buildRelease();
    if (!release) this.skip();
    const rig = await startRig(
      'serial',
      [
        { address: 8, raw: 511 },
        { address: 9, firmwareRevision: 2 },
      ],
      { bridge: { firmware: compiled() } },
    );
    const bus = await release.openBus(rig.bus);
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
});

describe('the compiled sketch on an emulated UNO', () => {
  describeSketch(compiled, 5);
  describe('in Node-RED', () => describeNodes(compiled));
});
