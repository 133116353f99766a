/**
 * How envelopes fare on recorded curves: node bench/curves.js FILE [trigger low high]
 * Each line of the file is one run: OK or NOK, and then the counts of a 10 N sensor at 265 Hz, between commas.
 */
const { readFileSync } = require('node:fs');
const { COUNTS_PER_NEWTON, Line, SAFE } = require('../test/support/line');
const { randomFrom } = require('../test/support/presses');

const RATE = 265;
const REST_MS = 1000;
const ORDERS = 20;

const [file, trigger = 0.5, low = 4, high = 8] = process.argv.slice(2);
const runs = readFileSync(file, 'utf8')
  .trim()
  .split('\n')
  .map((line) => line.trim().split(','));
const [good, faulty] = ['OK', 'NOK'].map((label) => runs.filter(([each]) => each === label).map((run) => run.slice(1)));

/** The percentages of the other good runs that pass, and of the faulty ones that do not. */
function measure(ordered, presses) {
  const monitor = { trigger, low, high, settle: 250, ...SAFE.monitor };
  const line = new Line({ rate: RATE, monitor }).run(REST_MS).command({ teach: { presses } });
  const verdictsOn = (counts) => {
    line.run((1000 * counts.length) / RATE, (_, i) => counts[i] / COUNTS_PER_NEWTON).run(REST_MS);
    line.flush();
    return line.results.splice(0).map(({ verdict }) => verdict);
  };
  const others = ordered.map(verdictsOn).slice(presses);
  return [
    (100 * others.filter((verdicts) => verdicts.join() === 'ok').length) / others.length,
    (100 * faulty.map(verdictsOn).filter((verdicts) => !verdicts.includes('ok')).length) / faulty.length,
  ];
}

/** Half of them are the runs in their order from another start, and half are shuffled. */
function orders() {
  const { uniform } = randomFrom(1);
  const rotated = Array.from({ length: ORDERS }, (_, i) => {
    const first = Math.round(((i + 0.5) * good.length) / ORDERS);
    return [...good.slice(first), ...good.slice(0, first)];
  });
  const shuffled = rotated.map(() =>
    good
      .map((run) => [uniform(), run])
      .sort(([a], [b]) => a - b)
      .map(([, run]) => run),
  );
  return [...rotated, ...shuffled];
}

function summary(values) {
  const mean = values.reduce((sum, value) => sum + value) / values.length;
  return `${mean.toFixed(1)}% (worst ${Math.min(...values).toFixed(1)}%)`;
}

for (const presses of [10, 30]) {
  const [passed, caught] = measure(good, presses);
  console.log(
    `The first ${presses}: ${passed.toFixed(1)}% of the good pass, ${caught.toFixed(1)}% of the faulty are caught`,
  );
  const others = orders().map((ordered) => measure(ordered, presses));
  const [passes, catches] = [0, 1].map((i) => summary(others.map((each) => each[i])));
  console.log(`${others.length} other sets of ${presses}: ${passes} pass, ${catches} are caught`);
}
