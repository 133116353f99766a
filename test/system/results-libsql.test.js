const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { dependencies } = require('../../package.json');
const { reservePort } = require('../support/ports');
const { example, tap } = require('../support/examples');
const { startMosquitto } = require('../support/mosquitto');
const { subscribe } = require('../support/mqtt');
const { NAME, NodeRed, root } = require('../support/node-red');
const { scratch } = require('../support/scratch');

/** A user directory with a copy of the package, and none of its optional dependencies. */
function userDirWithoutOptional() {
  const userDir = scratch();
  const modules = path.join(userDir, 'node_modules');
  for (const entry of ['dist', 'package.json'])
    fs.cpSync(path.join(root, entry), path.join(modules, NAME, entry), { recursive: true });
  for (const name of Object.keys(dependencies))
    fs.symlinkSync(path.join(root, 'node_modules', name), path.join(modules, name));
  return userDir;
}

describe('the MQTT example without libsql', () => {
  let port, broker, client, red;

  before(async () => {
    port = await reservePort();
    broker = await startMosquitto(port);
    client = await subscribe(port);
    red = await NodeRed.start({ userDir: userDirWithoutOptional() });
  });

  after(async () => {
    await red.stop();
    await client.close();
    await broker.stop();
  });

  it('judges and publishes, and says once what is missing', async () => {
    await red.deploy(tap(example('MQTT', { 'forward-publish': { url: `mqtt://127.0.0.1:${port}` } }), 'forward-store'));
    const results = await client.inbox.take(2, ({ topic }) => topic === '8/cycle');
    assert.deepEqual(
      results.map(({ payload }) => payload.stored),
      [false, false],
    );
    assert.equal((await red.inbox('forward-store-tap').find()).payload.stored, false);
    await client.inbox.find(({ topic }) => topic === '8/frames');
    await client.inbox.find(
      ({ topic, payload }) =>
        topic === 'health' && payload.ready && payload.problems.some(({ code }) => code === 'STORAGE_FAILED'),
    );
    const errors = red.inbox('forward-errors').all.map(({ error }) => error);
    assert.deepEqual(
      errors.map(({ code }) => code),
      ['STORAGE_FAILED'],
    );
    assert.match(errors[0].message, /needs the package libsql.*optional dependencies/);
  });
});
