const assert = require('node:assert/strict');
const { parseAddresses } = require('../../dist/src/options/addresses');
const { parseBusOptions } = require('../../dist/src/options/bus');
const { property } = require('../../dist/src/options/fields');

describe('what people type', () => {
  it('is taken as a number when it has one meaning', () => {
    const typed = { '0,5': 0.5, ' 10 ': 10, '08': 8, '0X0a': 10, 4.5: 4.5, '-1e2': -100, '0,125': 0.125 };
    for (const [text, number] of Object.entries(typed)) assert.equal(property.number('fsr', text), number);
  });

  it("is otherwise refused by the field's name", () => {
    for (const value of ['', 'ten', '1,000', '1.2.3', '10 N', 'Infinity', NaN, null, true, [1], {}]) {
      assert.throws(() => property.number('fsr', value), { code: 'INVALID_CONFIG', message: /^fsr is / });
    }
    assert.throws(() => property.number('fsr', '${FSR}'), /environment variable is not set/);
  });

  it('can name one address or several', () => {
    const typed = [
      [undefined, [4]],
      [8, [8]],
      ['0x08', [8]],
      ['8, 9', [8, 9]],
      ['8,9,8', [8, 9]],
      ['8 - 11', [8, 9, 10, 11]],
      ['127', [127]],
    ];
    for (const [text, addresses] of typed) assert.deepEqual(parseAddresses('address', text), addresses);
    for (const text of ['3', '128', '9-8', '8-', '-8', '8.5', 'x', ',', true])
      assert.throws(() => parseAddresses('address', text), { code: 'INVALID_CONFIG' }, String(text));
  });

  it('is checked only for the chosen transport', () => {
    assert.deepEqual(parseBusOptions({ transport: 'i2c', port: 'junk' }), { transport: 'i2c', busNumber: 1 });
    assert.equal(parseBusOptions({}).transport, 'simulator');
    for (const options of [
      { transport: 'spi' },
      { transport: 'serial' },
      { transport: 'serial', path: '${PORT}' },
      { transport: 'tcp', host: 'h' },
      { simLoad: 'replay' },
    ]) {
      assert.throws(() => parseBusOptions(options), { code: 'INVALID_CONFIG' });
    }
  });
});
