const assert = require('node:assert/strict');

/** No frame comes twice, and `missed` accounts for every step of the index. Returns how many the board made. */
function assertAccounted(frames) {
  assert.ok(frames.length > 1, 'too few frames to tell');
  return frames.slice(1).reduce((made, frame, i) => {
    assert.equal(frame.restart, undefined);
    assert.equal(
      frame.index,
      (frames[i].index + frame.missed + 1) % 65_536,
      `after ${JSON.stringify(frames[i])} came ${JSON.stringify(frame)}`,
    );
    assert.ok(frame.missed >= 0 && frame.timestamp > frames[i].timestamp);
    return made + frame.missed + 1;
  }, 1);
}

function missedIn(frames) {
  return frames.reduce((sum, { missed }) => sum + missed, 0);
}

module.exports = { assertAccounted, missedIn };
