const assert = require('node:assert/strict');
const { reservePort } = require('../support/ports');
const { secured, startMosquitto } = require('../support/mosquitto');
const { on, startRelay, subscribe } = require('../support/mqtt');
const { flow } = require('../support/node-red');
const { messageOf, newStation } = require('../support/results');
const { useNodeRed } = require('../support/suite');

const OPEN = 'allow_anonymous true';

describe('the mqtt node, and how a Mosquitto may be set up', () => {
  const suite = useNodeRed();
  let port, broker, client, relay, station;

  const flowsWith = (properties) => [
    station,
    ...flow(
      undefined,
      { id: 'results', type: 'singletact-results', station: 'station', to: 'answers' },
      { id: 'mqtt', type: 'singletact-mqtt', station: 'station', url: `mqtt://127.0.0.1:${port}`, ...properties },
    ),
  ];
  const cycles = () => client.inbox.all.filter(on('8/cycle')).map(({ payload }) => payload);
  const arrival = (total) => client.inbox.find(on('8/cycle', (payload) => payload.total === total));
  async function start(settings) {
    broker = await startMosquitto(port, settings);
    client = await subscribe(port);
  }

  beforeEach(async () => {
    port = await reservePort();
    ({ station } = newStation());
  });

  afterEach(async () => {
    await client.close();
    relay?.stop();
    await broker.stop();
  });

  it('publishes and takes commands over ws:// and wss://, under the client id that it is given', async () => {
    const [plain, secure] = [await reservePort(), await reservePort()];
    const { ca, tls } = secured('user', 'password');
    const listener = (number) => `listener ${number} 127.0.0.1\nprotocol websockets`;
    await start([OPEN, listener(plain), listener(secure), tls].join('\n'));
    for (const [i, properties] of [
      { url: `ws://127.0.0.1:${plain}`, clientId: 'press-1' },
      { url: `wss://127.0.0.1:${secure}/mqtt`, clientId: 'press-2', tls: 'tls' },
    ].entries()) {
      await suite.red.deploy([
        ...flowsWith({ ...properties, commands: true, to: 'commands' }),
        { id: 'tls', type: 'tls-config', cert: '', key: '', ca, verifyservercert: true },
      ]);
      await suite.ask('results', messageOf(i));
      await arrival(i + 1);
      await client.publish('part', properties.clientId);
      await suite.red.inbox('commands').find(({ part }) => part === properties.clientId);
      await broker.log.until((all) => all.join('').includes(` as ${properties.clientId} `));
      assert.deepEqual(suite.codes, []);
    }

    await suite.red.deploy(flowsWith({ url: `wss://127.0.0.1:${secure}` }));
    assert.match((await suite.error('LINK_UNAVAILABLE')).message, /the broker's CA/);
  });

  for (const [how, connect] of Object.entries({
    'hangs up': () => start(`${OPEN}\nmax_packet_size 2000`).then(() => port),
    'says nothing': async () => {
      await start(OPEN);
      relay = await startRelay(port, { limits: { bytes: 2000 } });
      return relay.port;
    },
  })) {
    it(`names a result that is too large for a broker that ${how}, and goes on in order`, async () => {
      const url = `mqtt://127.0.0.1:${await connect()}`;
      await suite.red.deploy(flowsWith({ url }));
      await suite.ask('results', { action: 'stats' });
      await suite.red.deploy(flowsWith({ url, d: true }));
      const large = { 3: 3000, 5: 4000 };
      for (let n = 1; n <= 6; n++)
        await suite.ask('results', messageOf(n, { part: `P${n}`, note: 'x'.repeat(large[n] ?? 0) }));
      await suite.red.deploy(flowsWith({ url }));
      await arrival(6);
      assert.deepEqual(
        cycles().map(({ total, part, verdict, shortened }) => [total, part, verdict, shortened]),
        [1, 2, 3, 4, 5, 6].map((n) => [n, `P${n}`, 'ok', n in large || undefined]),
      );
      const { message } = await suite.error('INVALID_INPUT');
      assert.match(message, /Result 3 of sensor 8, part "P3", has 3\d{3} bytes, which is more than the broker takes/);
      await suite.status('mqtt', ({ text }) => text === 'connected');
    });
  }
});
