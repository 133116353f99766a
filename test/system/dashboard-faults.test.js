const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const { startBroker } = require('../../scripts/station/broker');
const { subscribe } = require('../support/mqtt');
const { inSteps, Operator } = require('../support/operator');
const { reservePort } = require('../support/ports');
const { startRig } = require('../support/rig');
const { startStation } = require('../support/station');

const ADDRESSES = [8, 9, 10, 11];

/** A network between a browser and Node-RED, whose answers take `lag` ms more once that is set. */
async function startSlowLink(port) {
  const link = { lag: 0, stop: () => server.close() };
  const server = net.createServer((browser) => {
    const nodeRed = net.connect(port, '127.0.0.1');
    browser
      .pipe(nodeRed)
      .on('data', (bytes) => (link.lag ? setTimeout(() => browser.write(bytes), link.lag) : browser.write(bytes)));
    browser.on('error', () => undefined).on('close', () => nodeRed.destroy());
    nodeRed.on('error', () => undefined).on('close', () => browser.end());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(link, { url: `http://127.0.0.1:${server.address().port}` });
}

describe('a station of four sensors in trouble, in Chromium', () => {
  let rig, port, broker, station, client, operator, page;
  const press = (newtons, board = 0) => operator.press(client.inbox, newtons, { board });
  const lamp = (address, state) => operator.sees(`.sc-lamp.${state}[data-topic="singletact/${address}"]`);
  const setVariables = (values) =>
    station.deploy('full', ({ station: { env } }) =>
      env.forEach((entry) => (entry.value = values[entry.name] ?? entry.value)),
    );

  async function green() {
    await operator.sees('.sc-lamp.all');
    await press(6);
    await lamp(8, 'ok');
  }

  async function alarm(text) {
    await operator.sees('.sc-lamp.alarm', text);
    assert.equal(await page.locator('.sc-lamp').count(), 1);
  }

  before(async () => {
    rig = await startRig(
      'serial',
      ADDRESSES.map((address) => ({ address })),
      { bridge: { firmware: 'model' } },
    );
    broker = await startBroker((port = await reservePort()));
    client = await subscribe(port);
    station = await startStation([
      '--serial',
      rig.bus.path,
      '--address',
      '8-11',
      '--fsr',
      '10',
      '--broker',
      `mqtt://127.0.0.1:${port}`,
    ]);
    operator = await Operator.open(station.dashboard, rig);
    ({ page } = operator);
  });

  after(async () => {
    await operator?.close();
    await client?.close();
    await station?.stop();
    await broker?.stop();
    await rig?.stop();
  });

  inSteps(() => operator);

  it("keeps one sensor's NOK in sight beside the others' OK", async () => {
    await operator.sees('.sc-lamp.all');
    for (const [board, newtons] of [3, 6, 6, 6].entries()) await press(newtons, board);
    await lamp(11, 'ok');
    assert.deepEqual(await operator.texts('.sc-lamp b'), ['NOK', 'NOK', 'OK', 'OK', 'OK']);
    await operator.assertFits('four addresses');
    await press(6);
    await operator.sees('.sc-lamp.all.ok', 'ALL OK');
  });

  it('shows a dead sensor in place of the verdicts, which do not come back with it', async () => {
    await rig.run(({ boards }) => boards[1].powerOff());
    await alarm(/NOT READY.*Sensor 9: The sensor does not answer\. Check its cable\..*address 9/);
    await operator.sees('.sc-forces .dead', '9NO DATA');
    await rig.run(({ boards }) => boards[1].powerOn());
    await operator.sees('.sc-lamp.all.waiting');
    assert.equal(await page.locator('.sc-lamp.ok').count(), 0);
  });

  it('takes the green away for a scan that is refused', async () => {
    await green();
    await page.getByLabel('Next part').fill('x'.repeat(2000));
    await operator.click('enter');
    await operator.sees('.sc-notice', 'Part refused. Scan it again.');
    await client.inbox.take(5, ({ topic }) => topic === '8/frames');
    assert.deepEqual(await operator.texts('.sc-lamp.ok'), []);
    await operator.click('close');
  });

  it('raises an alarm on the screen and on MQTT with LOW 8 and HIGH 7', async () => {
    await green();
    await setVariables({ LOW: '8' });
    await alarm(/NOT READY.*settings are wrong\. Call maintenance.*low is 8.*high \(7\)/);
    const { payload } = await client.inbox.next(
      ({ topic, payload }) => topic === 'health' && payload.code === 'INVALID_CONFIG',
    );
    assert.deepEqual([payload.ready, payload.state], [false, 'error']);
    await operator.assertFits('bad limit');
    await setVariables({ LOW: '5' });
    await operator.sees('.sc-lamp.all.waiting');
  });

  for (const type of ['nodes', 'flows', 'full']) {
    it(`goes on publishing and counting after an edit of the publish node, and a deploy of type ${type}`, async () => {
      const last = client.inbox.all.findLast(({ topic }) => topic === '8/cycle').payload;
      await station.deploy(type, (nodes) => (nodes['station-broker'].name = `publish ${type}`));
      await client.inbox.take(10, ({ topic }) => topic === '8/frames');
      await green();
      const results = new Map(
        client.inbox.all.filter(({ topic }) => topic.endsWith('/cycle')).map(({ payload }) => [payload.id, payload]),
      );
      assert.ok([...results.values()].some(({ address, total }) => address === 8 && total === last.total + 1));
      assert.equal(client.inbox.all.findLast(({ topic }) => topic === 'state').payload, 'online');
      await operator.sees(
        '.sc-counts .ok b',
        new RegExp(`^${[...results.values()].filter(({ verdict }) => verdict === 'ok').length}$`),
      );
    });
  }

  it('gives the operator words for the machine, and keeps the message for maintenance folded away', async () => {
    const pause = { type: 'inject', z: 'station', once: true, x: 0, y: 0, wires: [['station-in']] };
    await station.deploy('nodes', (_nodes, flows) =>
      flows.push({ ...pause, id: 'pause', props: [{ p: 'enabled', v: 'false', vt: 'bool' }] }),
    );
    await alarm('Measuring is switched off. Call maintenance.');
    assert.doesNotMatch(await page.locator('.sc-page').innerText(), /msg\./);
    await page.getByText('For maintenance').click();
    assert.match(await page.locator('.sc-lamp').innerText(), /msg\.enabled/);
    await station.deploy('full', (_nodes, flows) =>
      flows.splice(
        flows.findIndex(({ id }) => id === 'pause'),
        1,
      ),
    );
    await operator.sees('.sc-lamp.all');
  });

  it('shows no verdict while its code cannot be loaded, and tries again', async () => {
    await page.route('**/screens.js*', (route) => route.abort());
    await page.reload();
    await operator.sees('h1', 'The screen has not loaded. Pass no part.');
    assert.equal((await press(6)).verdict, 'ok');
    assert.deepEqual(await operator.texts('.sc-lamp'), []);
    await page.unroute('**/screens.js*');
    await green();
  });

  it('says so when Node-RED hangs with the connection open', async () => {
    station.process.kill('SIGSTOP');
    await alarm('NO CONNECTION');
    await operator.sees('.sc-forces', 'NO DATA');
    station.process.kill('SIGCONT');
    await operator.sees('.sc-lamp.all');
  });

  it('shows no verdict while messages keep coming, but late', async () => {
    const link = await startSlowLink(station.port);
    try {
      await page.goto(`${link.url}/dashboard/station`);
      await green();
      link.lag = 4000;
      await operator.hold(154, 3);
      await alarm('NO CONNECTION');
      // This force was read after the link became slow, and two seconds of health have come behind it.
      await operator.sees('.sc-forces', '3.01 N');
      await client.inbox.take(20, ({ topic }) => topic === '8/frames');
      await operator.hold(0, 3);
      assert.deepEqual(await operator.texts('.sc-lamp b'), ['NO CONNECTION']);
    } finally {
      await page.goto(station.dashboard);
      link.stop();
    }
  });

  it('warns of a broker that is down, judges on, and delivers it all after a restart of Node-RED', async () => {
    await operator.sees('.sc-lamp.all');
    const { total } = await press(6);
    await client.close();
    await broker.stop();
    await operator.sees('.sc-warning', new RegExp(`They are kept, so go on.*${port}`));
    for (const counts of [307, 154]) {
      await operator.hold(counts);
      await lamp(8, 'pressing');
      await operator.hold(0);
      await lamp(8, 'sc-lamp:is(.ok, .nok, .unknown)');
    }
    await operator.assertFits('broker down');
    await station.stop();
    station = await startStation([], station.dir, station.port);
    await operator.sees('.sc-warning', String(port));

    // Node-RED is held until the subscriber is back: what a broker gets before that reaches nobody.
    station.process.kill('SIGSTOP');
    broker = await startBroker(port);
    client = await subscribe(port);
    station.process.kill('SIGCONT');
    const resultAt = async (place) =>
      (await client.inbox.find(({ topic, payload }) => topic === '8/cycle' && payload.total === place)).payload;
    assert.deepEqual(
      [Math.round((await resultAt(total + 1)).peak), Math.round((await resultAt(total + 2)).peak)],
      [6, 3],
    );
    await page.locator('.sc-warning', { hasText: String(port) }).waitFor({ state: 'detached' });
  });

  it('warns of a database that cannot be written, and still shows verdicts', async () => {
    const notAFolder = path.join(station.dir, 'file');
    fs.writeFileSync(notAFolder, '');
    await station.deploy('full', (nodes) => (nodes['station-identity'].folder = notAFolder));
    await operator.sees('.sc-warning', notAFolder);
    await operator.hold(307);
    await lamp(8, 'pressing');
    await operator.hold(0);
    await lamp(8, 'sc-lamp:is(.ok, .unknown)');
  });
});
