const assert = require('node:assert/strict');
const { execFileSync, spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { PLATFORM } = require('../support/node-red');
const { messageOf, newStation } = require('../support/results');
const { assertFailsThenMends, storageFlow } = require('../support/results-faults');
const { scratch } = require('../support/scratch');
const { useNodeRed } = require('../support/suite');

// Docker and some hardened kernels allow no user namespaces. The suite then shows as pending.
const canMount = spawnSync('unshare', ['--map-root-user', '--mount', 'true']).status === 0;

(canMount ? describe : describe.skip)('a station on a real disk of 4 MB', () => {
  // Node-RED gets mounts of its own, so this needs no root, and leaves none behind.
  const node = path.join(scratch(), 'node');
  fs.writeFileSync(node, `#!/bin/sh\nexec unshare --map-root-user --mount "${PLATFORM.node}" "$@"\n`, { mode: 0o755 });
  const suite = useNodeRed({ platform: { ...PLATFORM, node } });
  const shell = (command) =>
    suite.red.run(
      ({ require }, command, folder) =>
        void require('node:child_process').execSync(command, { env: { ...process.env, folder } }),
      command,
      station.folder,
    );
  const fill = () => shell('cat /dev/zero > "$folder/filler" 2> /dev/null; true');
  const free = () => shell('rm "$folder/filler"');
  let station;

  beforeEach(async () => {
    ({ station } = newStation());
    await shell('mount -t tmpfs -o size=4m disk "$folder"');
  });

  async function storeOne() {
    await suite.red.deploy(storageFlow(station));
    assert.equal((await suite.ask('results', messageOf(0))).payload.id, 1);
  }

  it('comes through the disk filling up, and answers queries meanwhile', async () => {
    await storeOne();
    await fill();
    await assertFailsThenMends(suite, 'the disk is full. Free some space', async () => {
      assert.equal((await suite.ask('finder')).payload.length, 1);
      await free();
    });
  });

  for (const [when, prepare] of [
    ['a new database', () => undefined],
    ['an existing database', storeOne],
  ]) {
    it(`starts ${when} on a full disk`, async () => {
      await prepare();
      await suite.red.deploy([]);
      await shell('rm -f "$folder"/*-shm');
      await fill();
      await suite.red.deploy(storageFlow(station));
      await assertFailsThenMends(suite, 'the disk is full. Free some space', free);
    });

    it(`starts ${when} on a read-only disk`, async () => {
      await prepare();
      await suite.red.deploy([]);
      await shell('mount -o remount,ro,bind "$folder"');
      await suite.red.deploy(storageFlow(station));
      await assertFailsThenMends(suite, 'cannot be opened for writing', () =>
        shell('mount -o remount,rw,bind "$folder"'),
      );
    });
  }
});

describe('a station and the sqlite3 command', () => {
  const suite = useNodeRed();

  it('can be read and backed up while it runs, and waits out a lock', async () => {
    const { station, file } = newStation();
    const copy = path.join(scratch(), 'copy.sqlite');
    await suite.red.deploy(storageFlow(station));
    await suite.ask('results', messageOf(0, { part: 'Ø 12' }));
    execFileSync('sqlite3', ['-readonly', file, `.backup ${copy}`]);
    assert.equal(
      String(
        execFileSync('sqlite3', [copy, 'SELECT part, peak FROM results; PRAGMA user_version; PRAGMA integrity_check']),
      ),
      'Ø 12|6.0\n2\nok\n',
    );

    const other = spawn('sqlite3', [file]);
    try {
      other.stdin.write(".timeout 5000\nBEGIN IMMEDIATE; SELECT 'locked';\n");
      await once(other.stdout, 'data');
      await assertFailsThenMends(suite, 'is locked by another program', () => other.stdin.end());
    } finally {
      other.kill();
    }
  });
});
