const fc = require('fast-check');

/** Property tests are the same on every run. SEED and RUNS search further. */
function check(property, runs = 200) {
  return fc.assert(property, {
    seed: Number(process.env.SEED ?? 20_261_221),
    numRuns: Number(process.env.RUNS ?? runs),
  });
}

module.exports = { fc, check };
