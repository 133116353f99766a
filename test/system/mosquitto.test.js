const assert = require('node:assert/strict');
const { setTimeout: sleep } = require('node:timers/promises');
const { startMosquitto } = require('../support/mosquitto');
const { ADDRESSES, Line, LOGIN, RECIPES } = require('../support/mqtt-line');
const { testMqttExample } = require('../support/mqtt-suite');
const { fc } = require('../support/property');
const { sql } = require('../support/results');

const SEED = Number(process.env.SEED ?? 20_261_221);
const ROUNDS = Number(process.env.ROUNDS ?? 1);
const LEAP_MS = 400 * 86_400_000;
const NAMES = RECIPES.map(({ name }) => name);

/** Each gets a random number. */
function faultsOf(line) {
  async function muteAndCut(side) {
    line.relay.mute(side);
    await line.results(5);
    line.relay.cut();
  }
  return {
    async 'broker restart'() {
      await line.toggleBroker();
      await line.toggleBroker();
    },
    'broker down, or up again': () => line.toggleBroker(),
    cut: () => line.relay.cut(),
    'results lost on the way': () => muteAndCut('station'),
    'acknowledgements lost on the way': () => muteAndCut('broker'),
    'full deploy': () => line.edit('forward-note', 'full'),
    'deploy of modified flows': () => line.edit('forward-monitor', 'flows'),
    'deploy of the mqtt node': () => line.edit('forward-publish', 'nodes'),
    'deploy of the results node': () => line.edit('forward-store', 'nodes'),
    'deploy of the station': () => line.edit('forward-station', 'nodes', { keepDays: 365 + ++line.edits }),
    'restart of the flows': () => line.red.post([], 'reload'),
    restart: () => line.restart('SIGTERM'),
    kill: () => line.restart('SIGKILL'),
    'kill of every process': () => line.restart('SIGKILL', { others: line.red.workers }),
    async 'clock leaps, and comes back'(n) {
      line.setClock(n % 2 ? LEAP_MS : -LEAP_MS);
      // The station looks for old results after every 50.
      await line.results(120);
      line.setClock(0);
    },
    async 'start with the clock ahead'() {
      await line.restart('SIGTERM', { meanwhile: () => line.setClock(LEAP_MS) });
      await line.results(60);
      line.setClock(0);
    },
    async 'start in 1970, until the clock is set'() {
      await line.restart('SIGKILL', { meanwhile: () => line.setClock(60_000 - Date.now()) });
      await line.results(60);
      line.setClock(0);
    },
    // To the nodes, a project is another set of flows.
    async 'another project, and back'() {
      const other = [
        { id: 'other', type: 'tab', label: 'Another project' },
        { id: 'other-convert', type: 'singletact-convert', z: 'other', fsr: 10, wires: [] },
      ];
      await line.red.post(other, 'full');
      await line.red.post(line.flows(), 'full');
      await line.pressed();
    },
    async 'edited topic'(n) {
      await line.edit('forward-in', n % 2 ? 'nodes' : 'full', { topic: `edit${++line.edits}/{address}` });
      await line.pressed(2);
    },
    async 'retained recipe, and then another'(n) {
      await line.choose(NAMES[n % 2], { retain: true });
      await line.choose(NAMES[(n + 1) % 2]);
    },
    async 'retained tare, part and acknowledge'() {
      if (!line.brokerIsUp) await line.toggleBroker();
      await line.edit('forward-publish', 'nodes', { d: true });
      for (const [topic, text] of Object.entries({ tare: 'true', part: 'stale', acknowledge: 'true' }))
        await line.client.publish(topic, text, { retain: true });
      await line.edit('forward-publish', 'nodes', { d: false });
    },
    async 'broker throttles'() {
      if (!line.brokerIsUp) await line.toggleBroker();
      await line.connected();
      const { dropped } = line.relay;
      line.limits.perSecond = 100;
      while (line.relay.dropped === dropped) {
        await line.red.run(() => Array.from({ length: 150 }, globalThis.feedOne).length);
        await line.results(150);
      }
      const [{ payload: last }] = await line.results(1);
      await line.client.inbox.find(({ payload }) => payload.id === last.id);
      delete line.limits.perSecond;
      // The slower pace is just that of the results here, and lasts until a deploy.
      await line.edit('forward-publish', 'nodes');
    },
    async 'backup and restore'() {
      const { filename } = await line.act('backup');
      await line.results(30);
      await line.act('restore', { filename });
    },
  };
}

/** A press that was under way when a recipe was accepted may have either one. Returns how many parts passed. */
function assertPassedAsOrdered(log) {
  const envelopes = new Map();
  const allowed = new Map(ADDRESSES.map((address) => [address, []]));
  let [inForce, fault, passed] = [undefined, undefined, 0];
  for (const { note, payload } of log) {
    fault = note?.fault ?? fault;
    if (note?.taught) envelopes.set(`${note.taught} ${note.address}`, note.envelopeId);
    if (note?.accepted) inForce = [note.accepted];
    if (note?.sent) inForce = [...(inForce ?? []), note.sent];
    if (note?.sent) for (const names of allowed.values()) names.push(note.sent);
    if (!allowed.has(payload?.address)) continue;

    const { verdict, recipe, address, envelopeId, part } = payload;
    const names = allowed.get(address);
    allowed.set(address, [...(inForce ?? [])]);
    if (verdict !== 'ok' || !fault) continue;
    const which = `result ${payload.id}, after "${fault}"`;
    assert.ok(names.includes(recipe), `${which}, passed under ${recipe}, and not ${names.join(' or ')}`);
    assert.equal(envelopeId, envelopes.get(`${recipe} ${address}`), `The envelope of ${which}`);
    assert.equal(part, undefined, `The part of ${which}`);
    passed++;
  }
  return passed;
}

