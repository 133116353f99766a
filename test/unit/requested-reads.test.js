const assert = require('node:assert/strict');
const { RequestedReads } = require('../../dist/src/acquisition/worker/requested-reads');

describe('reads on request', () => {
  it('are answered in order, and with rising frames, when one is overtaken', async () => {
    const [ends, answers] = [[], []];
    const reads = new RequestedReads(
      () => new Promise((resolve) => ends.push(resolve)),
      () => false,
    );
    const asked = ['first', 'second'].map((name) => reads.read(4).then(({ index }) => answers.push([name, index])));
    ends[1]({ index: 10 });
    await asked[0];
    ends[0]({ index: 11 });
    await asked[1];
    assert.deepEqual(answers, [
      ['first', 10],
      ['second', 11],
    ]);
  });
});
