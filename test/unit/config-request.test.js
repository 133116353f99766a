const assert = require('node:assert/strict');
const { parseRequest } = require('../../dist/nodes/config/request');

describe('a message to a config node', () => {
  const parse = (action, msg) => parseRequest(msg, { action, address: 8, changes: { scaling: 200 } });

  it('gives its settings as an object, as text or as a buffer, in any case', () => {
    for (const payload of [
      { scaling: 150 },
      '{"scaling":150}',
      '"{\\"scaling\\":150}"',
      Buffer.from(' {"Scaling": 150}\n'),
    ])
      assert.deepEqual(parse('write', { payload }).given, { scaling: 150 });
    assert.deepEqual(parse('scan', { payload: '{"FROM":8,"to":9}' }).given, { from: 8, to: 9 });
    assert.deepEqual(
      parse('read', { action: Buffer.from('TARE'), address: Buffer.from('0x0a'), allowLoaded: 'True' }),
      { action: 'tare', address: 10, allowLoaded: true, given: undefined },
    );
  });

  it("leaves the node's values to a mere trigger", () => {
    for (const payload of [
      undefined,
      null,
      '',
      true,
      'true',
      0,
      1,
      '1',
      'go',
      'write',
      Date.now(),
      new Date().toISOString(),
      {},
      '{}',
      Buffer.from('go'),
    ]) {
      assert.equal(parse('write', { payload }).given, undefined, String(payload));
    }
    for (const payload of [[], [{ address: 8 }], { address: 8, factorySerialNumber: 1 }])
      assert.equal(parse('scan', { payload }).given, undefined);
    assert.equal(parse('tare', { payload: { verdict: 'ok', address: 9 } }).address, 8);
  });

  it('is refused when it asks for something that cannot be used', () => {
    const refused = {
      write: [
        150,
        '150',
        '{"scaling":150',
        '{scaling: 150}',
        'scaling=150',
        [150],
        { scale: 150 },
        Buffer.of(0, 150),
        'tare',
      ],
      scan: ['8-20', [8, 20], { start: 8 }],
      tare: [{ address: 9 }, '{"allowLoaded":true}'],
      read: ['{"action":"tare"}'],
      suggestScaling: [undefined, { load: 500, fsr: 10, unit: 'gf' }],
    };
    for (const [action, payloads] of Object.entries(refused)) {
      for (const payload of payloads)
        assert.throws(
          () => parse(action, { payload }),
          { code: 'INVALID_INPUT' },
          `${action} ${JSON.stringify(payload)}`,
        );
    }
    for (const msg of [{ Address: 9 }, { allowloaded: true }, { address: Buffer.from('8,0') }, { address: '' }])
      assert.throws(() => parse('tare', msg), { code: 'INVALID_INPUT' });
  });
});
