const assert = require('node:assert/strict');
const { ask, carryOut, leaveToOthers, startCycle, unreadable } = require('../../dist/nodes/shared/commands');
const { SingleTactError } = require('../../dist/src/errors');
const { Line } = require('../support/line');

/** Hands a copy to each node after as many turns as it is wires away. */
const wired =
  (...nodes) =>
  (msg) =>
    nodes.forEach(async ([wires, name, act]) => {
      for (let i = 0; i < wires; i++) await new Promise(setImmediate);
      try {
        carryOut({}, structuredClone(msg), name, (exchange) => act(msg, exchange));
      } catch {
        // A node raises this for its Catch nodes.
      }
    });
const take = () => undefined;

describe('the answer to a command', () => {
  it('is accepted only if every node that it is for took it', async () => {
    const busy = () => Promise.reject(new SingleTactError('BUSY', 'No.'));
    const [yes, no] = await Promise.all(
      [take, busy].map((far) => ask({ tare: true }, wired([1, 'tare', take], [8, 'tare', far]))),
    );
    assert.deepEqual(yes, { command: 'tare', accepted: true, code: null, text: 'Accepted.' });
    assert.deepEqual(no, { command: 'tare', accepted: false, code: 'BUSY', text: 'No.' });
  });

  it('is a refusal if it reaches no node, for its sender and for a node that leaves it', async () => {
    let left;
    const answer = await ask({ setup: true }, (msg) => (left = assert.rejects(leaveToOthers(msg, []), /reached none/)));
    assert.deepEqual([answer.accepted, answer.code], [false, 'INVALID_INPUT']);
    await left;
  });

  it('refuses a recipe that its sender could not read, and the old one passes nothing more', async () => {
    const line = new Line().run(500);
    const answer = await ask(
      { recipe: unreadable('It is no UTF-8.') },
      wired([1, 'recipe', (msg) => void line.command(msg)]),
    );
    assert.match(answer.text, /^It is no UTF-8. No press passes/);
    assert.deepEqual(line.press(6).verdicts, ['unknown: no recipe']);
  });

  it('gives a cycle one id in all monitors, and counts their verdicts', async () => {
    const ids = [];
    const monitor = (_, exchange) => void (ids.push(exchange.id), (exchange.verdicts += 2));
    const { cycle, verdicts } = await startCycle({}, wired([1, 'cycle', monitor], [3, 'cycle', monitor]));
    assert.deepEqual([ids, verdicts], [[cycle, cycle], 4]);
  });
});
