const { execFileSync, spawn } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { Inbox } = require('./inbox');
const { ended } = require('./remote');
const { scratch } = require('./scratch');

async function startMosquitto(port, settings = 'allow_anonymous true') {
  const config = path.join(scratch(), 'mosquitto.conf');
  // Started by root, it would otherwise change to a user who cannot read the scratch folder.
  fs.writeFileSync(
    config,
    `user ${os.userInfo().username}\nlistener ${port} 127.0.0.1\nlog_dest stderr\n${settings}\n`,
  );
  const child = spawn('mosquitto', ['-c', config], { env: { PATH: `${process.env.PATH}:/usr/sbin` } });
  const log = new Inbox();
  child.on('error', (error) => log.push(`Mosquitto does not start (${error.code}). Install it.`));
  child.stderr.on('data', (text) => log.push(String(text)));
  await log.until((all) => / running/.test(all.join('')));
  return {
    log,
    async stop() {
      child.kill();
      await ended(child);
    },
  };
}

/** Settings for a broker with TLS and one user, which keeps its subscribers' messages through a restart. */
function secured(user, password) {
  const folder = scratch();
  const [ca, key, passwords] = ['certificate.pem', 'key.pem', 'passwords'].map((name) => path.join(folder, name));
  const request = [
    '-newkey',
    'rsa:2048',
    '-nodes',
    '-days',
    '2',
    '-subj',
    '/CN=broker',
    '-addext',
    'subjectAltName=IP:127.0.0.1',
  ];
  execFileSync('openssl', ['req', '-x509', ...request, '-keyout', key, '-out', ca], { stdio: 'pipe' });
  execFileSync('mosquitto_passwd', ['-c', '-b', passwords, user, password]);
  const tls = `certfile ${ca}\nkeyfile ${key}`;
  const settings = [
    tls,
    `password_file ${passwords}`,
    'persistence true',
    `persistence_location ${folder}/`,
    'max_queued_messages 0',
  ];
  return {
    ca,
    tls,
    certificate: { key: fs.readFileSync(key), cert: fs.readFileSync(ca) },
    settings: settings.join('\n'),
  };
}

module.exports = { startMosquitto, secured };
