const assert = require('node:assert/strict');
const fs = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');
const { freePort } = require('../../scripts/station/ports');
const { example, tap } = require('../support/examples');
const { secured, startMosquitto } = require('../support/mosquitto');
const { startRelay, subscribe } = require('../support/mqtt');
const { testMqttExample } = require('../support/mqtt-suite');
const { NodeRed } = require('../support/node-red');
const { fc } = require('../support/property');
const { newStation, resultOf, sql } = require('../support/results');

const LOGIN = { user: 'line 1', password: ' pä$$ word' };
const SEED = Number(process.env.SEED ?? 20_261_221);
const ROUNDS = 2;

/** Adds 50 results a second to the simulated presses, so that every fault meets some on their way. */
function feed({ RED }, template) {
  let count = 0;
  setInterval(() => {
    const address = 20 + (++count % 2);
    RED.nodes.getNode('forward-store')?.receive({
      topic: `singletact/${address}`,
      payload: { ...template, address, start: Date.now(), part: `${process.pid}-${count}` },
    });
  }, 20);
}

describe('the MQTT example, through Mosquitto', () => testMqttExample(startMosquitto));

describe('the MQTT example, through Mosquitto with TLS and a password', () => {
  let port, security, broker, relay, client, red, database;

  function flowsWith(changes = {}) {
    const { station } = database;
    const flows = example('MQTT', {
      ...changes,
      'forward-station': { folder: station.folder, ...changes['forward-station'] },
      'forward-publish': {
        url: `mqtts://127.0.0.1:${relay.port}`,
        tls: 'tls',
        credentials: LOGIN,
        ...changes['forward-publish'],
      },
    });
    return [
      ...tap(flows, 'forward-store'),
      { id: 'tls', type: 'tls-config', cert: '', key: '', ca: security.ca, verifyservercert: true },
    ];
  }

  beforeEach(async () => {
    port = await freePort();
    security = secured(LOGIN.user, LOGIN.password);
    database = newStation();
    broker = await startMosquitto(port, security.settings);
    relay = await startRelay(port);
    client = await subscribe(port, {
      protocol: 'mqtts',
      ca: fs.readFileSync(security.ca),
      username: LOGIN.user,
      password: LOGIN.password,
      clientId: 'historian',
      clean: false,
    });
    red = await NodeRed.start();
  });

  afterEach(async () => {
    await red.stop();
    await client.close();
    relay.stop();
    await broker.stop();
  });

  it('names the remedy for a wrong password, an unknown CA and a missing s, and publishes nothing', async () => {
    for (const [properties, code, remedy] of [
      [{ credentials: { ...LOGIN, password: 'wrong' } }, 'LINK_UNAVAILABLE', /Check the user and the password/],
      [{ tls: '' }, 'LINK_UNAVAILABLE', /the broker's CA/],
      [{ tls: '', url: `mqtt://127.0.0.1:${relay.port}` }, 'LINK_UNAVAILABLE', /needs mqtts/],
      [{ url: `mqtt://127.0.0.1:${relay.port}` }, 'INVALID_CONFIG', /not encrypted/],
    ]) {
      await red.deploy(flowsWith({ 'forward-publish': properties }));
      const { error } = await red.inbox('forward-errors').find((msg) => msg.error.source.id === 'forward-publish');
      assert.match(error.message, remedy);
      assert.equal(error.code, code);
    }
    assert.deepEqual(client.inbox.all, []);
  });

  it(`stores every result once, and delivers it in order, whatever fails (SEED=${SEED})`, async () => {
    const passedOn = [];
    const changes = {};
    let brokerIsUp = true;
    let edits = 0;

    async function restart(signal, others = []) {
      for (const pid of others) process.kill(pid, signal);
      await red.stop(signal);
      passedOn.push(...red.inbox('forward-store-tap').all);
      assert.doesNotMatch(red.log, /uncaught|unhandled|TypeError|STORAGE|The database/i);
      red = await NodeRed.start({ userDir: red.userDir });
      await red.run(feed, resultOf(0));
    }
    async function toggleBroker() {
      if (brokerIsUp) await broker.stop();
      else broker = await startMosquitto(port, security.settings);
      brokerIsUp = !brokerIsUp;
    }
    async function muteAndCut(side) {
      relay.mute(side);
      await red.inbox('forward-store-tap').take(5);
      relay.cut();
    }
    function edit(id, type, change = { name: `edit ${++edits}` }) {
      changes[id] = change;
      return red.post(flowsWith(changes), type);
    }
    const connected = () => brokerIsUp && client.inbox.next(({ topic }) => topic.endsWith('/cycle'));
    const faults = {
      async 'broker restart'() {
        await toggleBroker();
        await toggleBroker();
      },
      'broker down, or up again': toggleBroker,
      cut: () => relay.cut(),
      'results lost on the way': () => muteAndCut('station'),
      'acknowledgements lost on the way': () => muteAndCut('broker'),
      'full deploy': () => edit('forward-note', 'full'),
      'deploy of modified flows': () => edit('forward-monitor', 'flows'),
      'deploy of the mqtt node': () => edit('forward-publish', 'nodes'),
      'deploy of the results node': () => edit('forward-store', 'nodes'),
      'deploy of the station': () => edit('forward-station', 'nodes', { keepDays: 365 + ++edits }),
      'restart of the flows': () => red.post([], 'reload'),
      restart: () => restart('SIGTERM'),
      kill: () => restart('SIGKILL'),
      'kill of every process': () => restart('SIGKILL', red.workers),
    };

    const names = Object.keys(faults);
    const round = fc.tuple(
      fc.shuffledSubarray(names, { minLength: names.length }),
      fc.array(fc.nat(600), { minLength: names.length, maxLength: names.length }),
    );
    await red.deploy(flowsWith());
    await red.run(feed, resultOf(0));
    for (const [order, pauses] of fc.sample(round, { seed: SEED, numRuns: ROUNDS, unbiased: true })) {
      for (const [i, name] of order.entries()) {
        // Two faults in three meet a working connection, and the third meets the recovery from the last.
        if (pauses[i] % 3 > 0) await connected();
        await sleep(pauses[i]);
        await faults[name]();
        // The broker stays down through three more faults at most.
        if (!brokerIsUp && i % 4 === 3) await toggleBroker();
      }
    }
    if (!brokerIsUp) await toggleBroker();
    await red.inbox('forward-store-tap').next(({ topic }) => topic === 'singletact/8');
    await edit('forward-store', 'nodes', { d: true });
    passedOn.push(...red.inbox('forward-store-tap').all);

    const rows = sql(database.file, 'SELECT id, sensor, total, start, part FROM results ORDER BY id');
    const byId = new Map(rows.map((row) => [row.id, row]));
    assert.deepEqual(sql(database.file, 'PRAGMA integrity_check'), [{ integrity_check: 'ok' }]);
    assert.equal(new Set(rows.map(({ sensor, start, part }) => `${sensor} ${start} ${part}`)).size, rows.length);
    assert.ok(passedOn.length > 500, `${passedOn.length} results`);
    for (const { payload } of passedOn)
      assert.deepEqual(
        [byId.get(payload.id)?.start, byId.get(payload.id)?.part],
        [payload.start, payload.part ?? null],
      );

    await client.inbox.find(({ payload }) => payload.id === rows.at(-1).id);
    const received = client.inbox.all
      .filter(({ topic }) => topic.endsWith('/cycle'))
      .map(({ topic, payload }) => `${topic} ${payload.total} ${payload.start}`);
    assert.deepEqual(
      [...new Set(received)],
      rows.map(({ sensor, total, start }) => `${sensor}/cycle ${total} ${start}`),
    );
    for (const sensor of ['8', '9', '10', '20', '21']) {
      const totals = rows.filter((row) => row.sensor === sensor).map(({ total }) => total);
      assert.deepEqual(
        totals,
        totals.map((_, i) => i + 1),
      );
    }
    console.log(
      `      ${ROUNDS * names.length} faults, ${rows.length} results, ${received.length - rows.length} delivered twice`,
    );
  });
});
