const assert = require('node:assert/strict');
const { LampWatch } = require('../../dist/src/judging/cycle/lamps');

/** A sensor as its monitor reports it. With a `verdict`, its state shows that of the press that began at `lastStart`. */
const sensor = (address, { verdict, ...standing } = {}) => ({
  topic: `singletact/${address}`,
  address,
  state: verdict ? 'judged' : 'waiting',
  lamp: verdict ?? 'waiting',
  shown: verdict && standing.lastStart,
  setup: false,
  locked: false,
  ...standing,
});
const judged = (address, verdict, lastStart) => sensor(address, { verdict, lastStart });
const REST = { setup: false, locked: false, state: 'judged' };

describe('the lamps', () => {
  let watch;
  const add = (address, verdict, start, more) =>
    watch.add(`singletact/${address}`, { verdict, start, address, duration: 500, ...more });
  const lit = (...judging) => watch.look(true, judging).lamps.map(({ lamp }) => lamp);
  beforeEach(() => (watch = new LampWatch()));

  it('show the verdict of the latest press, without its curve', () => {
    assert.deepEqual(lit(sensor(8)), ['waiting']);
    add(8, 'ok', 1000, { part: 'A', curve: [], envelope: [] });
    assert.deepEqual(watch.look(true, [judged(8, 'ok', 1000)]), {
      lamp: 'ok',
      lamps: [
        {
          topic: 'singletact/8',
          address: 8,
          lamp: 'ok',
          ...REST,
          result: { verdict: 'ok', start: 1000, address: 8, duration: 500, part: 'A' },
        },
      ],
    });
  });

  it('go dark with a new press, and stay so while its result is on its way', () => {
    add(8, 'ok', 1000);
    assert.deepEqual(lit(sensor(8, { lastStart: 2000, lamp: 'pressing' })), ['pressing']);
    assert.deepEqual(lit(judged(8, 'nok', 2000)), ['waiting']);
    add(8, 'nok', 2000);
    assert.deepEqual(lit(judged(8, 'nok', 2000)), ['nok']);
  });

  it('take no late result for that of a later press', () => {
    add(8, 'ok', 1000);
    assert.deepEqual(lit(judged(8, 'ok', 2000)), ['waiting']);
  });

  for (const [what, interrupt] of Object.entries({
    'a part has waited': () => assert.deepEqual(lit(sensor(8, { lastStart: 1000, part: 'B' })), ['waiting']),
    'a part has come for all sensors': () => watch.partCame(''),
    'a part has come for this sensor': () => watch.partCame('singletact/8'),
    'the station has not been ready': () =>
      assert.deepEqual(watch.look(false, [judged(8, 'ok', 1000)]), {
        lamp: 'not ready',
        lamps: [{ topic: 'singletact/8', address: 8, lamp: 'not ready', ...REST }],
      }),
  })) {
    it(`never bring an OK back once ${what}`, () => {
      add(8, 'ok', 1000);
      interrupt();
      assert.deepEqual(lit(judged(8, 'ok', 1000)), ['waiting']);
    });
  }

  it('show a part that got no press, until the next press', () => {
    add(8, 'ok', 1000);
    add(8, 'unknown', 1800, { reason: 'no press' });
    assert.deepEqual(lit(sensor(8, { lastStart: 1000, verdict: 'unknown', shown: 1800 })), ['unknown']);
    add(8, 'ok', 3000);
    assert.deepEqual(lit(judged(8, 'ok', 3000)), ['ok']);
  });

  it("keep one sensor's NOK in sight beside the next one's OK, and are all OK only when each is", () => {
    const judging = [judged(8, 'nok', 1000), judged(9, 'ok', 2000)];
    add(9, 'ok', 2000);
    assert.equal(watch.look(true, judging).lamp, 'waiting');
    add(8, 'nok', 1000);
    watch.partCame('singletact/10');
    assert.deepEqual([watch.look(true, judging).lamp, ...lit(...judging)], ['nok', 'nok', 'ok']);
  });

  it('keep their places, whichever sensor spoke first, and name the part that waits', () => {
    const { lamps } = watch.look(true, [sensor(11), sensor(9, { part: 'A' }), { topic: 'sum' }]);
    assert.deepEqual(
      lamps.map(({ topic, part }) => [topic, part]),
      [
        ['sum', undefined],
        ['singletact/9', 'A'],
        ['singletact/11', undefined],
      ],
    );
  });

  it('wait for every monitor of a press, and show the worst', () => {
    const judging = [judged(8, 'ok', 1000), judged(8, 'ok', 1000)];
    add(8, 'ok', 1000);
    assert.deepEqual(lit(...judging), ['waiting', 'waiting']);
    add(8, 'nok', 1000);
    assert.deepEqual(lit(...judging), ['nok', 'nok']);
  });

  it("clear a member's verdict when its plate is pressed again without it", () => {
    const sums = [{ topic: 'sum', members: [{ topic: 'singletact/8' }] }];
    const lampWith = (sum) => watch.look(true, [judged(8, 'ok', 1000), { topic: 'sum', ...sum }], sums).lamps[1].lamp;
    add(8, 'ok', 1000);
    assert.deepEqual(
      [lampWith({ lastStart: 900 }), lampWith({ lastStart: 1200 }), lampWith({ lastStart: 4000 })],
      ['ok', 'ok', 'waiting'],
    );
  });

  it('show a verdict that the flow has made worse, and none that it has made better', () => {
    add(8, 'nok', 1000);
    add(9, 'ok', 1000);
    assert.deepEqual(lit(judged(8, 'ok', 1000), judged(9, 'nok', 1000)), ['nok', 'nok']);
  });

  it('refuse what is no result', () => {
    for (const payload of [5, [], { verdict: 'fine', start: 1 }, { verdict: 'ok' }])
      assert.throws(() => watch.add('', payload), { code: 'INVALID_INPUT' });
  });
});
