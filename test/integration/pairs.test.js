const assert = require('node:assert/strict');
const path = require('node:path');
const { startBroker } = require('../../scripts/station/broker');
const { DEFINITIONS, fromPalette } = require('../support/defaults');
const { subscribe } = require('../support/mqtt');
const { flow } = require('../support/node-red');
const { recordingsIn } = require('../support/recordings');
const { useNodeRed } = require('../support/suite');

/** The fields that the editor marks on a node from the palette. */
function markedIn(type) {
  const node = fromPalette(type.replace('singletact-', ''));
  const isMarked = ([name, { required, validate }]) =>
    (required && node[name] === '') || (validate && validate.call(node, node[name], {}) !== true);
  return Object.entries(DEFINITIONS[type].defaults)
    .filter(isMarked)
    .map(([name]) => name);
}

describe('nodes from the palette', () => {
  const suite = useNodeRed();
  let broker, client;
  before(async () => (broker = await startBroker(0)));
  beforeEach(async () => (client = await subscribe(broker.port)));
  afterEach(() => client.close());
  after(() => broker.stop());

  /** What the forms ask for, and a broker of the test's own. */
  const ASKED = {
    in: () => ({ bus: 'bus' }),
    config: () => ({ bus: 'bus' }),
    convert: () => ({ fsr: '10' }),
    combine: () => ({ members: [{ topic: 'singletact/8' }, { topic: 'singletact/9' }] }),
    monitor: (isInCounts) => ({ trigger: isInCounts ? '100' : '2' }),
    results: () => ({ station: 'station' }),
    mqtt: () => ({ station: 'station' }),
  };

  it('say in their forms what they lack', () => {
    for (const type of Object.keys(DEFINITIONS))
      assert.deepEqual(markedIn(type), Object.keys(ASKED[type.replace('singletact-', '')]?.() ?? {}), type);
  });

  const published = (kind) => () => client.inbox.find(({ topic }) => topic.split('/').at(-1) === kind);
  const sends = (match) => () => suite.red.inbox('out').find(({ payload }) => match(payload));
  const judges = sends(({ verdict, frames }) => verdict === 'ok' && frames > 50);
  const lights = sends(({ lamp }) => lamp === 'ok');
  async function records() {
    const { filename } = await suite.red.inbox('out').find();
    await suite.red.post([], 'full');
    const { times } = recordingsIn(path.dirname(filename)).find(({ file }) => filename.endsWith(file));
    assert.ok(times.length > 10 && (times.at(-1) - times[0]) / times.length < 50, 'It has a row for each frame.');
  }

  /** Every sensible pair of neighbours is in one of these. */
  const CHAINS = {
    'in record': records,
    'in mqtt': published('frames'),
    'in monitor results mqtt': published('cycle'),
    'in combine record': records,
    'in convert record': records,
    'in convert mqtt': published('frames'),
    'in convert monitor mqtt': published('cycle'),
    'in convert monitor health': lights,
    'in convert monitor results health mqtt': () =>
      client.inbox.find(({ topic, payload }) => topic === 'health' && payload.lamp === 'ok'),
    'in convert combine monitor': judges,
    'in convert combine mqtt': published('frames'),
  };

  for (const [chain, works] of Object.entries(CHAINS)) {
    it(`work together as ${chain.replaceAll(' ', ', ')}`, async () => {
      const names = chain.split(' ');
      const address = names.includes('combine') ? { address: '8, 9' } : {};
      const extras = { in: address, mqtt: { url: `mqtt://127.0.0.1:${broker.port}` } };
      const nodes = names.map((name, i) =>
        fromPalette(name, { ...ASKED[name]?.(!names.includes('convert')), ...extras[name], to: names[i + 1] ?? 'out' }),
      );
      const bus = fromPalette('bus', address.address && { simAddresses: address.address });
      await suite.red.deploy([...flow(bus, ...nodes), fromPalette('station')]);
      await works();
      assert.deepEqual(
        suite.red.inbox('errors').all.map(({ error }) => error.message),
        [],
      );
    });
  }

  it('keep a light load that stays', async () => {
    await suite.red.deploy(flow(undefined, fromPalette('convert', { fsr: '10', to: 'out' })));
    const payload = Array.from({ length: 40 * 265 }, (_, i) => ({ timestamp: i / 0.265, counts: 13, missed: 0 }));
    await suite.red.send('convert', { payload });
    assert.equal((await suite.red.inbox('out').find()).payload.at(-1).value, 0.25);
  });

  it('say so when two USB sensors come under one topic, and go on once they have two', async () => {
    const flows = (topic) => [
      ...flow(
        fromPalette('bus'),
        fromPalette('in', { bus: 'bus', to: 'convert' }),
        fromPalette('in', { id: 'second', bus: 'other', topic, to: 'convert' }),
        fromPalette('convert', { fsr: '10', to: 'monitor' }),
        fromPalette('monitor', { trigger: '2', to: 'out' }),
      ),
      fromPalette('bus', { id: 'other' }),
    ];
    await suite.red.deploy(flows(''));
    assert.match((await suite.error('INVALID_INPUT')).message, /Give each singletact in node a different topic/);
    await suite.red.post(flows('second'), 'nodes');
    for (const topic of ['singletact/4', 'second'])
      await suite.red.inbox('out').find((msg) => msg.topic === topic && msg.payload.verdict === 'ok');
    assert.deepEqual(suite.codes, ['INVALID_INPUT']);
    assert.deepEqual(
      suite.red.inbox('out').all.filter(({ payload }) => payload.reason === 'clock was set'),
      [],
    );
  });
});
