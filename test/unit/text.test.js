const assert = require('node:assert/strict');
const FakeTimers = require('@sinonjs/fake-timers');
const { LineTracker } = require('../../dist/src/acquisition/host/line-tracker');
const { recognise } = require('../../dist/src/transport/recognise');
const { diagnose } = require('../../dist/src/transport/text/advice');
const { TextConnection } = require('../../dist/src/transport/text/connection');
const { Pace } = require('../../dist/src/transport/text/pace');
const { TextParser } = require('../../dist/src/transport/text/parser');
const { check, fc } = require('../support/property');

/** Outputs by address. A number among the chunks is a pause, in ms. */
function parse(chunks, parser = new TextParser()) {
  const found = {};
  let time = 0;
  for (const chunk of chunks) {
    time += typeof chunk === 'number' ? chunk : 1;
    if (typeof chunk === 'number') continue;
    for (const [address, values] of parser.push(Buffer.from(chunk), time)) (found[address] ??= []).push(...values);
  }
  return found;
}

const lines = (text, count = 10) => Array(count).fill(`${text}\n`);
const distinct = (found) => Object.fromEntries(Object.entries(found).map(([key, all]) => [key, [...new Set(all)]]));

/** What a UART at one speed makes of bytes that were sent at another. */
function misheard(text, sent, heard) {
  const bits = [...Buffer.from(text)].flatMap((byte) => [
    0,
    ...[0, 1, 2, 3, 4, 5, 6, 7].map((i) => (byte >> i) & 1),
    1,
  ]);
  const bytes = [];
  for (let edge = 0; edge < bits.length; edge++) {
    if (bits[edge] === 1 || bits[edge - 1] === 0) continue;
    const at = (bit) => Math.floor(edge + ((bit + 0.5) * sent) / heard);
    bytes.push([1, 2, 3, 4, 5, 6, 7, 8].reduce((byte, bit) => byte | ((bits[at(bit)] ?? 1) << (bit - 1)), 0));
    edge = at(9);
  }
  return Buffer.from(bytes);
}

const FORMS = [
  (raws) => raws.join(','),
  (raws) => raws.join(', '),
  (raws) => `${raws.join('\t')}\t`,
  (raws) => raws.join(' '),
  (raws, end) => raws.map((raw, i) => `I2C Sensor ${i + 1} Data:${raw}`).join(end),
  (raws) => raws.map((raw, i) => `S${i + 1}=${raw}`).join('; '),
];
const BANNER = [
  'Rig 2, version 1.4',
  '57600',
  '-----',
  'Sensors: 2',
  'Baseline = 255',
  '3',
  '2',
  '1',
  '12 11 2024',
  '',
];

describe('lines of text', () => {
  for (const [line, expected] of [
    ['I2C Sensor Data:511', { 4: [511] }],
    ['I2C Sensor 2 Data: 1255', { 5: [1255] }],
    ['I2C Sensor Data:-1', { 4: [-1] }],
    ['300||412', { 4: [300], 5: [412] }],
    ['300\t39.63\t412\t138.26', { 4: [300], 6: [412] }],
    ['300,,412', { 4: [300], 6: [412] }],
    ['Raw reading: 300   Force (counts): 45   Force (N): 0.88', { 4: [300] }],
    ['I2C Sensor Data:300\ncapacitance :2.53', { 4: [300] }],
    ['Raw: 300\nValue: 45', {}],
    ['Raw: 300 Value: 45', {}],
    ['Force: 5', {}],
    ['Sensor: 5 N', {}],
    ['5.00', {}],
    ['-3', {}],
    ['65535', {}],
    ['Error: sensor 1 is silent', {}],
  ])
    it(`reads ${JSON.stringify(line)}`, () => assert.deepEqual(distinct(parse(lines(line))), expected));

  it('gives every output once it is steady, and no other, whatever the banner, start, ending and chunks', () =>
    check(
      fc.property(
        fc
          .integer({ min: 1, max: 16 })
          .chain((count) =>
            fc.array(fc.array(fc.nat(1310), { minLength: count, maxLength: count }), { minLength: 1, maxLength: 20 }),
          ),
        fc.constantFrom(...FORMS),
        fc.constantFrom('\n', '\r', '\r\n', '\n\r'),
        fc.shuffledSubarray(BANNER),
        fc.nat(40),
        fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1 }),
        (rows, form, end, banner, cut, sizes) => {
          const rest = Array(7).fill(rows[0].map(() => 255));
          const text = [...banner, ...[...rest, ...rows].map((raws) => form(raws, end)), ''].join(end);
          let bytes = Buffer.from(`${form(rows[0], end).slice(cut)}${end}${text}`);
          const chunks = [];
          for (let i = 0; bytes.length > 0; bytes = bytes.subarray(sizes[i++ % sizes.length]))
            chunks.push(bytes.subarray(0, sizes[i % sizes.length]));
          const found = parse(chunks);
          assert.equal(Object.keys(found).length, rows[0].length);
          for (const column of rows[0].keys()) {
            const outputs = found[4 + column];
            assert.deepEqual(
              outputs.slice(-rows.length),
              rows.map((raws) => raws[column]),
            );
            assert.deepEqual([...new Set(outputs.slice(0, -rows.length))], [255]);
          }
        },
      ),
    ));

  it('finds nothing in noise', () =>
    check(
      fc.property(fc.array(fc.uint8Array({ maxLength: 2000, size: 'max' })), (chunks) =>
        assert.deepEqual(parse(chunks), {}),
      ),
    ));

  it('finds nothing at a wrong baud rate', () => {
    const speed = fc.constantFrom(9600, 19_200, 38_400, 57_600, 115_200, 230_400);
    return check(
      fc.property(
        speed,
        speed,
        fc.constantFrom(...FORMS),
        fc.array(fc.nat(1310), { minLength: 1, maxLength: 3 }),
        (sent, heard, form, raws) => {
          const found = parse(Array(12).fill(misheard(`${form(raws, '\r\n')}\r\n`, sent, heard)));
          assert.equal(Object.keys(found).length, sent === heard ? raws.length : 0);
        },
      ),
    );
  });

  it('takes no clock for an output', () => {
    const timed = Array.from({ length: 300 }, (_, i) => `${i * 11}\t300\n`);
    assert.deepEqual(distinct(parse(timed)), { 5: [300] });
  });

  it('takes neither a line that a reset broke off nor the countdown after it', () => {
    const countdown = Array.from({ length: 10 }, (_, i) => `${10 - i}\n`);
    assert.deepEqual(distinct(parse([...lines('300'), '3', 1500, '10\n', ...countdown, ...lines('300')])), {
      4: [300],
    });
  });

  it('does not join the ends of two lines across a full buffer', () =>
    assert.deepEqual(distinct(parse([`${'300\n'.repeat(1023)}30`, '\n', ...lines('300')])), { 4: [300] }));

  it('reads no column while one is missing, even after a reconnect', () => {
    const first = new TextParser();
    const found = parse([...lines('300,400,500'), '400,500\n', ...lines('300,400,500'), ...lines('400,500')], first);
    assert.deepEqual(distinct(found), { 4: [300], 5: [400], 6: [500] });
    const second = new TextParser(first.layout);
    assert.deepEqual(parse(lines('400,500'), second), {});
    assert.match(diagnose(second)[0], /only 2 of its 3 columns/);
    assert.deepEqual(distinct(parse(lines('300,400,500'), second)), distinct(found));
  });

  it('drops the whole of a line over 1024 bytes, and goes on', () => {
    const parser = new TextParser();
    const found = parse([...lines('300'), `${'7'.padStart(1024)}\n`, `${'8'.padStart(1025)}\n`, '9\n'], parser);
    assert.deepEqual([distinct(found), parser.errors], [{ 4: [300, 7, 9] }, 1]);
  });
});

