const assert = require('node:assert/strict');
const { Board, halfSine } = require('../support/line');
const { fromPalette } = require('../support/defaults');
const { flow } = require('../support/node-red');
const { useNodeRed } = require('../support/suite');

describe('cycles and their commands in Node-RED', () => {
  const suite = useNodeRed();
  let board;

  const send = (...frames) => suite.red.send('convert', { topic: 'a', payload: frames.flat() });
  const command = (msg) => suite.red.send('commands', msg);
  const health = (match) =>
    suite.red
      .inbox('told')
      .next(({ payload }) => match(payload))
      .then(({ payload }) => payload);
  const results = (msg) => suite.ask('asked', msg).then(({ payload }) => payload);

  /** `deploy` deletes what was there first, and `post` keeps it. */
  async function start(monitor, convert, how = 'deploy') {
    board = new Board();
    await suite.red[how](
      flow(
        undefined,
        { id: 'commands', type: 'change', rules: [], to: ['convert', 'monitor'] },
        fromPalette('convert', { fsr: 10, to: 'monitor', ...convert }),
        fromPalette('monitor', { trigger: 1, low: 5, high: 7, timeout: 0, to: 'results', ...monitor }),
        { id: 'station', type: 'singletact-station', name: 'cycles' },
        { id: 'results', type: 'singletact-results', station: 'station', to: ['out', 'health'] },
        { id: 'asked', type: 'singletact-results', station: 'station', to: 'answers' },
        { id: 'health', type: 'singletact-health', to: 'told' },
      ),
      'full',
    );
    await send(board.frames(1000, 0));
  }

  async function press(peak) {
    const result = suite.red.inbox('out').next();
    await send(board.frames(700, halfSine(peak)), board.frames(1000, 0));
    return (await result).payload;
  }

  it('stays locked across a deploy, records who lifted the lock, and counts the second try', async () => {
    await start({ lockOnFailure: true });
    await command({ part: 'A' });
    assert.equal((await press(9)).verdict, 'nok');
    await start({ lockOnFailure: true, high: 7.5 }, {}, 'post');
    const { ready, lamp } = await health(({ locked }) => locked);
    assert.deepEqual([ready, lamp, (await press(6)).reason], [false, 'not ready', 'locked']);
    await command({ acknowledge: true, part: 'A', by: 'shift lead' });
    const { verdict, attempt, previous } = await press(6);
    assert.deepEqual([verdict, attempt, previous], ['ok', 2, 'nok']);
    const [lifted, limits] = await results({ action: 'events' });
    assert.deepEqual([lifted.what, lifted.by, limits.from.high, limits.to.high], ['acknowledge', 'shift lead', 7, 7.5]);
  });

  it('takes the green off at a new shift, and shows none in set-up', async () => {
    await start();
    await press(6);
    await health(({ lamp }) => lamp === 'ok');
    await results({ action: 'reset' });
    await health(({ lamp }) => lamp === 'waiting');
    await command({ setup: true });
    assert.equal((await press(6)).setup, true);
    const { ready, lamp } = await health(({ setup }) => setup);
    assert.deepEqual([ready, lamp], [true, 'setup']);
  });

  it('says that it judges smoothed values', async () => {
    await start({}, { smoothing: 'median', window: 9 });
    await suite.status('monitor', ({ text }) => /smoothed/.test(text));
    assert.equal((await health(({ problems }) => problems.some(({ code }) => code === 'smoothed'))).ready, true);
  });

  it('answers a tare once it is found or refused', async () => {
    await start();
    for (const [force, code] of [
      [6, 'SENSOR_LOADED'],
      [0, null],
    ]) {
      const answer = suite.red.run(({ RED }) => {
        const { cache } = process.mainModule.require('node:module').createRequire(process.cwd() + '/');
        const { ask } = cache[Object.keys(cache).find((file) => file.endsWith('nodes/shared/commands.js'))].exports;
        return ask({ tare: true }, (msg) => ['convert', 'monitor'].forEach((id) => RED.nodes.getNode(id).receive(msg)));
      });
      await send(board.frames(600, force));
      assert.equal((await answer).code, code);
    }
  });

  it('judges a cycle by signal', async () => {
    await start({ cycleBy: 'signal' });
    await command({ cycle: 'start' });
    await send(board.frames(500, 0));
    await health(({ judging }) => judging[0].state === 'armed');
    await command({ cycle: 'stop' });
    assert.equal((await suite.red.inbox('out').find()).payload.reason, 'peak too low');
  });
});
