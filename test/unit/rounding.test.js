const assert = require('node:assert/strict');
const { toForce } = require('../..');
const { readingsOf, spannedBy } = require('../../dist/src/judging/readings/readings');
const { Converter } = require('../../dist/src/measurement/converter');
const { check, fc } = require('../support/property');

describe('rounding', () => {
  it('on auto takes the fewest decimals that tell counts apart', () => {
    const at = (fsr, unit) => toForce(157, { fsr, unit, decimals: 'auto' });
    assert.deepEqual([at(1), at(4.5), at(10), at(100), at(450)], [0.307, 1.38, 3.07, 30.7, 138]);
    assert.deepEqual([at(10, 'gf'), at(10, 'kgf'), at(10, '%')], [313, 0.313, 30.7]);
    const options = fc.record({
      fsr: fc.constantFrom(1, 4.5, 10, 45, 100, 450),
      unit: fc.constantFrom('N', 'gf', 'kgf', 'lbf', '%'),
    });
    check(
      fc.property(options, fc.integer({ min: -255, max: 700 }), (given, counts) => {
        const rounded = { ...given, decimals: 'auto' };
        assert.ok(toForce(counts + 1, rounded) > toForce(counts, rounded));
      }),
    );
  });

  it('never changes what is judged, in any mode of the in node', () => {
    check(
      fc.property(fc.integer({ min: 0, max: 3 }), fc.integer({ min: -200, max: 700 }), (decimals, counts) => {
        const frame = { address: 4, counts };
        const convert = (msg) => ({ ...msg, ...new Converter({ fsr: 10, decimals }).convert('', msg) });
        const interval = convert({ payload: counts, frame, span: { payload: counts, frames: [frame] } });
        const [[single], [batched], spanned] = [
          readingsOf(convert({ payload: counts }), 0),
          readingsOf(convert({ payload: [frame] }), 0),
          spannedBy(interval, 0),
        ];
        const judged = [
          single.value,
          batched.value,
          readingsOf(interval, 0)[0].value,
          spanned.payload,
          spanned.readings[0].value,
        ];
        assert.deepEqual(judged, Array(5).fill((counts * 10) / 512));
      }),
    );
  });

  it('leaves a value that the flow has changed as it is', () => {
    const msg = new Converter({ fsr: 10, decimals: 1 }).convert('', { payload: 379 });
    assert.deepEqual([msg.payload, readingsOf({ ...msg, payload: msg.payload - 0.4 }, 0)[0].value], [7.4, 7]);
  });
});
