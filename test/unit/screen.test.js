const assert = require('node:assert/strict');
const FakeTimers = require('@sinonjs/fake-timers');
const { admit, userOf } = require('../../dist/nodes/screen/orders');
const { parseTexts } = require('../../dist/src/screen/texts');
const { Traces } = require('../../dist/src/screen/traces');
const { WORDS } = require('../../dist/src/screen/words');
const { example } = require('../support/examples');

describe("a screen's orders", () => {
  let clock, id;
  const give = (order, pin, more) => admit(id, '4711', { order, pin, name: 'Shift B', ...more });
  beforeEach(() => ([clock, id] = [FakeTimers.install({ toFake: ['performance', 'hrtime'] }), String(Math.random())]));
  afterEach(() => clock.uninstall());

  it('need the PIN for all that changes the judging, and a name for the rest but parts', () => {
    for (const order of ['tare', 'recipe', 'teach', 'stop teaching', 'forget', 'setup', 'end setup']) {
      assert.deepEqual(give(order, undefined), { refusal: { code: 'wrong pin' } });
      assert.equal(give(order, '4711').command.by, 'Shift B');
    }
    for (const order of ['acknowledge', 'shift', 'tare'])
      assert.deepEqual(give(order, '4711', { name: ' ' }), { refusal: { code: 'no name' } });
    assert.deepEqual(admit(id, '4711', { order: 'part', value: 'A-1' }).command, { part: 'A-1' });
    assert.deepEqual(admit(id, undefined, { order: 'tare' }).command, { tare: true });
  });

  it('pass on nothing but the command, and prefer the user of a login plugin to a typed name', () => {
    const user = userOf({ user: { userId: 7, email: 'line3@example.com' } });
    const given = { order: 'tare', pin: '4711', name: 'Shift B', allowLoaded: true, recipe: 'x' };
    assert.deepEqual(admit(id, '4711', given, user).command, { tare: true, by: 'line3@example.com' });
    assert.throws(() => give('cycle', '4711'), { code: 'INVALID_INPUT' });
  });

  it('make guessing wait, up to five minutes a try, and tell nothing meanwhile', () => {
    const waits = [];
    for (const wrong of ['1', ['4711']]) assert.equal(give('tare', wrong).refusal.code, 'wrong pin');
    for (let i = 0; i < 8; i++) {
      assert.equal(give('tare', '0').refusal.code, 'wrong pin');
      waits.push(give('tare', '4711').refusal.seconds);
      clock.tick(1000 * waits.at(-1));
    }
    assert.deepEqual(waits, [5, 10, 20, 40, 80, 160, 300, 300]);
    assert.ok(give('tare', '4711').command);
    assert.deepEqual([give('tare', '0').refusal.code, give('tare', '4711').refusal], ['wrong pin', undefined]);
  });
});

describe("a screen's texts", () => {
  it('may be any of the words, as an object or as JSON', () => {
    assert.deepEqual([parseTexts(''), parseTexts(` ${JSON.stringify(WORDS)}\n`)], [{}, WORDS]);
    assert.deepEqual(parseTexts({ 'problem.disabled': 'Aus' }), { 'problem.disabled': 'Aus' });
  });

  it('are refused with the key that is wrong', () => {
    for (const [texts, message] of [
      ['{"verdict.ok": "IO",}', /a JSON object/],
      [{ 'verdict.okay': 'IO' }, /verdict\.okay/],
      [{ constructor: 'IO' }, /constructor/],
      [{ 'verdict.nok': ' ' }, /"verdict\.nok" in texts/],
      [{ 'lamp.part': 'Teil {teil}' }, /has \{teil\}.*Part \{part\}/],
    ])
      assert.throws(() => parseTexts(texts), { code: 'INVALID_CONFIG', message });
  });

  it('say nothing of messages or nodes', () => assert.doesNotMatch(Object.values(WORDS).join(' '), /msg\.|node/i));
});

describe('the live force', () => {
  it('keeps a spike of one frame, from batches and from the frames behind a single value', () => {
    const frames = Array.from({ length: 25 }, (_, i) => ({ timestamp: 1000 + 4 * i, value: i === 14 ? 9 : 1 }));
    const traces = new Traces();
    traces.add({ topic: 'a', payload: frames, unit: 'N' });
    traces.add({ topic: 'b', payload: 1, frame: frames.at(-1), span: { payload: 1, frames } });
    assert.equal(traces.add({ topic: 'c', payload: 'text' }), false);
    assert.deepEqual(
      traces.take().map(({ points, value }) => [points.flat(), value]),
      Array(2).fill([[1000, 1, 1050, 9], 1]),
    );
    assert.deepEqual(traces.take(), []);
  });
});

describe("the examples' templates", () => {
  it('have at most 15 lines, and differ only in their page', () => {
    const formats = ['Press station', 'Four sensors'].flatMap((title) =>
      example(title).flatMap(({ format }) => format ?? []),
    );
    assert.deepEqual([formats.length, new Set(formats.map((text) => text.replace(/page="\w+"/, ''))).size], [3, 1]);
    assert.ok(formats[0].split('\n').length <= 15);
  });
});
