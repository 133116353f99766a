const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { Handshake } = require('../../dist/src/plc/handshake');
const { readSignals } = require('../../dist/src/plc/signals');
const { readResult, readStation } = require('../../dist/src/plc/station');
const { ALL_ZERO, bytesOf, REASON_NUMBERS, wordsOf } = require('../../dist/src/plc/words');
const { root } = require('../support/node-red');
const { check, fc } = require('../support/property');

describe("a PLC's words", () => {
  const word = fc.nat(0xffff);

  it('read the same as an array, a buffer and an object', () => {
    const part = fc.stringMatching(/^([!-~][ -~]{0,30}[!-~])?$/);
    const signals = fc.record({
      cycle: fc.boolean(),
      tare: fc.boolean(),
      acknowledge: fc.boolean(),
      recipe: word,
      heartbeat: word,
      taken: word,
      part,
    });
    check(
      fc.property(signals, fc.constantFrom('\0', ' '), (given, pad) => {
        const text = Buffer.from(given.part.padEnd(32, pad));
        const bits = given.cycle + 2 * given.tare + 4 * given.acknowledge;
        const words = [
          bits,
          given.recipe,
          given.heartbeat,
          given.taken,
          ...Array.from({ length: 16 }, (_, i) => text.readUInt16BE(2 * i)),
        ];
        for (const payload of [
          words,
          Buffer.from(bytesOf([...words, 9])),
          Uint16Array.from(words),
          JSON.stringify(words),
          { ...given },
        ])
          assert.deepEqual(readSignals(payload), { ...given });
      }),
    );
  });

  it('are refused with their cause, and never misread', () => {
    for (const [payload, message] of [
      [[0, 1, 2], /3 words, but need 4/],
      [Buffer.alloc(7), /3 words/],
      [[0, -1, 2, 3], /Word 1 .* from 0 to 65535/],
      [[0, 1, 2.5, 3], /Word 2/],
      [[0, 1, 2, null], /Word 3/],
      [[256, 0, 0, 0], /order of the bytes/],
      [[0, 0, 0, 0, 0x41e4], /ASCII/],
      [{ cycle: 2 }, /cycle is 2/],
      [{ start: true }, /one of cycle, tare/],
      [{ part: {} }, /part is an object/],
      [1_800_000_000_000, /the PLC's words/],
    ])
      assert.throws(() => readSignals(payload), { code: 'INVALID_INPUT', message });
    check(
      fc.property(fc.anything(), (payload) => {
        try {
          assert.equal(typeof readSignals(payload).cycle, 'boolean');
        } catch (error) {
          assert.equal(error.code, 'INVALID_INPUT');
        }
      }),
    );
  });

  it('are written in either order', () => {
    const status = {
      ...ALL_ZERO,
      ready: true,
      nok: true,
      setup: true,
      recipe: 2,
      heartbeat: 3,
      count: 4,
      reason: 11,
      peak: 6.1,
    };
    assert.deepEqual(wordsOf(status, 'high'), [0b1000_1001, 2, 3, 4, 11, 0x40c3, 0x3333]);
    assert.deepEqual(wordsOf(status, 'low').slice(5), [0x3333, 0x40c3]);
  });

  it("have the page's reason numbers", () => {
    const [, table] = /^## Reasons$([^]*?)^## /m.exec(fs.readFileSync(path.join(root, 'docs/plc.md'), 'utf8'));
    const listed = [...table.matchAll(/(\d+) `([a-z ]+)`/g)].map(([, number, reason]) => [reason, Number(number)]);
    assert.deepEqual(Object.fromEntries(listed), REASON_NUMBERS);
  });
});

describe('the handshake', () => {
  let now, handshake, sent, answers, levels, judging;
  const has = (...names) => names.map((name) => handshake.status[name]);
  const answer = (accepted = true) => answers.splice(0).forEach((give) => give(accepted));
  const health = (fields) => handshake.health(readStation({ ready: true, judging, ...fields }));
  const write = (changes) =>
    handshake.signals(readSignals({ ...Object.assign(levels, changes), heartbeat: ++levels.heartbeat }));
  const result = (address, fields) =>
    handshake.result(
      readResult('s', { verdict: 'ok', reason: 'within limits', peak: 6, address, cycle: now, ...fields }),
    );

  function wait(ms) {
    for (const end = now + ms; now < end; now += 100) [write(), health()];
  }

  function connect(changes, { timeout = 3000, cycleBy = 'signal' } = {}) {
    [now, sent, answers, levels] = [1000, [], [], { heartbeat: 0, ...changes }];
    judging = [8, 9].map((address) => ({ node: 'm', topic: 's', address, cycleBy }));
    handshake = new Handshake(timeout, {
      now: () => now,
      epoch: () => now,
      ask: (command, answered) => void (sent.push(command), answers.push(answered)),
      startCycle(answered) {
        const id = now;
        sent.push({ cycle: 'start' });
        answers.push((accepted) => answered(accepted ? { id, verdicts: 2 } : undefined));
      },
    });
    health();
    write();
    write();
  }

  function cycle(changes) {
    write({ cycle: true, ...changes });
    answer();
    write({ cycle: false });
    answer();
  }

  it('gives the worst verdict once all have spoken, and holds it until it is taken', () => {
    connect({ taken: 65_535 });
    cycle({ part: 'A' });
    assert.deepEqual(sent, [{ part: 'A' }, { cycle: 'start' }, { cycle: 'stop' }]);
    result(8);
    result(8);
    assert.deepEqual(has('busy', 'ok', 'count'), [true, false, 65_535]);
    result(9, { verdict: 'nok', reason: 'peak too low', peak: 4 });
    wait(10_000);
    assert.deepEqual(has('busy', 'nok', 'count', 'reason', 'peak'), [false, true, 0, 10, 4]);
    write({ taken: 0 });
    assert.deepEqual(has('nok', 'count', 'reason', 'overrun'), [false, 0, 0, false]);
  });

  it('says overrun when a verdict goes before it was taken', () => {
    connect();
    for (const overrun of [false, true]) {
      wait(100);
      cycle();
      [8, 9].forEach((address) => result(address));
      assert.deepEqual(has('ok', 'overrun'), [true, overrun]);
    }
    write({ taken: 2 });
    assert.deepEqual(has('ok', 'overrun'), [false, false]);
  });

  for (const [reason, mishap] of Object.entries({
    'no answer': () => result(8, { cycle: now - 1 }),
    'not ready': () => [health({ ready: false }), result(8)],
    'signals changed': () => [write({ part: 'B' }), result(8)],
    'no recipe': () => result(8, { recipe: 'Other' }),
    setup: () => result(8, { setup: true }),
  })) {
    it(`gives no ok, but ${reason}`, () => {
      connect();
      write({ cycle: true, part: 'A' });
      answer();
      mishap();
      result(9);
      write({ cycle: false });
      wait(5200);
      assert.deepEqual(has('ok', 'unknown', 'count', 'reason'), [false, true, 1, REASON_NUMBERS[reason]]);
    });
  }

  it('takes no level for an edge at a deploy or a reconnect, or after the zeros of a new server', () => {
    const high = { cycle: true, tare: true, acknowledge: true };
    connect(high);
    handshake.signals(readSignals([0, 0, 0, 0]));
    write();
    write({ cycle: false, tare: false, acknowledge: false });
    now += 3001;
    write(high);
    write();
    assert.deepEqual([sent, ...has('busy', 'count')], [[], false, 0]);
  });

  it('is not ready on registers that stand still, and ends an open cycle when they do', () => {
    connect();
    write({ cycle: true });
    answer();
    const id = now;
    for (let i = 0; i < 31; i++) [(now += 100), health(), handshake.signals(readSignals(levels))];
    [8, 9].forEach((address) => result(address, { cycle: id }));
    assert.deepEqual(
      [sent.at(-1), ...has('ready', 'unknown', 'count', 'reason')],
      [{ cycle: 'abort' }, false, true, 1, 56],
    );
  });

  it('needs no heartbeat with a timeout of 0, but always a health node', () => {
    connect({}, { timeout: 0 });
    now += 60_000;
    assert.deepEqual(has('ready'), [false]);
    health();
    assert.deepEqual(has('ready'), [true]);
  });

  it('tares and acknowledges once for each rise', () => {
    connect();
    write({ tare: true, acknowledge: true });
    wait(500);
    assert.deepEqual([sent, ...has('ready')], [[{ acknowledge: true }, { tare: true }], false]);
    answer();
    assert.deepEqual(has('ready'), [true]);
  });

  it("echoes only a recipe that is in force, and brings back the PLC's after somebody has changed it", () => {
    const choose = (number) => judging.forEach((entry) => (entry.number = number));
    connect({ recipe: 9 });
    answer(false);
    wait(5000);
    assert.deepEqual([sent.splice(0), ...has('ready', 'recipe')], [[{ recipe: { number: 9 } }], false, 0]);
    write({ recipe: 2 });
    answer();
    choose(2);
    wait(5000);
    assert.deepEqual([sent.splice(0).length, ...has('ready', 'recipe')], [1, true, 2]);
    choose(1);
    health();
    assert.deepEqual([sent, ...has('ready')], [[{ recipe: { number: 2 } }], false]);
  });

  it('counts each press for a PLC that gives no cycles, and passes none that a sensor missed', () => {
    connect({}, { cycleBy: 'force' });
    write({ part: 'A' });
    assert.deepEqual(sent, [{ part: 'A' }]);
    for (const [pressed, expected] of [
      [
        [8, 9],
        [true, 1, 1],
      ],
      [[8], [false, 2, 50]],
    ]) {
      const start = now;
      for (const address of pressed) {
        judging[address - 8].lastStart = start;
        result(address, { cycle: undefined, start });
      }
      wait(1500);
      assert.deepEqual(has('ok', 'count', 'reason'), expected);
    }
  });
});
