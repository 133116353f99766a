/** A station's database with 100,000 and 1,000,000 results, a second apart and each with its curve, in a real Node-RED. It needs 10 GB of disk. */
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const { setTimeout } = require('node:timers/promises');
const { promisify } = require('node:util');
const { BLOCK } = require('../../dist/src/station/database/schema');
const { startBroker } = require('../../scripts/station/broker');
const { freePort } = require('../../scripts/station/ports');
const { subscribe } = require('../../test/support/mqtt');
const { flow, NodeRed } = require('../../test/support/node-red');
const { usageOf } = require('../../test/support/processes');
const { newStation, sql } = require('../../test/support/results');

const SIZES = [100_000, 1_000_000];
const STORES = 2000;
const BACKLOG = 10_000;
const DAY_MS = 86_400_000;
const FIRST_START = Date.now() - 20 * DAY_MS;
/** Compiled code and caches settle within this. */
const FLAT_MEGABYTES = 5;

const RESULTS = { id: 'results', type: 'singletact-results', station: 'station', to: 'out' };
const number = (value) => value.toLocaleString('en');
const ms = (value) => `${value.toFixed(1)} ms`;
const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
const bytesIn = (file) =>
  sql(
    file,
    'SELECT (page_count - freelist_count) * page_size AS bytes FROM pragma_page_count, pragma_freelist_count, pragma_page_size',
  )[0].bytes;

/** What the kernel has sent to the disk for a process. */
const bytesWrittenBy = (pid) => Number(/^write_bytes: (\d+)/m.exec(fs.readFileSync(`/proc/${pid}/io`, 'utf8'))[1]);

/** A press of the simulated sensor, as a monitor judges it. */
async function realResult(red) {
  await red.deploy(
    flow(
      { transport: 'simulator', simLoad: 'press' },
      { id: 'in', type: 'singletact-in', mode: 'batch', to: 'convert' },
      { id: 'convert', type: 'singletact-convert', fsr: 10, to: 'monitor' },
      { id: 'monitor', type: 'singletact-monitor', mode: 'cycle', trigger: 1, low: 5, high: 7, curve: true, to: 'out' },
    ),
  );
  return (await red.inbox('out').find(({ payload }) => payload.verdict === 'ok')).payload;
}

/** Runs in Node-RED. `tools.ask` times a message from the results node's input to the node after it. */
function prepare(tools, template, firstStart) {
  let answered;
  tools.onMessage = (msg, id) => id !== 'statuses' && answered?.(msg);
  tools.ask = (msg) =>
    new Promise((resolve, reject) => {
      const began = performance.now();
      answered = ({ error, payload }) =>
        error || payload.stored === false
          ? reject(new Error(error?.message))
          : resolve({ took: performance.now() - began, payload });
      tools.RED.nodes.getNode('results').receive(msg);
    });
  tools.store = (n, withCurve = true) =>
    tools.ask({
      topic: 'singletact/4',
      payload: {
        ...template,
        start: firstStart + 1000 * n,
        part: `SN-${n}`,
        recipe: 'cap',
        peak: 5.8 + (n % 41) / 100,
        curve: withCurve ? template.curve : undefined,
      },
    });
  tools.delay = tools.require('node:perf_hooks').monitorEventLoopDelay({ resolution: 1 });
}

function storeEach(red, first, count, withCurve) {
  return red.run(
    async ({ store }, first, count, withCurve) => {
      const times = [];
      for (let n = first; n < first + count; n++) times.push((await store(n, withCurve)).took);
      return times;
    },
    first,
    count,
    withCurve ?? true,
  );
}

/** The slowest answer. `expected` is how many results each must cover. */
function slowest(red, action, payloads, expected) {
  return red.run(
    async ({ ask }, action, payloads, expected) => {
      let longest = 0;
      for (const given of payloads) {
        const { took, payload } = await ask({ action, payload: given });
        const covered = action === 'find' ? payload.length : payload.ok + payload.nok;
        if (covered !== expected)
          throw new Error(`${action} ${JSON.stringify(given)} covered ${covered} results, not ${expected}.`);
        longest = Math.max(longest, took);
      }
      return longest;
    },
    action,
    payloads,
    expected,
  );
}

/** Copies the first result with SQL, since storing a million one by one takes too long. One in 50 is nok. */
function growTo(file, size) {
  const numbers = `WITH RECURSIVE numbers(n) AS (SELECT max(id) + 1 FROM results UNION ALL SELECT n + 1 FROM numbers WHERE n < ${size})`;
  const fields = {
    start: `${FIRST_START} + 1000 * n`,
    verdict: "iif(n % 50, 'ok', 'nok')",
    peak: '5.8 + (n % 41) / 100.0',
    part: "'SN-' || n",
  };
  const json = `json_set(result, ${Object.entries(fields).map(([name, value]) => `'$.${name}', ${value}`)})`;
  const statements = `PRAGMA journal_mode = OFF;
    ${numbers} INSERT INTO curves SELECT n, points, NULL FROM numbers, curves WHERE id = 1;
    ${numbers} INSERT INTO results (id, total, topic, address, sensor, reason, unit, low, high, recipe, ${Object.keys(fields)}, result)
      SELECT n, n, topic, address, sensor, reason, unit, low, high, recipe, ${Object.values(fields)}, ${json} FROM numbers, results WHERE id = 1;
    UPDATE sensors SET total = ${size}`;
  const script = 'new (require(process.argv[1]))(process.argv[2]).exec(process.argv[3])';
  return promisify(execFile)(process.execPath, ['-e', script, require.resolve('libsql'), file, statements]);
}

