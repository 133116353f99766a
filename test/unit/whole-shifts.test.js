/** Whole shifts against an oracle that knows the true parts. RUNS=500 is the full size of 100,000 parts, and SEED starts elsewhere. */
const assert = require('node:assert/strict');
const { audit } = require('../support/shifts/oracle');
const { planShift } = require('../support/shifts/plan');
const { runShift } = require('../support/shifts/run');
const { Station } = require('../support/shifts/station');

const PARTS = 200;
const SHIFTS = Number(process.env.RUNS ?? 8);
const FIRST_SEED = Number(process.env.SEED ?? 1);

function auditOf(seed, { mishaps = true, station } = {}) {
  const plan = planShift(seed, { parts: PARTS, mishaps });
  return audit(plan, runShift(plan, station));
}

function totalOf(shifts, options) {
  const total = { parts: 0, bad: 0, good: 0, passed: 0, faults: [], undecidable: {} };
  for (let seed = FIRST_SEED; seed < FIRST_SEED + shifts; seed++) {
    const { faults, undecidable, ...counts } = auditOf(seed, options);
    for (const [key, count] of Object.entries(counts)) total[key] += count;
    for (const kind of undecidable) total.undecidable[kind] = (total.undecidable[kind] ?? 0) + 1;
    total.faults.push(...faults);
  }
  if (process.env.RUNS) console.log({ ...total, faults: total.faults.length });
  return total;
}

/** Stations with one fault each, and what the oracle must make of it. */
const BROKEN = {
  'lets no press settle': [
    'bad part ok',
    class extends Station {
      settings(setUp) {
        return { ...super.settings(setUp), settle: 0 };
      }
    },
  ],
  'takes each scan only when the next one comes': [
    'wrong name',
    class extends Station {
      command(command) {
        if (command.part === undefined) return super.command(command);
        const [late] = [this.late, (this.late = command)];
        return !late || super.command(late);
      }
    },
  ],
  'forgets its parts in a restart': [
    'not one verdict',
    class extends Station {
      restore(load) {
        super.restore((kind) => (kind === 'parts' ? undefined : load(kind)));
      }
    },
  ],
  'leaves the green lamp on': [
    'bad part green',
    class extends Station {
      judged(topic, result) {
        super.judged(topic, result);
        if (result.verdict !== 'nok') this.verdict = result.verdict;
      }

      look() {
        return { ...super.look(), lamp: this.verdict };
      }
    },
  ],
};

describe('whole shifts on the realistic sensor and board', function () {
  this.timeout(60_000 + 3000 * SHIFTS);

  it('pass no bad part, and give each announced part one verdict of its own, whatever goes wrong', () => {
    const { faults, bad, good, passed, parts } = totalOf(SHIFTS);
    assert.deepEqual(faults.slice(0, 10), []);
    // A monitor that doubts everything would have no faults either.
    assert.ok(bad > parts / 6 && passed > good / 3, `${bad} were bad, and ${passed} of ${good} good ones passed`);
  });

  it('pass 99.9% of the parts when nothing goes wrong', () => {
    const { faults, undecidable, parts, passed } = totalOf(Math.ceil(SHIFTS / 4), { mishaps: false });
    assert.deepEqual([faults, undecidable], [[], {}]);
    assert.ok(passed >= 0.999 * parts, `${passed} of ${parts} passed`);
  });

  for (const [fault, [kind, station]] of Object.entries(BROKEN)) {
    it(`show up a station that ${fault}`, () => {
      const seeds = Array.from({ length: 10 }, (_, i) => i + 1);
      assert.ok(seeds.some((seed) => auditOf(seed, { station }).faults.some((each) => each.kind === kind)));
    });
  }
});
