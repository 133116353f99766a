const assert = require('node:assert/strict');
const { NodeRed } = require('./node-red');
const { startRig } = require('./rig');

/** Gives a mocha suite one Node-RED. After each test its flows are removed, its rigs stopped, and it must still live. */
function useNodeRed(options) {
  const rigs = [];
  const suite = {
    async rig(...args) {
      rigs.push(await startRig(...args));
      return rigs.at(-1);
    },
    /** The errors that reached the Catch node. */
    get codes() {
      return suite.red.inbox('errors').all.map(({ error }) => error.code);
    },
    error: (code) =>
      suite.red
        .inbox('errors')
        .find(({ error }) => error.code === code)
        .then(({ error }) => error),
    status: async (id, match) =>
      (await suite.red.inbox('statuses').find(({ status }) => status.source.id === id && match(status))).status,
    /** Sends a message, and resolves with what comes out at the probe `answers`, or rejects with its error. */
    async ask(id, msg = {}) {
      const tag = Math.random();
      await suite.red.send(id, { ...msg, tag });
      const answers = suite.red.inbox('answers');
      const answer = await answers.find((candidate) => candidate.tag === tag);
      if (answer.error) throw Object.assign(new Error(answer.error.message), { code: answer.error.code });
      return answer;
    },
  };
  before(async () => (suite.red = await NodeRed.start(options)));
  afterEach(async () => {
    const { log } = suite.red;
    await suite.red.deploy([]);
    await Promise.all(rigs.splice(0).map((rig) => rig.stop()));
    assert.doesNotMatch(log, /uncaught|unhandled|MaxListeners|TypeError/i);
    assert.deepEqual(suite.red.workers, []);
  });
  after(() => suite.red.stop());
  return suite;
}

const inNode = (properties) => ({ id: 'in', type: 'singletact-in', mode: 'frame', to: 'out', ...properties });
const framesIn = (inbox, address) =>
  inbox.all.map(({ frame }) => frame).filter((frame) => address === undefined || frame.address === address);
const from =
  (address) =>
  ({ frame }) =>
    frame.address === address;

module.exports = { useNodeRed, inNode, framesIn, from };
