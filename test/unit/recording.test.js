const assert = require('node:assert/strict');
const { readRecording, SingleTactError } = require('../..');
const { formatRecording } = require('../../dist/src/recording/write');
const { check, fc } = require('../support/property');

const countsOf = ({ channels }) => channels.map(({ samples }) => samples.map(({ counts }) => counts));
const read = (...lines) => readRecording(Buffer.from(`${lines.join('\r\n')}\r\n`));
const ENCODINGS = {
  utf8: (text) => Buffer.from(text),
  bom: (text) => Buffer.from(`\ufeff${text}`),
  windows: (text) => Buffer.from(text, 'latin1'),
  utf16: (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  utf16be: (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
};

const cell = fc.option(fc.integer({ min: -255, max: 1792 }), { freq: 6 });
const file = fc.record({
  rows: fc.array(fc.tuple(cell, cell), { maxLength: 30 }).map((rows) => [[1, 3], ...rows]),
  marks: fc.constantFrom([',', '.'], [';', ','], [';', '.'], ['\t', ',']),
  fsr: fc.constantFrom(undefined, 1, 4.5, 450),
  encoding: fc.constantFrom(...Object.keys(ENCODINGS)),
  end: fc.constantFrom('\r\n', '\n', '\r'),
  titled: fc.boolean(),
  quoted: fc.boolean(),
  blankRows: fc.boolean(),
});

function render({ rows, marks: [separator, mark], fsr, encoding, end, titled, quoted, blankRows }) {
  const number = (value) => String(value).replace('.', mark);
  const line = (...cells) => cells.map((text) => (quoted && text ? `"${text}"` : text)).join(separator);
  const unit = fsr ? '(N)' : '(NB)';
  return ENCODINGS[encoding](
    [
      ...(titled ? [line('Start Time', '3. März 2026 14:05'), ''] : []),
      line('Time(s)', `Zange ä ${unit}`, `B ${unit}`, fsr ? `(Selected Full Scale Range: ${number(fsr)}N)` : ''),
      ...rows.flatMap((row, i) => [
        line(
          number(i / 8),
          ...row.map((counts) => (counts === null ? 'null' : number(fsr ? (counts * fsr) / 512 : counts))),
          '',
        ),
        ...(blankRows && i % 3 === 0 ? [separator.repeat(3)] : []),
      ]),
      '',
    ].join(end),
  );
}

describe('readRecording', () => {
  it('reads every sample, however the file was saved', () => {
    check(
      fc.property(file, (given) => {
        const { fsr, channels } = readRecording(render(given));
        assert.equal(fsr, given.fsr);
        assert.deepEqual(
          channels,
          ['Zange ä', 'B'].map((name, column) => ({
            name,
            samples: given.rows.flatMap((row, i) => (row[column] === null ? [] : { time: i / 8, counts: row[column] })),
          })),
        );
      }),
      500,
    );
  });

  it('reads the rows from before the FSR was chosen as counts, and says so', () => {
    const recording = read(
      'Time(s);S (N);(Selected Full Scale Range: 1N)',
      '0;-3;',
      '4,5;2;',
      '0;0,00390625;',
      '0,5;0,087890625;',
    );
    assert.deepEqual(recording.channels[0].samples, [
      { time: 0, counts: -3 },
      { time: 4.5, counts: 2 },
      { time: 4.5, counts: 2 },
      { time: 5, counts: 45 },
    ]);
    assert.match(recording.warnings.join(), /Lines 2 to 3 .* read as counts/);
  });

  it("reads older versions of the vendor's app as counts", () => {
    const samples = [
      { time: 0, counts: -2 },
      { time: 0.5, counts: 300 },
    ];
    for (const [name, ...lines] of [
      ['Value', 'Time (s),Value (0 = 0 PSI 511 = Full Scale Range)', '0,-2', '0.5,300'],
      ['Value', 'Time (s),Value (0 = 0 PSI  512 = Full Scale Range)', '0,-2', '0.5,300'],
      ['COM3', 'Time(s),COM3 (PSI),NB (0 = 0 PSI;  511 = Full Scale Range)', '0,-2,', '0.5,300,'],
      ['COM3', 'Time(s);COM3 (PSI);NB (0 = 0 PSI;  511 = Full Scale Range)', '0;-2;', '0,5;300;'],
    ])
      assert.deepEqual(read(...lines), { warnings: [], channels: [{ name, samples }] });
  });

  it('warns of what it had to choose, by line', () => {
    const header = 'Time(s),S (N),(Selected Full Scale Range: 10N)';
    assert.match(read(header, '0,0.02,', '1,0.04,').warnings[0], /^Line 2: .*rounded/);
    assert.match(read(header, '0,5,', '1,10,').warnings[0], /^Lines 2 to 3 .*counts or newtons/);
    assert.match(readRecording('Time(s),S (NB),\n0,100,\n1,10').warnings[0], /^Line 3 is cut short/);
  });

  const refusals = [
    [/^Line 3: "oops" is not a number/, 'Time(s),S (NB),', '0,1,', '1,oops,'],
    [/^Line 3: "#VALUE!" is not a number/, 'Time(s),S (NB),', '# 2 missed', '#VALUE!,1,'],
    [/^Line 2 has more values/, 'Time(s),S (NB),', '0,5,12,'],
    [/^Line 3: .*decimal mark/, 'Time(s);S (NB);', '0,5;1;', '1.250;1;'],
    [/^Line 1: .*range is not given/, 'Time(s),S (N),', '0,0.5,'],
    [/^Line 2: .*a sensor gives -255 to 1792/, 'Time(s),S (NB),', '0,5000,'],
    [/^Line 1: no column says what it holds/, 'Time(s),S (PSI),', '0,14,'],
    [/no header/, '0,1,', '1,2,'],
    [/^Line 1 is longer/, 'x'.repeat(70_000)],
  ];
  for (const [message, ...lines] of refusals) {
    it(`refuses a file with ${message}`, () => assert.throws(() => read(...lines), { code: 'INVALID_INPUT', message }));
  }

  it('refuses a file above its limit without reading it', () => {
    assert.throws(() => readRecording(new Uint8Array(513 * 2 ** 20)), /the limit is 512/);
  });

  it('gives sound samples or its own error, whatever is done to a file', () => {
    const edit = fc.tuple(
      fc.nat(),
      fc.nat(8),
      fc.oneof(
        fc.uint8Array({ maxLength: 4 }),
        fc.constantFrom('"', ';', ',', '\n', '-', 'e999', 'null', '0\n0').map(Buffer.from),
      ),
    );
    check(
      fc.property(file, fc.array(edit, { minLength: 1, maxLength: 5 }), (given, edits) => {
        const bytes = edits.reduce(
          (old, [at, cut, add]) =>
            Buffer.concat([old.subarray(0, at % (old.length + 1)), add, old.subarray((at % (old.length + 1)) + cut)]),
          render(given),
        );
        let channels;
        try {
          ({ channels } = readRecording(bytes));
        } catch (error) {
          return assert.ok(error instanceof SingleTactError, error.stack);
        }
        for (const { samples } of channels) {
          assert.ok(
            samples.every(
              ({ time, counts }, i) =>
                Number.isFinite(time) &&
                time >= (samples[i - 1] ?? samples[0]).time &&
                counts >= -255 &&
                counts <= 1792,
            ),
          );
        }
      }),
      3000,
    );
  });
});

describe('saved CSV', () => {
  it('reads back in counts or newtons, whatever the sensors are called', () => {
    const channel = fc.record({
      name: fc.string({ unit: 'grapheme' }),
      counts: fc.array(fc.integer({ min: -255, max: 1792 }), { minLength: 1 }),
    });
    check(
      fc.property(
        fc.array(channel, { minLength: 1, maxLength: 4 }),
        fc.constantFrom(undefined, 1, 4.5, 512),
        (channels, fsr) => {
          const csv = formatRecording(
            channels.map(({ name, counts }) => ({
              name,
              samples: counts.map((value, i) => ({ timestamp: 1e12 + 7 * i, counts: value })),
            })),
            fsr,
          );
          assert.deepEqual(
            countsOf(readRecording(csv)),
            channels.map(({ counts }) => counts),
          );
        },
      ),
    );
  });

  it('keeps a name that looks like a formula as text', () => {
    assert.match(formatRecording([{ name: '=SUM("A1")', samples: [] }]), /,"'=SUM\(""A1""\) \(NB\)",/);
  });

  it("takes the FSR from the legend, not from a sensor's name", () => {
    const csv = formatRecording([{ name: 'Full Scale Range: 100N', samples: [{ timestamp: 0, counts: 51 }] }], 10);
    assert.deepEqual(countsOf(readRecording(csv)), [[51]]);
  });
});
