const assert = require('node:assert/strict');
const { flow } = require('../support/node-red');
const { inNode, useNodeRed } = require('../support/suite');

const conditions = require.resolve('../../dist/nodes/shared/conditions');
const convertNode = (properties) => ({ id: 'convert', type: 'singletact-convert', to: 'answers', ...properties });

describe('statuses and lasting faults', () => {
  const suite = useNodeRed();
  const sources = () => suite.red.inbox('errors').all.map(({ error }) => [error.source.id, error.code]);

  it("give Status nodes each node's first status, that of a bad property too", async () => {
    await suite.red.deploy(
      flow(
        {},
        inNode(),
        inNode({ id: 'bad', address: 'x' }),
        { id: 'config', type: 'singletact-config' },
        convertNode({ fsr: -1 }),
      ),
    );
    const first = (id) => suite.status(id, () => true);
    assert.deepEqual(
      (await Promise.all(['in', 'bad', 'config', 'convert'].map(first))).map(({ state, code }) => code ?? state),
      ['connecting', 'INVALID_CONFIG', 'idle', 'INVALID_CONFIG'],
    );
  });

  for (const [fault, properties] of [
    ['a bad property', { fsr: -1 }],
    ['no fsr', {}],
  ]) {
    it(`make one error of streams into a node with ${fault}, and one of each request`, async () => {
      const streams = ['frame', 'batch'].map((mode) =>
        inNode({ id: mode, mode, address: '8, 9', to: ['convert', `${mode}s`] }),
      );
      await suite.red.deploy(flow({ simAddresses: '8, 9' }, ...streams, convertNode(properties)));
      await suite.red.inbox('batchs').take(6);
      assert.equal(sources().length, 1);
      for (let i = 0; i < 2; i++)
        await assert.rejects(suite.ask('convert', { payload: 1, frame: {}, _linkSource: [] }));
      assert.equal(sources().length, 3);
    });
  }

  it('make one error of a stream of bad values, and another when they return', async () => {
    await suite.red.deploy(flow({}, convertNode({ fsr: 10 })));
    const stream = () =>
      suite.red.run(({ RED }) =>
        [...Array(20).keys()].forEach((n) => RED.nodes.getNode('convert').receive({ payload: `${n} kg` })),
      );
    for (const count of [1, 2]) {
      await stream();
      await suite.ask('convert', { payload: 1 });
      assert.deepEqual(sources(), Array(count).fill(['convert', 'INVALID_INPUT']));
    }
  });

  it('tell health nodes whether an in node delivers sound frames', async () => {
    await suite.red.deploy(flow({ simAddresses: 8 }, inNode({ address: 8 }), inNode({ id: 'absent', address: 9 })));
    const condition = (id) =>
      suite.red.run(
        ({ RED, require }, file, id) => require(file).reportingNodes().get(RED.nodes.getNode(id))(),
        conditions,
        id,
      );
    const blocking = async (id) =>
      (await condition(id)).problems.filter((problem) => problem.blocking).map(({ code }) => code);
    await suite.error('SENSOR_ABSENT');
    await suite.red.inbox('out').next();
    assert.deepEqual(
      [await blocking('in'), await blocking('absent'), (await condition('in')).stream.state],
      [[], ['SENSOR_ABSENT'], 'streaming'],
    );
    await suite.red.send('in', { enabled: false });
    await suite.status('in', ({ state }) => state === 'paused');
    assert.deepEqual(await blocking('in'), ['paused']);
  });

  it('answer each request to a node with a bad property', async () => {
    await suite.red.deploy(
      flow({}, inNode({ mode: 'request', address: 'x' }), { id: 'config', type: 'singletact-config', address: 'x' }),
    );
    for (const id of ['in', 'in', 'config', 'config'])
      await assert.rejects(suite.ask(id, { payload: 1 }), { code: 'INVALID_CONFIG' });
  });
});
