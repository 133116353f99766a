const { spawn } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { Inbox } = require('../support/inbox');
const { testMqttExample } = require('../support/mqtt-suite');
const { ended } = require('../support/remote');
const { scratch } = require('../support/scratch');

async function startMosquitto(port) {
  const config = path.join(scratch(), 'mosquitto.conf');
  fs.writeFileSync(config, `listener ${port} 127.0.0.1\nallow_anonymous true\nlog_dest stderr\n`);
  const child = spawn('mosquitto', ['-c', config], { env: { PATH: `${process.env.PATH}:/usr/sbin` } });
  const log = new Inbox();
  child.on('error', (error) => log.push(`Mosquitto does not start (${error.code}). Install it.`));
  child.stderr.on('data', (text) => log.push(String(text)));
  await log.until((all) => / running/.test(all.join('')));
  return {
    async stop() {
      child.kill();
      await ended(child);
    },
  };
}

describe('the MQTT example, through Mosquitto', () => testMqttExample(startMosquitto));
