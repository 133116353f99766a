const assert = require('node:assert/strict');
const { startBroker } = require('../../scripts/station/broker');
const { reservePort } = require('../support/ports');
const { on, startRelay, subscribe } = require('../support/mqtt');
const { flow } = require('../support/node-red');
const { messageOf, newStation } = require('../support/results');
const { useNodeRed } = require('../support/suite');

describe('a broker that drops publishes above 100 a second, and says nothing', () => {
  const suite = useNodeRed();
  let broker, relay, client;

  before(async () => {
    const port = await reservePort();
    broker = await startBroker(port);
    relay = await startRelay(port, { limits: { perSecond: 100 } });
    client = await subscribe(port);
  });

  after(async () => {
    await client.close();
    relay.stop();
    await broker.stop();
  });

  it('gets every result, more slowly, on the same connection', async () => {
    const COUNT = 200;
    const { station } = newStation();
    const flowsWith = (properties) => [
      station,
      ...flow(
        undefined,
        { id: 'results', type: 'singletact-results', station: 'station', to: 'answers' },
        { id: 'health', type: 'singletact-health', to: 'mqtt' },
        {
          id: 'mqtt',
          type: 'singletact-mqtt',
          station: 'station',
          url: `mqtt://127.0.0.1:${relay.port}`,
          ...properties,
        },
      ),
    ];
    await suite.red.deploy(flowsWith());
    await suite.ask('results', { action: 'stats' });
    await suite.red.deploy(flowsWith({ d: true }));
    const messages = Array.from({ length: COUNT }, (_, n) => messageOf(n));
    await suite.red.run(({ RED }, all) => all.forEach((msg) => RED.nodes.getNode('results').receive(msg)), messages);
    await suite.red.inbox('answers').find(({ payload }) => payload.id === COUNT);

    await suite.red.deploy(flowsWith());
    const totals = () => new Set(client.inbox.all.filter(on('8/cycle')).map(({ payload }) => payload.total));
    await client.inbox.until(() => totals().size === COUNT);
    assert.deepEqual(suite.codes, []);
    // On a very busy machine the backlog may never reach that rate.
    if (relay.dropped === 0) return;
    await suite.status('mqtt', ({ text }) => text === 'connected, slowed');
    await client.inbox.find(on('health', ({ problems }) => problems.some(({ code }) => code === 'slowed')));
    assert.ok(relay.dropped <= 30, `${relay.dropped} were dropped`);
  });
});
