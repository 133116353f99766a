const assert = require('node:assert/strict');
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { startDatabase } = require('../support/database');
const { SECOND_RELEASE } = require('../support/examples');
const { root } = require('../support/node-red');
const { scratch } = require('../support/scratch');

const CALLS = ['pwrite64', 'fsync', 'ftruncate', 'unlink', 'rename'];
/** For each kind of call. RUNS=1000 kills at every one. */
const KILLS = Number(process.env.RUNS ?? 6);
const CONTENTS = `PRAGMA integrity_check; SELECT id, start, topic, address, sensor, total, verdict, part, result FROM results;
  SELECT * FROM curves; SELECT * FROM sensors; SELECT * FROM counts; SELECT * FROM outboxes; SELECT * FROM sqlite_sequence`;

// Some containers allow no tracing. The suite then shows as pending.
const canTrace = spawnSync('strace', ['-o', '/dev/null', 'true']).status === 0;

(canTrace ? describe : describe.skip)('a format 1 database', () => {
  const read = (file, statements) => String(execFileSync('sqlite3', [file, statements]));

  function released() {
    const folder = scratch();
    fs.cpSync(path.join(SECOND_RELEASE, 'kept/singletact'), folder, { recursive: true });
    return path.join(folder, 'station1.sqlite');
  }

  /** With no parent to serve, the process opens the file and ends. */
  function migrate(file, ...options) {
    const main = path.join(root, 'dist/src/station/database/main.js');
    const trace = `${file}.trace`;
    const script = 'process.send = (_message, sent) => sent(); require(process.env.MAIN)';
    spawnSync('strace', ['-o', trace, `--trace=${CALLS}`, ...options, process.execPath, '-e', script, 'main', file], {
      env: { ...process.env, MAIN: main },
    });
    return fs.readFileSync(trace, 'utf8');
  }

  it('is migrated whole, whichever write a kill comes before', async () => {
    const expected = read(released(), CONTENTS);
    const lines = migrate(released()).split('\n');
    assert.ok(lines.length > 100, lines.join('\n'));
    for (const call of CALLS) {
      const count = lines.filter((line) => line.startsWith(`${call}(`)).length;
      for (let nth = 1; nth <= count; nth += Math.ceil(count / KILLS)) {
        const file = released();
        assert.match(migrate(file, `--inject=${call}:signal=KILL:when=${nth}`), /killed by SIGKILL/);
        const db = startDatabase(file);
        await db.setUp().finally(() => db.stop());
        assert.equal(
          read(file, `${CONTENTS}; PRAGMA user_version; PRAGMA page_size`),
          `${expected}2\n1024\n`,
          `${call} ${nth}`,
        );
      }
    }
  }).timeout(KILLS * 200_000);
});
