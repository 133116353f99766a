/** The pairs of Node and Node-RED that the package is tested on, and installing it on them as users do. */
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const manifest = require('../../package.json');
const { root } = require('./node-red');
const { scratch } = require('./scratch');

const PALETTE_FLAGS = [
  '--no-audit',
  '--no-update-notifier',
  '--no-fund',
  '--save',
  '--save-prefix=~',
  '--omit=dev',
  '--engine-strict',
];

/** Without what an npm script that runs the tests has put in the environment about this checkout. */
function npm(args, cwd, env = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_(local_prefix|allow_scripts))/.test(name),
  );
  return execFileSync('npm', args, {
    cwd,
    env: { ...Object.fromEntries(inherited), ...env },
    encoding: 'utf8',
    stdio: 'pipe',
  });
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
  fs.writeFileSync(
    path.join(folder, 'package.json'),
    JSON.stringify({ name: 'node-red-project', version: '0.0.1', private: true, allowScripts: { 'i2c-bus': true } }),
  );
  npm(['install', ...PALETTE_FLAGS, ...flags, what], folder, env);
  return folder;
}

function thisNode() {
  return {
    node: process.execPath,
    nodeRed: path.join(root, 'node_modules/node-red'),
    installed: install(pack().tarball),
  };
}

/** A folder in `.cache`, which `fill` makes the first time. One that was left half made is made again. */
function cached(name, fill) {
  const folder = path.join(root, '.cache', name);
  const complete = path.join(folder, 'complete');
  if (!fs.existsSync(complete)) {
    fs.rmSync(folder, { recursive: true, force: true });
    fill(folder);
    fs.writeFileSync(complete, '');
  }
  return folder;
}

/** The `node_modules` folder that holds these packages. */
function fetchPackages(name, ...packages) {
  const folder = cached(name, (prefix) =>
    npm(['install', '--prefix', prefix, '--no-audit', '--no-fund', ...packages], os.tmpdir()),
  );
  return path.join(folder, 'node_modules');
}

/** A Node, and the environment in which npm runs on it and compiles against its headers. */
function nodeIn(bin, nodedir, env = {}) {
  return {
    node: path.join(bin, 'node'),
    env: { PATH: bin + path.delimiter + process.env.PATH, npm_config_nodedir: nodedir, ...env },
  };
}

/** A third party's repackaging, for where conda-forge is no choice. `more` are other packages to put beside it. */
function nodeFromNpm(version, ...more) {
  const modules = fetchPackages(`npm-node${version}`, `node@${version}`, ...more);
  return nodeIn(
    path.join(modules, '.bin'),
    path.join(modules, `node/node_modules/node-${process.platform}-${process.arch}`),
  );
}

/** From conda-forge, if micromamba is installed. That build keeps libuv's headers apart from Node's. */
function fetchNode(version) {
  if (spawnSync('micromamba', ['--version']).error) return nodeFromNpm(version);
  const prefix = cached(`conda-node${version}`, (folder) => {
    execFileSync(
      'micromamba',
      ['create', '-y', '-q', '-p', folder, '--override-channels', '-c', 'conda-forge', `nodejs=${version}`],
      { stdio: 'pipe' },
    );
  });
  return nodeIn(path.join(prefix, 'bin'), prefix, { CPLUS_INCLUDE_PATH: path.join(prefix, 'include') });
}

const fetchNodeRed = (version) => path.join(fetchPackages(`node-red${version}`, `node-red@${version}`), 'node-red');

/** A version whose dependencies all come from npm. Later ones fetch a tarball from their maker's own server. */
const fetchModbus = () =>
  path.join(
    fetchPackages('modbus', 'node-red-contrib-modbus@5.23.3', '--ignore-scripts', '--omit=optional'),
    'node-red-contrib-modbus',
  );

/** Installs with that Node, so that `engines` are checked against it, and i2c-bus is compiled against its headers. */
function withTarball({ node, env }, nodeRed) {
  return { node, nodeRed: fetchNodeRed(nodeRed), installed: install(pack().tarball, { env }) };
}

const [lowestNode, lowestNodeRed] = [manifest.engines.node, manifest['node-red'].version].map((range) =>
  range.replace('>=', ''),
);
const node26 = () => ({ node: fetchNode('26').node, nodeRed: fetchNodeRed('5') });

/** The pairs on which whole suites run. */
const PLATFORMS = [
  { name: `Node ${parseInt(process.versions.node)} and Node-RED 4.1`, prepare: once(thisNode) },
  { name: 'Node 24 and Node-RED 5', prepare: once(() => withTarball(fetchNode('24'), '5')) },
];

/** The ends of what package.json admits. The lowest Node is not on conda-forge, and needs the npm of its day. */
const EXTREMES = [
  {
    node: lowestNode,
    nodeRed: lowestNodeRed,
    prepare: once(() => withTarball(nodeFromNpm(lowestNode, 'npm@9'), lowestNodeRed)),
  },
  { node: '26', nodeRed: '5', prepare: once(() => withTarball(fetchNode('26'), '5')) },
];

module.exports = { PLATFORMS, EXTREMES, fetchModbus, node26, pack, install };
