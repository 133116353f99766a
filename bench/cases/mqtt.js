/** What the MQTT example sends, and what becomes of it while the broker is down. */
const { setTimeout: sleep } = require('node:timers/promises');
const { startBroker } = require('../../scripts/station/broker');
const { freePort } = require('../../scripts/station/ports');
const { example } = require('../../test/support/examples');
const { subscribe } = require('../../test/support/mqtt');
const { NodeRed } = require('../../test/support/node-red');

const OUTAGE_MS = 15_000;
const sum = (items, valueOf) => items.reduce((total, item) => total + valueOf(item), 0);

async function* mqtt(seconds) {
  const port = await freePort();
  let broker = await startBroker(port);
  const client = await subscribe(port);
  const red = await NodeRed.start();
  try {
    await red.deploy(example('MQTT', { 'forward-publish': { url: `mqtt://127.0.0.1:${port}` } }));
    const isBatch = ({ topic }) => topic === '8/frames';
    await client.inbox.next(isBatch);
    const from = client.inbox.all.length;
    await sleep(seconds * 1000);
    yield [
      'MQTT traffic per sensor',
      `${(sum(client.inbox.all.slice(from), ({ bytes }) => bytes) / 3 / seconds / 1000).toFixed(1)} kB/s of topics and payloads`,
    ];

    await broker.stop();
    await sleep(OUTAGE_MS);
    broker = await startBroker(port);
    await client.inbox.take(50, isBatch);
    const [first, ...batches] = client.inbox.all.filter(isBatch).map(({ payload }) => payload);
    const missed = sum(batches, (batch) => batch.missed);
    const unsent = batches.at(-1).total - first.total - missed - sum(batches, ({ frames }) => frames.length);
    const presses = client.inbox.all.filter(({ topic }) => topic === '8/cycle').map(({ payload }) => payload.total);
    yield [
      `Broker down for ${OUTAGE_MS / 1000} s, per sensor`,
      `${missed} frames in missed, ${unsent} more shown by total; ${new Set(presses).size} of ${presses.at(-1)} results arrived`,
    ];
  } finally {
    await red.stop();
    await client.close();
    await broker.stop();
  }
}

module.exports = { mqtt };
