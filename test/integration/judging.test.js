const assert = require('node:assert/strict');
const { Board, halfSine, SAFE } = require('../support/line');
const { flow } = require('../support/node-red');
const { useNodeRed } = require('../support/suite');

const RECIPES = [
  { name: 'Light', low: 2, high: 4 },
  { name: 'Heavy', low: 8, high: 9.5 },
];

describe('convert and monitor in Node-RED', () => {
  const suite = useNodeRed();
  let board;

  const nodes = ({ convert, monitor } = {}) => [
    { id: 'commands', type: 'change', rules: [], to: ['convert', 'monitor'] },
    { id: 'convert', type: 'singletact-convert', fsr: 10, to: 'monitor', ...SAFE.convert, ...convert },
    {
      id: 'monitor',
      type: 'singletact-monitor',
      mode: 'cycle',
      trigger: 1,
      low: 5,
      high: 7,
      timeout: 0,
      recipes: RECIPES,
      to: 'out',
      ...SAFE.monitor,
      ...monitor,
    },
    { id: 'health', type: 'singletact-health', to: 'told' },
  ];
  const send = (...frames) => suite.red.send('convert', { topic: 'a', payload: frames.flat() });
  const command = (msg) => suite.red.send('commands', msg);
  const problem = (code) =>
    suite.red.inbox('told').next(({ payload }) => payload.problems.some((each) => each.code === code));

  async function start(changes) {
    board = new Board();
    await suite.red.deploy(flow(undefined, ...nodes(changes)));
    await send(board.frames(1000, 0));
  }

  async function press(peak) {
    const result = suite.red.inbox('out').next(({ payload }) => payload.reason !== 'no press');
    await send(board.frames(500, 0), board.frames(700, halfSine(peak)), board.frames(1000, 0));
    return (await result).payload;
  }

  it('judges by a recipe, names the part, and keeps the recipe across a deploy', async () => {
    await start();
    await command({ recipe: ' light', part: 'A-1' });
    const first = await press(3);
    assert.deepEqual([first.verdict, first.recipe, first.part, first.limits.high], ['ok', 'Light', 'A-1', 4]);
    await suite.red.post(flow(undefined, ...nodes()), 'full');
    const second = await press(6);
    assert.deepEqual([second.reason, second.recipe, second.part], ['peak too high', 'Light', undefined]);
    assert.deepEqual(suite.codes, []);
  });

  it('gives a part that waits during a deploy its one verdict', async () => {
    await start();
    await command({ part: 'A-2' });
    await suite.red.post(flow(undefined, ...nodes()), 'full');
    await suite.red.inbox('out').find();
    await press(6);
    assert.deepEqual(
      suite.red.inbox('out').all.map(({ payload }) => [payload.reason, payload.part]),
      [
        ['no press', 'A-2'],
        ['within limits', undefined],
      ],
    );
  });

  const botched = {
    'that it does not have': { recipe: 'Medium' },
    'in the wrong case': { Recipe: 'Heavy', part: 'A-3' },
    'that is also the payload': { recipe: 'Heavy', payload: 'Heavy', topic: 'plant/recipe' },
    'whose number is also the payload': { recipe: 6, payload: 6 },
  };
  for (const [name, msg] of Object.entries(botched)) {
    it(`passes nothing after a recipe ${name}, until a good one comes`, async () => {
      await start();
      await suite.red.send('monitor', msg);
      await suite.error('INVALID_INPUT');
      assert.equal((await press(6)).reason, 'no recipe');
      assert.equal((await problem('no recipe')).payload.ready, false);
      await command({ recipe: null });
      assert.equal((await press(6)).verdict, 'ok');
    });
  }

  it('warns of a recipe or a tare for a topic that sends nothing', async () => {
    await start();
    await command({ recipe: 'Heavy', tare: true, topic: 'plant/recipe' });
    assert.equal((await problem('stray recipe')).payload.ready, false);
    assert.match(suite.red.log, /A tare came for the topic .plant\/recipe./);
  });

  it('takes a stray number for no second sensor', async () => {
    await start({ monitor: { timeout: 100 } });
    await suite.red.send('monitor', { topic: 'dropdown', payload: 0 });
    await suite.red
      .inbox('told')
      .next(
        ({ payload }) =>
          payload.judging.length === 1 && payload.problems.some(({ code }) => code === 'readings stopped'),
      );
    await command({ part: 'A-4' });
    await command({ part: 'A-5' });
    await press(6);
    assert.equal(suite.red.inbox('out').all.filter(({ payload }) => payload.part === 'A-4').length, 1);
  });

  it('forgets a sensor that a partial deploy has taken away', async () => {
    const flows = (topic) =>
      flow({}, { id: 'in', type: 'singletact-in', topic, to: 'convert' }, ...nodes({ monitor: { timeout: 1000 } }));
    const judges =
      (topic) =>
      ({ payload }) =>
        payload.ready && payload.judging.map((each) => each.topic).join() === topic;
    await suite.red.deploy(flows('old'));
    await suite.red.inbox('told').find(judges('old'));
    await suite.red.post(flows('new'), 'nodes');
    await suite.red.inbox('told').find(judges('new'));
    await command({ part: 'A-6' });
    assert.equal((await suite.red.inbox('out').find(({ payload }) => payload.part === 'A-6')).topic, 'new');
  });

  it('refuses a tare under load to whoever asked, and keeps the zero', async () => {
    await start();
    await command({ tare: true, asker: 'panel' });
    await send(board.frames(600, 6));
    const { error, asker } = await suite.red.inbox('errors').find();
    assert.deepEqual([error.code, asker], ['SENSOR_LOADED', 'panel']);
    await send(board.frames(1000, 0));
    assert.equal(Math.round((await press(6)).peak), 6);
  });

  it('refuses a tare in the wrong case, and a command that reaches no node for it', async () => {
    await start();
    await assert.rejects(suite.ask('convert', { tare: true, allowloaded: true }), /Spell it msg.allowLoaded/);
    await assert.rejects(suite.ask('convert', { recipe: 'Heavy' }), /reached none/);
    await assert.rejects(suite.ask('monitor', { tare: true }), /reached none/);
  });

  it('says that the zero is off, or that the force never came off, while no press comes', async () => {
    await start();
    await send(board.frames(4000, -2));
    await suite.status('monitor', ({ state }) => state === 'zero off');
    assert.equal((await problem('zero off')).payload.ready, false);
    await send(board.frames(12_000, 4.3));
    await suite.status('monitor', ({ text }) => text === 'never came off');
    assert.match(suite.red.log, /The zero is off: a rests at -2 N[^]*The force never came off: a stays at 4.3 N/);
  });

  it('says that nothing is checked without limits', async () => {
    await start({ monitor: { low: '', high: '' } });
    assert.equal((await press(9)).verdict, 'ok');
    await suite.status('monitor', ({ text, state }) => text === 'nothing is checked' && state === 'ok');
  });

  it('sees every frame behind an in node that is left at its defaults', async () => {
    await suite.red.deploy(
      flow({}, { id: 'in', type: 'singletact-in', to: 'convert' }, ...nodes({ monitor: { maxMissed: 1000 } })),
    );
    const { payload, span } = await suite.red.inbox('out').find(({ payload }) => payload.verdict === 'ok');
    assert.ok(payload.frames > payload.duration / 30, JSON.stringify(payload));
    assert.equal(span, undefined);
  });
});
