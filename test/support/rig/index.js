const { execFileSync, fork } = require('node:child_process');
const path = require('node:path');
const { ended, remote } = require('../remote');
const { scratch } = require('../scratch');

let standIn;

/** The environment in which /dev/i2c-N is a rig. No real I2C device can be opened in it. */
function i2cEnvironment() {
  if (!standIn) {
    const directory = scratch();
    const library = path.join(directory, 'i2c-stand-in.so');
    execFileSync(process.env.CC ?? 'cc', [
      '-shared',
      '-fPIC',
      '-O2',
      '-o',
      library,
      path.join(__dirname, 'i2c-stand-in.c'),
      '-ldl',
    ]);
    standIn = { LD_PRELOAD: library, SINGLETACT_I2C_DIR: directory };
  }
  return standIn;
}

/** The environment in which acquisition processes imitate Windows, in the ways that as-windows.js names. */
function asWindows(...ways) {
  return { NODE_OPTIONS: `--require ${JSON.stringify(path.join(__dirname, 'as-windows.js'))}`, IMITATE: ways.join() };
}

/**
 * Simulated boards behind a pseudo-terminal, a TCP port or the stand-in /dev/i2c-1. `rig.bus` holds the properties
 * that reach them, and `rig.run(({ boards, wire, bridge, plug, unplug }) => …)` runs a function beside them.
 * The bridge is the stock one, unless `bridge.firmware` names a form of our sketch. The stand-in runs at
 * `bridge.i2cSpeed`, or 100 kHz.
 */
async function startRig(transport, boards, { bridge, plugged = true } = {}) {
  const places = {
    serial: { path: path.join(scratch(), 'ttySIM') },
    tcp: { host: '127.0.0.1', port: 0 },
    i2c: { busNumber: 1 },
  };
  const setup = { bus: { transport, ...places[transport] }, boards, bridge };
  const env = { ...process.env, SINGLETACT_I2C_DIR: i2cEnvironment().SINGLETACT_I2C_DIR };
  const child = fork(path.join(__dirname, 'process.js'), [JSON.stringify(setup)], {
    env,
    execArgv: ['--max-semi-space-size=1'],
  });
  const run = remote(child);
  if (plugged) await run((rig) => rig.plug());
  return {
    bus: await run((rig) => rig.bus),
    run,
    async stop() {
      await run((rig) => rig.unplug()).catch(() => undefined);
      child.kill();
      await ended(child);
    },
  };
}

module.exports = { startRig, i2cEnvironment, asWindows };
