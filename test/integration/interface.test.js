const assert = require('node:assert/strict');
const { interfaceOf } = require('../support/interface');
const { root } = require('../support/node-red');
const { useNodeRed } = require('../support/suite');

const RELEASED = require('../fixtures/0.1.0-607f59d/interface.json');
const LISTED = require('../fixtures/interface.json');

describe('the public interface', () => {
  const suite = useNodeRed();
  let today;
  before(async () => (today = await interfaceOf(root, suite.red)));

  it('keeps every name that has been released', () => {
    assert.deepEqual(
      RELEASED.filter((name) => !today.includes(name)),
      [],
    );
  });

  it('has no name but those that were listed on purpose, since what ships stays', () => {
    assert.deepEqual(today, LISTED);
  });
});
