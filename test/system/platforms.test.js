const assert = require('node:assert/strict');
const manifest = require('../../package.json');
const { assertAccounted } = require('../support/frames');
const { flow, NAME } = require('../support/node-red');
const { EXTREMES } = require('../support/platforms');
const { asWindows } = require('../support/rig');
const { framesIn, from, inNode, useNodeRed } = require('../support/suite');

const TYPES = Object.keys(manifest['node-red'].nodes).sort();
const BOARDS = [
  { address: 8, raw: 511 },
  { address: 9, raw: 383 },
];

/** A bus that waits for a timer after each reply misses frames in runs of five or more. A busy machine does so only now and then. */
function isFluent(messages) {
  return messages.length >= 50 && messages.slice(-50).every(({ frame }) => frame.missed <= 1);
}

for (const { node, nodeRed, prepare } of EXTREMES) {
  describe(`the tarball on Node ${node} and Node-RED ${nodeRed}`, () => {
    const platform = {};
    before(() => Object.assign(platform, prepare()));

    async function assertStreams(suite, transport) {
      const rig = await suite.rig(transport, BOARDS);
      await suite.red.deploy(
        flow(rig.bus, inNode({ address: '8, 9', to: 'convert' }), {
          id: 'convert',
          type: 'singletact-convert',
          fsr: 10,
          to: 'out',
        }),
      );
      const out = suite.red.inbox('out');
      for (const [address, newtons] of [
        [8, 5],
        [9, 2.5],
      ]) {
        await out.until((all) => isFluent(all.filter(from(address))));
        assert.deepEqual([...new Set(out.all.filter(from(address)).map(({ payload }) => payload))], [newtons]);
        assertAccounted(framesIn(out, address));
      }
      assert.deepEqual(suite.codes, []);
    }

    describe('on Linux', () => {
      const suite = useNodeRed({ platform });

      it('loads every node, on those very versions', async () => {
        const versions = await suite.red.run(({ RED }) => [process.versions.node, RED.version()]);
        [node, nodeRed].forEach((wanted, i) => assert.ok(`${versions[i]}.`.startsWith(`${wanted}.`), versions[i]));
        const sets = await (await suite.red.request('nodes', { headers: { accept: 'application/json' } })).json();
        assert.deepEqual(
          sets
            .filter(({ module, err }) => module === NAME && !err)
            .flatMap(({ types }) => types)
            .sort(),
          TYPES,
        );
      });

      it('streams two sensors over a pseudo-terminal', () => assertStreams(suite, 'serial'));
      it('streams two sensors over I2C', () => assertStreams(suite, 'i2c'));

      it('gives a Catch node the code in error.cause, for a fault and for a request', async () => {
        await suite.red.deploy(flow({}, inNode({ address: 9 }), { id: 'config', type: 'singletact-config' }));
        await suite.red.send('config', { action: 'dance' });
        await suite.red.inbox('errors').until((all) => all.length >= 2);
        assert.deepEqual(
          suite.red
            .inbox('errors')
            .all.map(({ error }) => error.cause.code)
            .sort(),
          ['INVALID_INPUT', 'SENSOR_ABSENT'],
        );
      });
    });

    describe('on an imitation of Windows', () => {
      const suite = useNodeRed({ platform, env: asWindows('timers', 'stream') });

      it("streams two sensors through serialport's stream", () => assertStreams(suite, 'serial'));
    });
  });
}