describe('the frames between lines', () => {
  /** `bunches` are [ms since the last, lines]. */
  function missedIn(bunches) {
    const [pace, tracker] = [new Pace(), new LineTracker()];
    let now = 0;
    const steps = bunches.flatMap(([ms, count]) =>
      pace.stamp(count, (now += ms)).map((each) => tracker.acceptNow(each)),
    );
    assert.ok(steps.every(({ restart, sample }) => !restart && sample.index < 65_536));
    return steps.slice(bunches[0][1]).map(({ missed }) => missed);
  }

  it('are estimated at 265 Hz, also where an adapter delivers lines in bunches', () => {
    assert.deepEqual([...new Set(missedIn(Array(3000).fill([100, 1])))], [26]);
    assert.deepEqual([...new Set(missedIn(Array(50).fill([16, 5])))], [0]);
  });

  it('show a pause of a quick sketch', () =>
    assert.deepEqual(missedIn([...Array(9).fill([3, 1]), [206, 3], [3, 1]]).slice(-4), [52, 0, 0, 0]));

  it('are not hidden when the lines of a slow sketch come all at once', () =>
    check(
      fc.property(
        fc.integer({ min: 20, max: 500 }),
        fc.array(fc.integer({ min: 1, max: 30 }), { minLength: 1, maxLength: 8 }),
        (ms, bunches) => {
          const late = bunches.map((count, i) => [i === 0 ? ms * bunches.reduce((a, b) => a + b) : 0.1, count]);
          assert.ok(missedIn([...Array(20).fill([ms, 1]), ...late]).every((missed) => missed > 2));
        },
      ),
    ));
});

describe('a port that gives no outputs', () => {
  const asText = (link) => TextConnection.open(link, 'the port', { columns: 0 });
  const asBridge = (link) => recognise(link, 'the port');
  const garbled = misheard('I2C Sensor Data:300\n', 57_600, 115_200);
  for (const [what, open, printed, message] of [
    ['silence', asText, '', /prints no lines.*protocol to auto/],
    ['a wrong speed', asText, garbled, /not text.*57600/],
    ['forces', asText, 'Force: 1.25\n', /"Force: 1.25".*raw outputs/],
    ['an endless line', asText, '300,'.repeat(20), /longer than 1024/],
    ['forces, where a bridge should be', asBridge, 'Force: 1.25\n', /prints lines.*protocol to text/],
    ['a wrong speed, where a bridge should be', asBridge, garbled, /protocol to text.*57600/],
  ]) {
    it(`is closed with the remedy for ${what}`, async () => {
      const clock = FakeTimers.install({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'] });
      let closed = false;
      try {
        const listen = (onData) => setInterval(() => onData(Buffer.from(printed)), 100);
        const opening = open({ listen, write() {}, close: async () => void (closed = true) });
        await Promise.all([assert.rejects(opening, { code: 'LINK_UNAVAILABLE', message }), clock.tickAsync(12_000)]);
      } finally {
        clock.uninstall();
      }
      assert.ok(closed);
    });
  }
});
