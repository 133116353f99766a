/** The pairs of Node and Node-RED that the package is tested on, and installing it on them as users do. */
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const manifest = require('../../package.json');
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

/** Node from its npm package, and Node-RED, kept in `.cache`. `more` are other packages to put beside them. */
function fetchRuntime(node, nodeRed, ...more) {
  const cache = path.join(root, `.cache/node${node}`);
  const complete = path.join(cache, 'complete');
  if (!fs.existsSync(complete)) {
    fs.mkdirSync(cache, { recursive: true });
    npm(['install', '--prefix', cache, '--no-audit', '--no-fund', `node@${node}`, `node-red@${nodeRed}`, ...more], cache);
    fs.writeFileSync(complete, '');
  }
  return { node: path.join(cache, 'node_modules/node/bin/node'), nodeRed: path.join(cache, 'node_modules/node-red') };
}

/** Installs with that Node, so that `engines` are checked against it, and i2c-bus is compiled against its headers. */
function withTarball(runtime) {
  const modules = path.dirname(runtime.nodeRed);
  const env = {
    PATH: path.join(modules, '.bin') + path.delimiter + process.env.PATH,
    npm_config_nodedir: path.join(modules, `node/node_modules/node-${process.platform}-${process.arch}`),
  };
  return { ...runtime, installed: install(pack().tarball, { env }) };
}

const [lowestNode, lowestNodeRed] = [manifest.engines.node, manifest['node-red'].version].map((range) => range.replace('>=', ''));
const node26 = () => fetchRuntime('26', '5');

/** The pairs on which whole suites run. */
const PLATFORMS = [
  { name: `Node ${parseInt(process.versions.node)} and Node-RED 4.1`, prepare: once(thisNode) },
  { name: 'Node 24 and Node-RED 5', prepare: once(() => withTarball(fetchRuntime('24', '5'))) },
];

/** The ends of what package.json admits. Newer npm does not run on the lowest Node, so that gets the npm of its day. */
const EXTREMES = [
  { node: lowestNode, nodeRed: lowestNodeRed, prepare: once(() => withTarball(fetchRuntime(lowestNode, lowestNodeRed, 'npm@9'))) },
  { node: '26', nodeRed: '5', prepare: once(() => withTarball(node26())) },
];

module.exports = { PLATFORMS, EXTREMES, node26, pack, install };
