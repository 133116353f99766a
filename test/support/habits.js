const { REAL_HABITS } = require('../../dist/src/simulator/habits');
const { fc } = require('./property');

/** A board's habits, each on or off, and often all on. */
const anyHabits = fc.oneof(
  { weight: 3, arbitrary: fc.record(Object.fromEntries(Object.keys(REAL_HABITS).map((name) => [name, fc.boolean()]))) },
  { weight: 1, arbitrary: fc.constant(REAL_HABITS) },
);

module.exports = { anyHabits };
