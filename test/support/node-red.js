const assert = require('node:assert/strict');
const { fork } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { Inbox } = require('./inbox');
const { childrenOf } = require('./processes');
const { ended, remote } = require('./remote');
const { i2cEnvironment } = require('./rig');
const { scratch } = require('./scratch');

const root = path.join(__dirname, '../..');
const NAME = 'node-red-contrib-singletact';

/** The system tests point these at other versions, and at a folder in which the tarball is installed. */
const PLATFORM = {
  node: process.env.TEST_NODE ?? process.execPath,
  nodeRed: process.env.TEST_NODE_RED ?? path.join(root, 'node_modules/node-red'),
  installed: process.env.TEST_INSTALLED,
};

function createUserDir(installed) {
  const userDir = scratch();
  if (installed) {
    for (const entry of ['node_modules', 'package.json'])
      fs.symlinkSync(path.join(installed, entry), path.join(userDir, entry));
  } else {
    fs.mkdirSync(path.join(userDir, 'node_modules'));
    fs.symlinkSync(root, path.join(userDir, 'node_modules', NAME));
  }
  return userDir;
}

/** A real Node-RED in a process of its own, on loopback. Its `probe` nodes deliver to `inbox(id)`. */
class NodeRed {
  log = '';
  inboxes = new Map();
  starts = new Inbox(() => this.log);

  static async start({
    settings = {},
    env = {},
    platform = PLATFORM,
    userDir = createUserDir(platform.installed),
  } = {}) {
    const red = new NodeRed();
    red.userDir = userDir;
    fs.writeFileSync(
      path.join(userDir, 'settings.js'),
      `module.exports = ${JSON.stringify({
        uiHost: '127.0.0.1',
        flowFile: 'flows.json',
        credentialSecret: false,
        nodesDir: path.join(__dirname, 'probe'),
        fileWorkingDirectory: userDir,
        mqttReconnectTime: 500,
        telemetry: { enabled: false, updateNotification: false },
        externalModules: { palette: { allowInstall: false } },
        ...settings,
        editorTheme: { tours: false, palette: { catalogues: [] }, ...settings.editorTheme },
      })};`,
    );
    // Node-RED takes a port itself: one that was only seen to be free may be another test's by then.
    red.process = fork(path.join(platform.nodeRed, 'red.js'), ['--userDir', userDir, '--port', '0'], {
      execPath: platform.node,
      execArgv: ['--expose-gc'],
      env: { ...process.env, ...i2cEnvironment(), ...env },
      silent: true,
    });
    red.run = remote(red.process);
    for (const stream of [red.process.stdout, red.process.stderr]) stream.on('data', (text) => (red.log += text));
    red.process.on('message', ({ probed = [], started }) => {
      if (started) red.starts.push(true);
      for (const [id, msg] of probed) red.inbox(id).push(msg);
    });
    await red.starts.find();
    const port = await red.run(async ({ RED: { server }, require }) => {
      if (!server.listening) await require('node:events').once(server, 'listening');
      return server.address().port;
    });
    red.url = `http://127.0.0.1:${port}${settings.httpAdminRoot ?? ''}`;
    return red;
  }

  inbox(id) {
    if (!this.inboxes.has(id)) this.inboxes.set(id, new Inbox(() => this.log.slice(-2000)));
    return this.inboxes.get(id);
  }

  get workers() {
    return childrenOf(this.process.pid);
  }

  request(route, { body, headers } = {}) {
    const post = body && { method: 'POST', body: JSON.stringify(body) };
    return fetch(`${this.url}/${route}`, {
      ...post,
      headers: { 'content-type': 'application/json', ...this.headers, ...headers },
    });
  }

  /** Deploys as the editor does. Nothing that reached a probe, and no saved state, is kept from before, unless the deploy is partial. */
  async deploy(flows, type = 'full') {
    if (type === 'full') {
      await this.post([], type);
      await this.run(() => new Promise(setImmediate));
      const aside = path.join(this.userDir, 'singletact/set-aside');
      if (fs.existsSync(aside)) fs.rmSync(aside, { recursive: true });
      this.inboxes.clear();
      this.log = '';
    }
    await this.post(flows, type);
  }

  async post(flows, type) {
    const started = this.starts.next();
    const response = await this.request('flows', { body: flows, headers: { 'node-red-deployment-type': type } });
    assert.ok(response.ok, await response.text());
    await started;
  }

  send(id, msg = {}) {
    return this.run(({ RED }, id, msg) => RED.nodes.getNode(id).receive(msg), id, msg);
  }

  async stop(signal = 'SIGTERM') {
    this.process.kill(signal);
    await ended(this.process);
  }
}

/** Puts nodes on a tab whose errors reach the probes `errors` and `answers`, and whose statuses reach `statuses`. `to` names the next nodes. */
function flow(bus, ...nodes) {
  const all = [
    ...nodes,
    { id: 'catcher', type: 'catch', to: ['errors', 'answers'] },
    { id: 'watch', type: 'status', to: 'statuses' },
  ];
  const probes = [...new Set(all.flatMap(({ to = [] }) => to))].filter((id) => !all.some((node) => node.id === id));
  return [
    { id: 'tab', type: 'tab', label: 'Test' },
    ...(bus ? [{ id: 'bus', type: 'singletact-bus', ...bus }] : []),
    ...[...all, ...probes.map((id) => ({ id, type: 'probe' }))].map(({ to = [], ...node }, i) => ({
      ...(/^singletact-(in|config)$/.test(node.type) && { bus: 'bus' }),
      z: 'tab',
      x: 200,
      y: 40 + 60 * i,
      wires: [[to].flat()],
      ...node,
    })),
  ];
}

module.exports = { NodeRed, createUserDir, flow, NAME, root, PLATFORM };
