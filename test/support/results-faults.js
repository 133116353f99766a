const assert = require('node:assert/strict');
const { flow } = require('./node-red');
const { messageOf, resultOf } = require('./results');

/** Two results nodes of one station, and a health node whose reports reach the probe `reports`. */
function storageFlow(station) {
  const results = { type: 'singletact-results', station: 'station', to: 'answers' };
  return [
    station,
    ...flow(
      undefined,
      { id: 'results', ...results },
      { id: 'finder', ...results, action: 'find' },
      { id: 'health', type: 'singletact-health', to: 'reports' },
    ),
  ];
}

/** Two results pass on unstored, with one error that health shows. After `mend` they are in the database. */
async function assertFailsThenMends(suite, cause, mend) {
  const hasProblem = ({ payload }) => payload.problems.some(({ code }) => code === 'STORAGE_FAILED');
  for (const n of [1, 2])
    assert.deepEqual((await suite.ask('results', messageOf(n))).payload, { ...resultOf(n), stored: false });
  const { message } = await suite.error('STORAGE_FAILED');
  assert.ok(message.includes(cause), message);
  await suite.red.inbox('reports').find(hasProblem);
  await suite.status('results', ({ code }) => code === 'STORAGE_FAILED');

  const mended = suite.red
    .inbox('statuses')
    .next(({ status }) => status.source.id === 'results' && status.state === 'ready');
  await mend();
  await mended;
  const { payload, counts } = await suite.ask('finder');
  assert.deepEqual(
    payload.slice(0, 2).map(({ start }) => start),
    [resultOf(2).start, resultOf(1).start],
  );
  assert.equal(counts.ok, payload.length);
  await suite.red.inbox('reports').until((all) => !hasProblem(all.at(-1)));
  assert.deepEqual(suite.codes, ['STORAGE_FAILED']);
}

module.exports = { storageFlow, assertFailsThenMends };
