/** The two pairs of Node and Node-RED that the package is tested on, and installing it on them as users do. */
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { root } = require('./node-red');
const { scratch } = require('./scratch');

const PALETTE_FLAGS = ['--no-audit', '--no-update-notifier', '--no-fund', '--save', '--save-prefix=~', '--omit=dev', '--engine-strict'];

/** Without what an npm script that runs the tests has put in the environment about this checkout. */
function npm(args, cwd, env = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_(local_prefix|allow_scripts))/.test(name));
  return execFileSync('npm', args, { cwd, env: { ...Object.fromEntries(inherited), ...env }, encoding: 'utf8', stdio: 'pipe' });
}

function once(make) {
  let made;
  return () => (made ??= make());
}

/** The tarball's path, and the files in it. */
const pack = once(() => {
  const folder = scratch();
  const [{ filename, files }] = JSON.parse(npm(['pack', '--json', '--silent', '--pack-destination', folder], root));
  return { tarball: path.join(folder, filename), files: files.map((file) => file.path) };
});

/** A Node-RED user directory outside the checkout, with `what` installed in it as the palette manager would. */
function install(what, { flags = [], env } = {}) {
  const folder = scratch();
  fs.writeFileSync(path.join(folder, 'package.json'), '{ "name": "node-red-project", "version": "0.0.1", "private": true }');
  npm(['install', ...PALETTE_FLAGS, ...flags, what], folder, env);
  return folder;
}

function thisNode() {
  return { node: process.execPath, nodeRed: path.join(root, 'node_modules/node-red'), installed: install(pack().tarball) };
}

/** The npm package `node` brings the binary, and the headers that i2c-bus is compiled against. */
function node24() {
  const cache = path.join(root, '.cache/node24');
  const node = path.join(cache, 'node_modules/node/bin/node');
  if (!fs.existsSync(node)) {
    fs.mkdirSync(cache, { recursive: true });
    npm(['install', '--prefix', cache, '--no-audit', '--no-fund', 'node@24', 'node-red@5'], cache);
  }
  const nodedir = path.join(cache, `node_modules/node/node_modules/node-${process.platform}-${process.arch}`);
  const env = { PATH: path.dirname(node) + path.delimiter + process.env.PATH, npm_config_nodedir: nodedir };
  return { node, nodeRed: path.join(cache, 'node_modules/node-red'), installed: install(pack().tarball, { env }) };
}

const PLATFORMS = [
  { name: `Node ${parseInt(process.versions.node)} and Node-RED 4.1`, prepare: once(thisNode) },
  { name: 'Node 24 and Node-RED 5', prepare: once(node24) },
];

module.exports = { PLATFORMS, pack, install };
