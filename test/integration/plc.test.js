const assert = require('node:assert/strict');
const { fromPalette } = require('../support/defaults');
const { flow } = require('../support/node-red');
const { useNodeRed } = require('../support/suite');

describe('the plc node, from the palette', () => {
  const suite = useNodeRed();
  const signals = async (match) => (await suite.red.inbox('words').next((msg) => match(msg.signals))).signals;
  /** A PLC whose words are in the flow's context, and whose heartbeat is the time. */
  const WORDS = '$flowContext("words") ? $flowContext("words") : [0, 0, $millis() % 65536, 0]';
  const setWords = (words) =>
    suite.red.run(({ RED }, words) => RED.nodes.getNode('poll').context().flow.set('words', words), words);

  const flows = (plc) =>
    flow(
      fromPalette('bus'),
      fromPalette('in', { bus: 'bus', to: 'convert' }),
      fromPalette('convert', { fsr: '10', to: 'monitor' }),
      fromPalette('monitor', { trigger: '1', low: '5', to: 'plc' }),
      fromPalette('health', { to: 'plc' }),
      { id: 'poll', type: 'inject', repeat: '0.05', props: [{ p: 'payload', v: WORDS, vt: 'jsonata' }], to: 'plc' },
      fromPalette('plc', { wires: [['words'], ['convert', 'monitor']], ...plc }),
      { id: 'words', type: 'probe' },
    );

  it('gives the verdicts of a monitor that judges by force', async () => {
    await suite.red.deploy(flows());
    const { peak, reason, count } = await signals(({ ok }) => ok);
    assert.deepEqual([Math.round(peak), reason, count > 0, suite.codes], [6, 1, true, []]);
  });

  it('gives one error and not ready for bad words, and all zeros when it stops', async () => {
    await suite.red.deploy(flows());
    await signals(({ ready }) => ready);
    await setWords([0, 0, 1]);
    assert.match((await suite.error('INVALID_INPUT')).message, /Read more registers/);
    const later = await suite.red.inbox('words').take(4);
    assert.deepEqual([later.slice(1).some(({ signals }) => signals.ready), suite.codes], [false, ['INVALID_INPUT']]);

    await setWords(undefined);
    await signals(({ ready }) => ready);
    const last = suite.red.inbox('words').next(({ payload }) => payload.every((word) => word === 0));
    await suite.red.post(flows({ d: true }), 'nodes');
    await last;
  });
});
