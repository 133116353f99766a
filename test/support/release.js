const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { root } = require('./node-red');
const { scratch } = require('./scratch');

/** A checkout of a release, built from this repository's history. Undefined in a checkout without that. */
function buildRelease(commit) {
  const archive = spawnSync('git', ['archive', commit], { cwd: root, maxBuffer: 1e8 });
  if (archive.status !== 0) return undefined;
  const folder = scratch();
  execFileSync('tar', ['-x', '-C', folder], { input: archive.stdout });
  fs.symlinkSync(path.join(root, 'node_modules'), path.join(folder, 'node_modules'));
  execFileSync(process.execPath, ['scripts/build.js'], { cwd: folder });
  return folder;
}

module.exports = { buildRelease };
