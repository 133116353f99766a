const { spawn } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { reservePort } = require('../ports');
const { ended } = require('../remote');
const { scratch } = require('../scratch');

/** The stanza of docs/guides/hardware.md, so that the one which users copy is the one that is tested. */
const STANZA = /```yaml\n([^`]*)```/.exec(
  fs.readFileSync(path.join(__dirname, '../../../docs/guides/hardware.md'), 'utf8'),
)[1];

/** Connecting would count as a client. */
function listens(port) {
  return fs
    .readFileSync('/proc/net/tcp', 'utf8')
    .includes(`0100007F:${port.toString(16).toUpperCase().padStart(4, '0')} 00000000:0000 0A`);
}

/** Debian's ser2net on loopback, in front of a rig's pseudo-terminal. `edit` alters its stanza. */
async function startSer2net(rig, edit = (stanza) => stanza) {
  const port = await reservePort();
  const file = path.join(scratch(), 'ser2net.yaml');
  fs.writeFileSync(
    file,
    edit(STANZA.replace('4001', `127.0.0.1,${port}`).replace('/dev/ttyACM0', fs.realpathSync(rig.bus.path))),
  );
  const child = spawn('ser2net', ['-n', '-u', '-c', file], {
    stdio: 'inherit',
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
  });
  for (let waited = 0; !listens(port); waited += 20) {
    if (child.exitCode !== null || waited > 20_000) throw new Error('ser2net does not listen.');
    await sleep(20);
  }
  return {
    bus: { transport: 'tcp', host: '127.0.0.1', port },
    async stop() {
      child.kill('SIGKILL');
      await ended(child);
    },
  };
}

module.exports = { startSer2net };
