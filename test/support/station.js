const { spawn } = require('node:child_process');
const path = require('node:path');
const { freePort } = require('../../scripts/station/ports');
const { Inbox } = require('./inbox');
const { root } = require('./node-red');
const { ended } = require('./remote');
const { i2cEnvironment } = require('./rig');
const { scratch } = require('./scratch');

/** Runs what `npm start` runs, with a home and a folder of its own. It rejects with the output if that ends. */
async function startStation(flags = [], dir = scratch()) {
  const home = scratch();
  const args = [path.join(root, 'scripts/start.js'), '--dir', dir, '--port', await freePort(), ...flags];
  const child = spawn(process.execPath, args, { env: { ...process.env, ...i2cEnvironment(), HOME: home } });
  const output = new Inbox();
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => output.push(String(text)));
  child.on('close', (code) => output.push(`\nExit code ${code}`));
  const text = await output.until((all) => /Ctrl-C|Exit code/.test(all.join('')) && all.join(''));
  if (child.exitCode !== null) throw new Error(text);
  const printed = (label) => new RegExp(`^  ${label} +(.*)`, 'm').exec(text)[1];
  return {
    dir,
    home,
    dashboard: printed('Dashboard'),
    sensor: printed('Sensor'),
    brokerPort: Number(new URL(printed('Broker')).port),
    async stop() {
      child.kill();
      await ended(child);
    },
  };
}

module.exports = { startStation };
