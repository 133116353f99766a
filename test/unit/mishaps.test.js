/** The smallest case of each kind of fault that whole shifts have shown. */
const assert = require('node:assert/strict');
const FakeTimers = require('@sinonjs/fake-timers');
const { halfSine } = require('../support/line');
const { LiveLine } = require('../support/live-line');

describe('a monitor with two mishaps at once', () => {
  let clock;
  beforeEach(() => (clock = FakeTimers.install({ now: 2e12, toFake: ['Date', 'performance'] })));
  afterEach(() => clock.uninstall());

  const rested = (options) => new LiveLine(clock, options).run(1000);

  function stalled(line, meanwhile) {
    Object.assign(line, { backlog: [], isTicking: false });
    meanwhile();
    line.isTicking = true;
    return line.catchUp();
  }

  it('gives no part a press that was held up until after its scan', () => {
    const line = rested();
    line.backlog = [];
    line.press(6).run(1500).command({ part: 'B' }).catchUp().run(700).command({ part: 'C' }).press(6);
    assert.deepEqual(line.told(), ['B no press', 'C ok']);
  });

  it('gives up a part whose press the sensor could not feel', () => {
    const line = rested().command({ part: 'A' }).run(800, -10).run(1500).press(6);
    assert.deepEqual(line.told(), ['A no press', 'ok']);
  });

  it('doubts a scan that waited in a stall in which a press ended', () => {
    const line = rested().hit(6);
    stalled(line, () => line.run(900))
      .command({ part: 'A' })
      .run(300)
      .press(6);
    assert.deepEqual(line.told(), ['ok', 'A part late', 'ok']);
  });

  it('doubts a cycle whose stop waited in a stall in which the next part was pressed', () => {
    const line = rested({ cycleBy: 'signal' }).command({ part: 'A', cycle: 'start' }).hit(3);
    stalled(line, () => line.run(500).press(6))
      .command({ cycle: 'stop' })
      .run(500);
    assert.deepEqual(line.told(), ['A cycle aborted']);
  });

  for (const cycleBy of ['force', 'signal']) {
    it(`passes no press in which the zero moved, by ${cycleBy}`, () => {
      for (const [peak, shift] of [
        [4.35, 0.7],
        [7.65, -0.7],
      ]) {
        const line = rested({ cycleBy });
        const signal = (cycle) => (cycleBy === 'signal' ? line.command({ cycle }) : line);
        signal('start')
          .hit((share) => halfSine(peak)(share) + (share > 0.3 ? shift : 0))
          .run(20, shift);
        signal('stop').run(3500, shift);
        assert.deepEqual(line.told(), ['zero off']);
      }
    });
  }

  it('takes two parts for two hits while a moved zero keeps the force on, and gives up the second', () => {
    const line = rested().command({ part: 'A' });
    line
      .hit(halfSine(5, 1.1))
      .run(500, 1.1)
      .command({ part: 'B' })
      .run(100, 1.1)
      .hit(halfSine(5, 1.1))
      .run(1000)
      .press(6);
    assert.deepEqual(line.told(), ['A double hit', 'B no press', 'ok']);
  });

  it('gives up a part that was scanned during the second of two hits', () => {
    const line = rested().command({ part: 'A' }).hit(6).run(150).run(100, 6).command({ part: 'B' });
    line.hit(halfSine(1, 5)).run(1000).press(6);
    assert.deepEqual(line.told(), ['A double hit', 'B no press', 'ok']);
  });

  it('passes no cycle that is stopped while its force still rises', () => {
    const line = rested({ cycleBy: 'signal' }).command({ part: 'A', cycle: 'start' });
    line.hit((share) => 6 * share, 300).command({ cycle: 'stop' });
    line.hit((share) => 6 + 3 * share, 150).run(700);
    assert.deepEqual(line.told(), ['A cycle aborted']);
  });

  it('gives no waiting part a press that comes out of a gap', () => {
    const line = rested().command({ part: 'A' }).run(1400, null).run(200, 6).run(700);
    assert.deepEqual(line.told(), ['A no press', 'frames missed']);
  });

  it('gives no part a press from before its scan in the first readings after a start', () => {
    const line = new LiveLine(clock);
    line.backlog = [];
    line.run(600).press(6).command({ part: 'B' }).catchUp().run(100);
    assert.deepEqual(line.told(), ['B no press', 'ok']);
  });

  it('gives no part the next press when a moved zero has crept past the trigger', () => {
    const line = rested().run(2000, 0.85).command({ part: 'A' }).run(900, 1.1).command({ part: 'B' });
    line.hit(halfSine(5, 1.1)).run(4000);
    assert.deepEqual(line.told(), ['A zero off', 'B part late']);
    assert.equal(line.standing.part, undefined);
  });

  it('takes no later press for the return of a zero that has sunk', () => {
    const line = rested().hit(6).run(800, -3).run(400, 0).run(800, -3);
    assert.deepEqual(line.told(), ['zero off']);
  });

  it('gives one verdict to a part that is scanned twice under a force that has had its own', () => {
    const line = rested({ maxDuration: 1000 }).command({ part: 'A' }).run(1500, 6);
    line.command({ part: 'B' }).run(50, 6).command({ part: 'B' }).run(50, 6).run(1000);
    assert.deepEqual(line.told(), ['A too long', 'B part late']);
  });
});