function assertStoredOnce(rows, passedOn) {
  const byId = new Map(rows.map((row) => [row.id, row]));
  assert.equal(new Set(rows.map(({ sensor, start, part }) => `${sensor} ${start} ${part}`)).size, rows.length);
  for (const { id, start, part = null } of passedOn)
    assert.deepEqual([byId.get(id)?.start, byId.get(id)?.part], [start, part], `Result ${id}`);
  for (const sensor of new Set(rows.map((row) => row.sensor))) {
    const totals = rows.filter((row) => row.sensor === sensor).map(({ total }) => total);
    assert.deepEqual(
      totals,
      totals.map((_, i) => i + 1),
    );
  }
}

describe('the MQTT example, through Mosquitto', () => testMqttExample(startMosquitto));

describe('the MQTT example, through Mosquitto with TLS and a password', () => {
  let line;

  beforeEach(async () => (line = await Line.start()));
  afterEach(() => line.stop());

  it('names the remedy for a wrong password, an unknown CA and a missing s, and publishes nothing', async () => {
    const { red, port } = line;
    for (const [properties, code, remedy] of [
      [{ credentials: { ...LOGIN, password: 'wrong' } }, 'LINK_UNAVAILABLE', /Check the user and the password/],
      [{ tls: '' }, 'LINK_UNAVAILABLE', /the broker's CA/],
      [{ tls: '', url: `mqtt://127.0.0.1:${port}` }, 'LINK_UNAVAILABLE', /needs mqtts/],
      [{ url: `mqtt://127.0.0.1:${port}` }, 'INVALID_CONFIG', /not encrypted/],
    ]) {
      await red.deploy(line.flows({ 'forward-publish': { url: `mqtts://127.0.0.1:${port}`, ...properties } }));
      const { error } = await red.inbox('forward-errors').find((msg) => msg.error.source.id === 'forward-publish');
      assert.match(error.message, remedy);
      assert.equal(error.code, code);
    }
    assert.deepEqual(line.client.inbox.all, []);
  });

  it(`loses no result, and passes parts only as it was told to, whatever fails (SEED=${SEED})`, async () => {
    const faults = faultsOf(line);
    const names = Object.keys(faults);
    const round = fc.tuple(
      fc.shuffledSubarray(names, { minLength: names.length }),
      fc.array(fc.nat(600), { minLength: names.length, maxLength: names.length }),
    );
    await line.run();
    for (const [i, name] of NAMES.entries()) {
      await line.choose(name, { retain: i === 0 });
      await line.teach(name);
    }
    await line.pressed();
    for (const [order, pauses] of fc.sample(round, { seed: SEED, numRuns: ROUNDS, unbiased: true })) {
      for (const [i, name] of order.entries()) {
        // Two faults in three meet a working line, and the third meets the recovery from the last.
        if (pauses[i] % 3 > 0) await Promise.all([line.connected(), line.pressed()]);
        await sleep(pauses[i]);
        await line.note({ fault: name });
        await Promise.resolve(faults[name](pauses[i])).catch((error) => assert.fail(`"${name}": ${error.stack}`));
        // The broker stays down through three more faults at most.
        if (!line.brokerIsUp && i % 4 === 3) await line.toggleBroker();
      }
    }
    if (!line.brokerIsUp) await line.toggleBroker();
    await line.connected();
    // Nothing above was a reason to stop passing good parts.
    for (const address of ADDRESSES)
      await line.results(1, (result) => result.address === address && result.verdict === 'ok');
    await line.edit('forward-monitor', 'nodes', { d: true });
    await line.edit('forward-store', 'nodes', { d: true });

    const { log, database, client } = line;
    const passed = assertPassedAsOrdered(log);
    const passedOn = log.flatMap(({ payload }) => (payload?.verdict ? payload : []));
    const rows = sql(database.file, 'SELECT id, sensor, total, start, part FROM results ORDER BY id');
    assert.deepEqual(sql(database.file, 'PRAGMA integrity_check'), [{ integrity_check: 'ok' }]);
    assert.ok(passedOn.length > 500 && passed > 30, `${passedOn.length} results, ${passed} parts passed`);
    assertStoredOnce(rows, passedOn);

    await client.inbox.find(({ payload }) => payload.id === rows.at(-1).id);
    const received = client.inbox.all
      .filter(({ topic }) => topic.endsWith('/cycle'))
      .map(({ topic, payload }) => `${topic} ${payload.total} ${payload.start}`);
    const stored = rows.map(({ sensor, total, start }) => `${sensor}/cycle ${total} ${start}`);
    const arrived = [...new Set(received)];
    assert.deepEqual([...arrived].sort(), [...stored].sort());
    // Only those that the broker dropped may have been overtaken.
    const places = new Map(stored.map((result, place) => [result, place]));
    let furthest = -1;
    const late = arrived.filter((result) => (furthest = Math.max(furthest, places.get(result))) > places.get(result));
    assert.ok(late.length <= Math.min(25 * ROUNDS, line.relay.dropped), `${late.length} came out of order`);
    console.log(
      `      ${ROUNDS * names.length} faults, ${rows.length} results, ${received.length - rows.length} delivered twice, ${late.length} overtaken, ${passed} parts passed`,
    );
  });
});
