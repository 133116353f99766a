const assert = require('node:assert/strict');
const { startBroker } = require('../../scripts/station/broker');
const { reservePort } = require('../support/ports');
const { on, startRelay, subscribe } = require('../support/mqtt');
const { flow } = require('../support/node-red');
const { newStation } = require('../support/results');
const { inNode, useNodeRed } = require('../support/suite');

const RECIPES = [
  { name: 'Heavy', low: 5, high: 7 },
  { name: 'Light', low: 3, high: 4.5 },
];

describe('commands from a broker', () => {
  const suite = useNodeRed();
  let broker, relay, client, station, id;
  let runs = 0;

  /** Saved state goes by a node's id, so each test has ids of its own. */
  function flowsWith({ bus, sensor, monitor, mqtt } = {}, ...nodes) {
    const commands = [id.convert, id.monitor, 'commands'];
    const url = `mqtt://127.0.0.1:${relay.port}`;
    return [
      station,
      ...flow(
        { transport: 'simulator', simAddresses: '8-9', simLoad: 'idle', ...bus },
        inNode({ address: '8', mode: 'batch', to: id.convert, ...sensor }),
        { id: id.convert, type: 'singletact-convert', fsr: 10, to: nodes[0]?.id ?? id.monitor },
        {
          id: id.monitor,
          type: 'singletact-monitor',
          mode: 'cycle',
          trigger: 50,
          recipes: RECIPES.map((recipe) => ({ ...recipe, trigger: 1 })),
          to: id.mqtt,
          ...monitor,
        },
        { id: 'health', type: 'singletact-health', to: [id.mqtt, 'reports'] },
        { id: id.mqtt, type: 'singletact-mqtt', station: 'station', url, commands: true, to: commands, ...mqtt },
        ...nodes,
      ),
    ];
  }
  const replies = () => client.inbox.all.filter(on('reply')).map(({ payload }) => payload);
  const online = () => client.inbox.next(on('state', (state) => state === 'online'));
  const health = async (match) => (await client.inbox.find(on('health', match))).payload;
  const recipesSent = () => suite.red.inbox('commands').all.flatMap(({ recipe }) => recipe ?? []);
  async function command(topic, text, options) {
    const [{ payload }] = await Promise.all([client.inbox.next(on('reply')), client.publish(topic, text, options)]);
    return payload;
  }
  /** Replies are in order, so whatever the broker retains has had its turn by the time this resolves. */
  async function after(action) {
    await Promise.all([online(), action()]);
    await Promise.all([
      client.inbox.next(on('reply', ({ command }) => command === 'tare')),
      client.publish('tare', 'false'),
    ]);
  }
  async function recipeInForce() {
    const { payload } = await suite.red.inbox('reports').next(({ payload }) => payload.judging.length > 0);
    return payload.judging[0].recipe;
  }

  beforeEach(async () => {
    const port = await reservePort();
    broker = await startBroker(port);
    relay = await startRelay(port);
    client = await subscribe(port);
    ({ station } = newStation());
    id = { convert: `convert${++runs}`, monitor: `monitor${runs}`, mqtt: `mqtt${runs}` };
  });

  afterEach(async () => {
    await client.close();
    relay.stop();
    await broker.stop();
  });

  it('each get one reply, in order, and say that they came by MQTT', async () => {
    await suite.red.deploy(flowsWith());
    await health(({ ready }) => ready);
    const commands = [
      ['tare', 'true', true],
      ['recipe', 'Medium', false],
      ['tare', 'please', false],
      ['8/recipe', 'Light', true],
      ['acknowledge', 'no', false],
      ['part', '007', true],
    ];
    await Promise.all(commands.map(([topic, text]) => client.publish(topic, text)));
    await client.inbox.until(() => replies().length >= commands.length);
    assert.deepEqual(
      replies().map(({ command, accepted, code }) => [command, accepted, code]),
      commands.map(([topic, , accepted]) => [topic.replace('8/', ''), accepted, accepted ? null : 'INVALID_INPUT']),
    );
    assert.match(replies()[1].text, /Medium/);
    assert.deepEqual([client.inbox.all.find(on('reply')).qos, suite.red.inbox('commands').all[0].by], [1, 'MQTT']);
    assert.equal(typeof (await health(({ recipe, part }) => recipe === 'Light' && part === '007')).lamp, 'string');
  });

  it('lift the lock, but not by an acknowledge that was retained', async () => {
    await client.publish('acknowledge', 'true', { retain: true });
    const press = { simLoad: 'press' };
    const monitor = { trigger: 1, low: 20, high: 30, lockOnFailure: true };
    await suite.red.deploy(flowsWith({ bus: press, monitor }));
    const isLocked = ({ problems }) => problems.some(({ code }) => code === 'locked');
    await health(isLocked);
    await after(relay.cut);
    assert.ok(isLocked((await suite.red.inbox('reports').next()).payload));
    const [{ accepted }] = await Promise.all([
      command('acknowledge', 'true'),
      client.inbox.next(on('health', (report) => !isLocked(report))),
    ]);
    assert.deepEqual(
      [accepted, suite.red.inbox('commands').all.filter(({ acknowledge }) => acknowledge).length],
      [true, 1],
    );
  });

  it('are not accepted when they reach no node', async () => {
    await Promise.all([online(), suite.red.deploy(flowsWith({ mqtt: { to: 'commands' } }))]);
    const { accepted, text } = await command('recipe', 'Light');
    assert.equal(accepted, false);
    assert.match(text, /monitor/);
  });

  it('apply a retained recipe once, so that no reconnect or deploy undoes a later choice', async () => {
    await client.publish('recipe', 'Heavy', { retain: true });
    await after(() => suite.red.deploy(flowsWith()));
    assert.equal((await command('recipe', 'Light')).accepted, true);
    await after(relay.cut);
    await after(() => suite.red.post(flowsWith(), 'full'));
    assert.deepEqual([recipesSent(), await recipeInForce()], [['Heavy', 'Light'], 'Light']);
  });

  it('apply a recipe that was retained while the station was away, also one that it has had before', async () => {
    await after(() => suite.red.deploy(flowsWith()));
    await command('recipe', 'Heavy', { retain: true });
    await command('recipe', 'Light');
    await after(() => suite.red.post(flowsWith(), 'full'));
    assert.deepEqual(recipesSent(), ['Heavy', 'Light']);

    for (const name of ['Light', 'Heavy']) {
      await suite.red.post(flowsWith({ mqtt: { d: true } }), 'nodes');
      await client.publish('recipe', name, { retain: true });
      await after(() => suite.red.post(flowsWith(), 'nodes'));
    }
    assert.deepEqual(recipesSent(), ['Heavy', 'Light', 'Light', 'Heavy']);
  });

  it('try a refused retained recipe again after a deploy, which may have added it', async () => {
    await client.publish('recipe', 'Heavy', { retain: true });
    await after(() => suite.red.deploy(flowsWith({ monitor: { recipes: [] } })));
    await after(() => suite.red.post(flowsWith(), 'full'));
    const accepted = replies().flatMap((reply) => (reply.command === 'recipe' ? reply.accepted : []));
    assert.deepEqual([accepted, await recipeInForce()], [[false, true], 'Heavy']);
  });

  it('leave no recipe in force after one in Latin-1, or one for a sensor that is not there', async () => {
    await suite.red.deploy(flowsWith());
    await health(({ ready }) => ready);
    for (const [topic, payload, cause] of [
      ['recipe', Buffer.from('Größe', 'latin1'), /UTF-8/],
      ['left/recipe', 'Light', /sensor "left"/],
      ['99/recipe', 'Light', /sensor "99"/],
    ]) {
      assert.equal((await command('recipe', 'Heavy')).accepted, true);
      const { accepted, text } = await command(topic, payload);
      assert.equal(accepted, false);
      assert.match(text, cause);
      const { payload: report } = await suite.red.inbox('reports').next();
      assert.deepEqual([report.ready, report.problems[0].code], [false, 'no recipe']);
    }
  });

  it('apply a retained recipe for a sum, at its very first start', async () => {
    await client.publish('plate/recipe', 'Light', { retain: true });
    const members = [{ topic: 'singletact/8' }, { topic: 'singletact/9' }];
    const sum = { id: 'sum', type: 'singletact-combine', members, topic: 'plate', to: id.monitor };
    await suite.red.deploy(flowsWith({ sensor: { address: '8-9' } }, sum));
    await health(({ recipe }) => recipe === 'Light');
    assert.deepEqual((await client.inbox.find(on('reply'))).payload.accepted, true);
  });
});