/** Runs in Node-RED. It stores a result every 20 ms until the action has its answer. */
async function storeBeside(tools, action, size) {
  const began = performance.now();
  const { onMessage } = tools;
  let [answer, took, slowest] = [undefined, 0, 0];
  tools.onMessage = (msg, id) => {
    if (msg.action === action) [answer, took] = [msg, performance.now() - began];
    else onMessage(msg, id);
  };
  tools.RED.nodes.getNode('results').receive({ action });
  tools.extra ??= 0;
  while (!answer) {
    slowest = Math.max(slowest, (await tools.store(size + 2500 + tools.extra++ / 1000)).took);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  tools.onMessage = onMessage;
  if (answer.error) throw new Error(answer.error.message);
  return { took, slowest, filename: answer.payload.filename };
}

/** Runs in Node-RED. It turns the exported text into bytes, as a file or HTTP node must. */
function writeOut(tools) {
  const { payload } = tools.exported;
  const began = performance.now();
  const { length } = Buffer.from(payload);
  const took = performance.now() - began;
  delete tools.exported;
  return { took, megabytes: length / 1e6, rows: payload.split('\n').length - 2 };
}

async function longestPause(red, during) {
  await red.run(({ delay }) => void (delay.reset(), delay.enable()));
  await during();
  return red.run(({ delay }) => (delay.disable(), delay.max / 1e6));
}

async function memoryOf(red) {
  const heap = await red.run(() => (globalThis.gc(), process.memoryUsage().heapUsed / 1e6));
  return { heap, database: usageOf(red.workers[0]).megabytes };
}

async function* measure(red, file, size) {
  const spread = (count) => Array.from({ length: count }, (_, i) => Math.floor(10_000 + ((size - 10_000) * i) / count));
  const day = (i) => ({
    from: FIRST_START + 1000 * (size - 86_400 - 100 * i) + 1,
    to: FIRST_START + 1000 * (size - 100 * i),
  });
  const pages = spread(25).flatMap((n) => [
    { before: n },
    { before: n, verdict: 'nok' },
    { before: n, recipe: 'cap' },
    { to: FIRST_START + 1000 * n },
  ]);
  const took = {};
  await slowest(red, 'find', [{ limit: 1 }], 1);
  // A station makes its digests as results come. Rows that SQL has put there have none yet.
  const undigested = await slowest(red, 'trend', [{}], size);
  while (sql(file, 'SELECT count(*) AS n FROM digests')[0].n < Math.floor(size / BLOCK) - 1) await setTimeout(500);
  const pause = await longestPause(red, async () => {
    took.store = percentile(await storeEach(red, size + 1, STORES), 0.99);
    took.part = await slowest(
      red,
      'find',
      spread(100).map((n) => ({ part: `SN-${n}` })),
      1,
    );
    took.page = await slowest(red, 'find', pages, 100);
    took.stats = await slowest(red, 'stats', [0, 1, 2, 3, 4].map(day), 86_400);
    took.trend = await slowest(red, 'trend', [{}, { recipe: 'cap' }, { from: FIRST_START }], size + STORES);
    took.start = await slowest(
      red,
      'find',
      spread(25).map((n) => ({ partStartsWith: `SN-${Math.floor(n / 100)}` })),
      100,
    );
    took.export = await red.run(
      async (tools, payload) => (tools.exported = await tools.ask({ action: 'export', payload })).took,
      day(0),
    );
  });
  const beside = {};
  for (const action of ['trend', 'backup']) beside[action] = await red.run(storeBeside, action, size);
  const csv = await red.run(writeOut);
  if (csv.rows !== 86_400) throw new Error(`The export has ${csv.rows} rows.`);
  const stored = `${number(size)} results`;
  yield [`${stored}: store one, p99 of ${number(STORES)}`, ms(took.store), '< 50 ms', took.store < 50];
  yield [`${stored}: find a part, slowest of 100`, ms(took.part), '< 50 ms', took.part < 50];
  yield [`${stored}: find a page of 100, slowest of ${pages.length}`, ms(took.page), '< 50 ms', took.page < 50];
  yield [`${stored}: statistics of a day's 86,400, slowest of 5`, ms(took.stats), '< 200 ms', took.stats < 200];
  yield [`${stored}: find by the start of a part, slowest of 25`, ms(took.start)];
  yield [`${stored}: trend of all, slowest of 3`, ms(took.trend), '< 2 s', took.trend < 2000];
  yield [`${stored}: the same in the first seconds after an upgrade`, ms(undigested)];
  yield [
    `${stored}: store one during a trend, slowest`,
    ms(beside.trend.slowest),
    '< 50 ms',
    beside.trend.slowest < 50,
  ];
  yield [
    `${stored}: back up while results keep coming`,
    `${(beside.backup.took / 1000).toFixed(1)} s; storing took up to ${ms(beside.backup.slowest)}`,
  ];
  fs.rmSync(beside.backup.filename);
  yield [`${stored}: export that day`, `${(took.export / 1000).toFixed(1)} s`];
  yield [`${stored}: longest pause of the flows in all that`, ms(pause), '≤ 20 ms', pause <= 20];
  yield [`${stored}: the pause when a later node writes out those ${csv.megabytes.toFixed(0)} MB`, ms(csv.took)];
}

/** The mqtt node is disabled while the backlog builds up, which is to the database as a broker that is down. */
async function* drain(red, station, first) {
  const port = await freePort();
  const broker = await startBroker(port);
  const client = await subscribe(port);
  const flows = (d) => [
    station,
    ...flow(undefined, RESULTS, {
      id: 'mqtt',
      type: 'singletact-mqtt',
      station: 'station',
      url: `mqtt://127.0.0.1:${port}`,
      d,
    }),
  ];
  try {
    await red.deploy(flows(false));
    await slowest(red, 'find', [{ limit: 1 }], 1);
    await red.deploy(flows(true), 'nodes');
    await storeEach(red, first, BACKLOG);
    const began = performance.now();
    const totals = [];
    await red.deploy(flows(false), 'nodes');
    const pause = await longestPause(red, async () => {
      const isLast = ({ payload }) => payload.part === `SN-${first + BACKLOG - 1}`;
      while (!isLast(client.inbox.all.at(-1))) await client.inbox.next();
      totals.push(
        ...client.inbox.all.filter(({ topic }) => topic.endsWith('/cycle')).map(({ payload }) => payload.total),
      );
    });
    const seconds = (performance.now() - began) / 1000;
    const whole = totals.length === BACKLOG && totals.every((total, i) => total === totals[0] + i);
    yield [
      `Drain a backlog of ${number(BACKLOG)}`,
      `${seconds.toFixed(1)} s, ${whole ? 'each once and in order' : `${totals.length} arrived`}`,
      '< 60 s',
      whole && seconds < 60,
    ];
    yield ['Longest pause of the flows in that', ms(pause), '≤ 20 ms', pause <= 20];
  } finally {
    await client.close();
    await broker.stop();
  }
}

async function* results() {
  const { station, file } = newStation({ maxMegabytes: 10_000 });
  const red = await NodeRed.start();
  const open = (limits) => red.deploy([{ ...station, ...limits }, ...flow(undefined, RESULTS)]);
  try {
    const template = await realResult(red);
    await red.run(prepare, template, FIRST_START);
    await open();
    await storeEach(red, 1, STORES);
    const written = bytesWrittenBy(red.workers[0]) / STORES / 1000;
    yield [
      'Written to disk for each result, with its curve',
      `${written.toFixed(1)} kB`,
      '≤ 33.5 kB',
      written > 0 && written <= 33.5,
    ];
    const withCurves = bytesIn(file);
    await storeEach(red, STORES + 1, STORES, false);
    yield [
      'Bytes per result',
      `${Math.round((bytesIn(file) - withCurves) / STORES)}, or ${number(Math.round(withCurves / STORES))} with a curve of ${template.curve.length} points`,
    ];

    const memories = [];
    for (const size of SIZES) {
      await red.deploy([]);
      await growTo(file, size);
      await open();
      yield* measure(red, file, size);
      memories.push(await memoryOf(red));
    }
    const change = (name) => `${memories[0][name].toFixed(1)} → ${memories[1][name].toFixed(1)} MB`;
    const flat = ['heap', 'database'].every((name) => memories[1][name] - memories[0][name] < FLAT_MEGABYTES);
    yield [
      `Memory after that, ${SIZES.map(number).join(' → ')} results`,
      `Node-RED's heap ${change('heap')}, the database's process ${change('database')}`,
      'flat',
      flat,
    ];

    const next = SIZES[1] + 2 * STORES;
    await open({ maxMegabytes: bytesIn(file) / 1e6 });
    await slowest(red, 'find', [{ limit: 1 }], 1);
    const atLimit = percentile(await storeEach(red, next, STORES), 0.99);
    yield ['Store one while the oldest are deleted for room, p99', ms(atLimit), '< 50 ms', atLimit < 50];
    yield* drain(red, station, next + STORES);
  } finally {
    await red.stop();
  }
}

module.exports = { results };
