const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { Inbox } = require('./inbox');
const { root } = require('./node-red');
const { reservePort } = require('./ports');
const { ended } = require('./remote');
const { i2cEnvironment } = require('./rig');
const { scratch } = require('./scratch');

/** Runs what `npm start` runs, with a home and a folder of its own. It rejects with the output if that ends. */
async function startStation(flags = [], dir = scratch(), port = undefined, { from = root, env } = {}) {
  const home = scratch();
  port ??= await reservePort();
  const editor = `http://127.0.0.1:${port}`;
  const args = [path.join(from, 'scripts/start.js'), '--dir', dir, '--port', port, ...flags];
  const child = spawn(process.execPath, args, { env: { ...process.env, ...i2cEnvironment(), HOME: home, ...env } });
  const output = new Inbox();
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => output.push(String(text)));
  child.on('close', (code) => output.push(`\nExit code ${code}`));
  const text = await output.until((all) => /Ctrl-C|Exit code/.test(all.join('')) && all.join(''));
  if (child.exitCode !== null) throw new Error(text);
  const printed = (label) => new RegExp(`^  ${label} +(.*)`, 'm').exec(text)[1];
  const nextStart = () => output.next((line) => /Started (modified )?(flows|nodes)/.test(line));
  return {
    dir,
    home,
    port,
    url: editor,
    process: child,
    printed: text,
    log: () => output.all.join(''),
    dashboard: printed('Dashboard'),
    sensor: printed('Sensor'),
    brokerPort: Number(new URL(printed('Broker')).port),
    /** Resolves when the flows next run, which is later than Node-RED's answer to a deploy. */
    nextStart,
    /** Deploys as the editor does, once `edit` has changed the nodes that it is given by id, or their list. */
    async deploy(type, edit) {
      const flows = await (await fetch(`${editor}/flows`)).json();
      edit(Object.fromEntries(flows.map((node) => [node.id, node])), flows);
      const headers = { 'content-type': 'application/json', 'node-red-deployment-type': type };
      const started = nextStart();
      const response = await fetch(`${editor}/flows`, { method: 'POST', headers, body: JSON.stringify(flows) });
      assert.ok(response.ok, await response.text());
      await started;
    },
    async stop() {
      child.kill();
      child.kill('SIGCONT');
      await ended(child);
    },
  };
}

/** A copy of the built package, for a test that changes it. */
function copyPackage() {
  const copy = scratch();
  for (const entry of ['dist', 'examples', 'scripts', 'package.json'])
    fs.cpSync(path.join(root, entry), path.join(copy, entry), { recursive: true });
  fs.symlinkSync(path.join(root, 'node_modules'), path.join(copy, 'node_modules'));
  return copy;
}

module.exports = { copyPackage, startStation };
