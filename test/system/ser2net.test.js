const assert = require('node:assert/strict');
const { setTimeout: sleep } = require('node:timers/promises');
const { assertAccounted } = require('../support/frames');
const { flow, NodeRed } = require('../support/node-red');
const { startSer2net } = require('../support/rig/ser2net');
const { framesIn, inNode, useNodeRed } = require('../support/suite');

describe('a bridge behind ser2net', () => {
  const running = [];
  afterEach(() => Promise.all(running.splice(0).map((one) => one.stop())));
  const suite = useNodeRed();
  const statesOf = (red, id) =>
    red
      .inbox('statuses')
      .all.filter(({ status }) => status.source.id === id)
      .map(({ status }) => status.state);

  async function serve(edit) {
    const server = await startSer2net(await suite.rig('serial', [{ raw: 400 }]), edit);
    running.push(server);
    return server.bus;
  }

  it('streams with the stanza of the docs', async () => {
    await suite.red.deploy(flow(await serve(), inNode()));
    assert.ok((await suite.red.inbox('out').take(300)).every(({ frame }) => frame.raw === 400));
    assertAccounted(framesIn(suite.red.inbox('out')));
    assert.deepEqual(suite.codes, []);
  });

  it('answers every request across pauses longer than its timeout, for an in node and for a config node alone', async () => {
    const withTimeout = (stanza) => `${stanza}  timeout: 3\n`;
    const other = { id: 'other', type: 'singletact-bus', ...(await serve(withTimeout)) };
    const config = { id: 'config', type: 'singletact-config', bus: 'other', to: 'answers' };
    await suite.red.deploy([
      ...flow(await serve(withTimeout), inNode({ mode: 'request', to: 'answers' }), config),
      other,
    ]);
    for (const pause of [0, 3300, 4200]) {
      await sleep(pause);
      assert.equal((await suite.ask('in')).frame.raw, 400);
      assert.equal((await suite.ask('config')).payload.address, 4);
    }
    assert.deepEqual([...new Set(statesOf(suite.red, 'in'))], ['connecting', 'ready']);
    assert.deepEqual(suite.codes, []);
  });

  it('gives each of two Node-REDs that kick each other one error, which suggests another client', async () => {
    const bus = await serve((stanza) => stanza.replace('kickolduser: false', 'kickolduser: true'));
    const rival = await NodeRed.start();
    running.push(rival);
    await suite.red.deploy(flow(bus, inNode()));
    await suite.red.inbox('out').find();
    await rival.deploy(flow(bus, inNode()));
    await rival.inbox('out').until((all) => all.filter(({ frame }) => frame.missed > 30).length >= 8);
    for (const red of [suite.red, rival]) {
      assert.deepEqual(
        red.inbox('errors').all.map(({ error }) => [error.code, /another client/.test(error.message)]),
        [['LINK_LOST', true]],
      );
      assert.ok(statesOf(red, 'in').join().endsWith('error,error,error'), 'the status stays red');
      assertAccounted(framesIn(red.inbox('out')));
    }
    await rival.deploy([]);
    await suite.red.inbox('statuses').next(({ status }) => status.state === 'streaming');
  });

  it('suggests another client when it is turned away', async () => {
    const bus = await serve();
    const rival = await NodeRed.start();
    running.push(rival);
    await rival.deploy(flow(bus, inNode()));
    await rival.inbox('out').find();
    await suite.red.deploy(flow(bus, inNode()));
    assert.match((await suite.error('LINK_UNAVAILABLE')).message, /another client/);
    await rival.deploy([]);
    await suite.red.inbox('out').find();
    assert.deepEqual(suite.codes, ['LINK_UNAVAILABLE']);
  });

  for (const mode of ['telnet', 'telnet(rfc2217)']) {
    it(`says to use raw TCP on a port in ${mode} mode`, async () => {
      await suite.red.deploy(
        flow(await serve((stanza) => stanza.replace('accepter: ', `accepter: ${mode},`)), inNode()),
      );
      assert.match((await suite.error('LINK_UNAVAILABLE')).message, /speaks telnet.*raw TCP/);
    });
  }
});
