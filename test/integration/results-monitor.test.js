const assert = require('node:assert/strict');
const { startBroker } = require('../../scripts/station/broker');
const { reservePort } = require('../support/ports');
const { subscribe } = require('../support/mqtt');
const { flow } = require('../support/node-red');
const { FAULTS, Presser } = require('../support/presses');
const { newStation } = require('../support/results');
const { useNodeRed } = require('../support/suite');

const RECIPE = {
  name: "Ø 12 'cap'",
  low: 4,
  high: 8,
  minDuration: 100,
  maxDuration: 5000,
  zeroTolerance: 0.3,
  windows: [{ from: 250, to: 350, low: 2 }],
};

function cellsOf(line) {
  return [...line.matchAll(/(?:^|,)(?:"((?:[^"]|"")*)"|([^,]*))/g)].map(
    ([, quoted, plain]) => quoted?.replaceAll('""', '"') ?? plain,
  );
}

describe("a real monitor's results", () => {
  const suite = useNodeRed();
  const ask = async (action, payload) => (await suite.ask('finder', { action, payload })).payload;
  let broker, client, flows;

  before(async () => {
    const port = await reservePort();
    broker = await startBroker(port);
    client = await subscribe(port);
    flows = [
      newStation().station,
      ...flow(
        undefined,
        {
          id: 'monitor',
          type: 'singletact-monitor',
          mode: 'cycle',
          trigger: 1,
          timeout: 0,
          curve: true,
          recipes: [RECIPE],
          to: ['results', 'judged'],
        },
        { id: 'results', type: 'singletact-results', station: 'station', to: 'mqtt' },
        { id: 'finder', type: 'singletact-results', station: 'station', to: 'answers' },
        { id: 'mqtt', type: 'singletact-mqtt', station: 'station', url: `mqtt://127.0.0.1:${port}` },
      ),
    ];
  });

  after(async () => {
    await client.close();
    await broker.stop();
  });

  it('are stored, exported and published whole', async () => {
    const presser = new Presser({ shape: 'half sine', length: 700, rate: 140, seed: 1 });
    const command = (fields) => suite.red.send('monitor', { topic: 'left', ...fields });
    const press = (fault) => command({ payload: presser.press(fault).map((frame) => ({ ...frame, address: 8 })) });
    await suite.red.deploy(flows);
    await command({ recipe: RECIPE.name, teach: { presses: 3 } });
    for (let i = 0; i < 3; i++) await press();
    await command({ part: 'A,"1"' });
    await press(FAULTS.notch);
    await client.inbox.find(({ payload }) => payload.id === 4);
    // After a deploy the monitor has had no reading, so it does not know the address.
    await suite.red.post(flows, 'full');
    for (const part of ['007', '008']) await command({ part });
    const judged = await suite.red
      .inbox('judged')
      .until((all) => all.length === 5 && all.map(({ payload }) => payload));
    assert.deepEqual(
      judged.slice(3).map(({ reason, part, envelope }) => [reason, part, envelope?.length > 50]),
      [
        ['outside envelope', 'A,"1"', true],
        ['no press', '007', false],
      ],
    );

    for (const [i, result] of judged.entries()) {
      const numbers = { id: i + 1, total: i + 1 };
      const { payload } = await client.inbox.find(
        (message) => message.topic === '8/cycle' && message.payload.id === numbers.id,
      );
      const summary = Object.fromEntries(
        Object.entries(result).filter(([field]) => field !== 'curve' && field !== 'envelope'),
      );
      assert.deepEqual(payload, { ...summary, ...numbers, address: 8 });
      assert.deepEqual(await ask('get', numbers.id), { ...result, ...numbers, topic: 'left' });
    }

    const [header, ...lines] = (await ask('export', { recipe: RECIPE.name })).trim().split('\r\n').map(cellsOf);
    const taught = (await ask('export', { recipe: RECIPE.name, setup: true })).trim().split('\r\n').slice(1);
    assert.deepEqual([lines.length, taught.length], [2, 3]);
    const [notched, unpressed] = lines.map((cells) => Object.fromEntries(header.map((name, i) => [name, cells[i]])));
    const {
      limits: { windows, ...limits },
      violation,
      peak,
      rest,
      part,
      recipe,
    } = judged[3];
    const expected = {
      ...limits,
      windows: JSON.stringify(windows),
      violationTime: violation.time,
      violationValue: violation.value,
      peak,
      rest,
      part,
      recipe,
    };
    for (const [name, value] of Object.entries(expected)) assert.equal(notched[name], String(value), name);
    assert.deepEqual(
      [unpressed.reason, unpressed.peak, unpressed.rest, unpressed.part, suite.codes],
      ['no press', '', '', '007', []],
    );
  });
});
