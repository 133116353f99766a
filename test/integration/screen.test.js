const assert = require('node:assert/strict');
const { fromPalette } = require('../support/defaults');
const { flow } = require('../support/node-red');
const { useNodeRed } = require('../support/suite');

describe('the screen node', () => {
  const suite = useNodeRed();
  let build;
  const screen = (more) => fromPalette('screen', { wires: [['pages'], ['convert', 'commands']], ...more });
  const probes = ['pages', 'commands'].map((id) => ({ id, type: 'probe' }));

  async function ask(question, argument, { client, from = build } = {}) {
    const ticket = String(Math.random());
    await suite.red.send('screen', { fromPage: { build: from, ticket, question, argument }, _client: client });
    return (await suite.red.inbox('pages').find(({ toPage }) => toPage.ticket === ticket)).toPage;
  }

  before(async () => {
    const response = await suite.red.request('singletact/screens.js');
    assert.match(response.headers.get('content-type'), /javascript/);
    [, build] = /SINGLETACT_BUILD = "(\w+)"/.exec(await response.text());
  });

  it('works from the palette, says what it lacks, and takes no order from a page of another build', async () => {
    await suite.red.deploy(flow(undefined, screen(), ...probes));
    await suite.status('screen', ({ text }) => text === 'no health yet');
    assert.equal((await ask('hello')).answer.hasPin, false);
    assert.match((await ask('find', {})).refusal.detail, /has no station/);
    const { refusal, build: named } = await ask('order', { order: 'tare' }, { from: 'older' });
    assert.deepEqual([refusal.code, named, suite.red.inbox('commands').all], ['outdated', build, []]);
  });

  it("checks the PIN itself, names the login's user, and lets the PIN reach no other node", async () => {
    await suite.red.deploy(
      flow(
        { transport: 'simulator', simLoad: 'idle' },
        fromPalette('in', { bus: 'bus', to: 'convert' }),
        fromPalette('convert', { fsr: 10, to: 'forces' }),
        screen({ credentials: { pin: 'made-up' } }),
        { id: 'complete', type: 'complete', scope: ['screen'], to: 'completed' },
        ...probes,
      ),
    );
    await suite.red.inbox('forces').find();
    const client = { socketId: 'a', user: { username: 'line3' } };
    assert.equal((await ask('order', { order: 'tare' }, { client })).refusal.code, 'wrong pin');
    assert.equal((await ask('order', { order: 'tare', pin: 'made-up' }, { client })).refusal, undefined);
    assert.equal((await ask('order', { order: 'teach', pin: 'made-up' }, { client })).refusal.code, 'INVALID_INPUT');
    await suite.red.inbox('completed').until((all) => all.length === 3);
    assert.deepEqual(
      suite.red.inbox('commands').all.map(({ tare, teach, by }) => [tare ?? teach, by]),
      Array(2).fill([true, 'line3']),
    );
    assert.doesNotMatch(
      JSON.stringify([...suite.red.inboxes.values()].map(({ all }) => all)) + suite.red.log,
      /made-up/,
    );
  });

  it('takes no verdict from a browser', async () => {
    await suite.red.deploy(flow(undefined, screen(), ...probes));
    await suite.red.send('screen', { payload: { verdict: 'ok' }, _client: { socketId: 'a' } });
    assert.equal((await ask('hello')).answer.press, undefined);
  });

  it('tells its pages of settings that make no sense, and takes no order', async () => {
    for (const settings of [{ texts: '{' }, { credentials: { pin: '${NO_SUCH_PIN}' } }]) {
      await suite.red.deploy(flow(undefined, screen(settings), ...probes));
      const { message } = await suite.error('INVALID_CONFIG');
      assert.ok(message.includes((await ask('hello')).answer.fault.detail));
      assert.equal((await ask('order', { order: 'tare' })).refusal.code, 'INVALID_CONFIG');
    }
  });
});
