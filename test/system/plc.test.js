const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const path = require('node:path');
const readline = require('node:readline');
const { tap } = require('../support/examples');
const { Inbox } = require('../support/inbox');
const { modbusStation } = require('../support/modbus');
const { NodeRed } = require('../support/node-red');
const { startRig } = require('../support/rig');

describe('the example PLC over Modbus, run by pymodbus', () => {
  let rig, red, plc, said, station, flows;

  before(async () => {
    rig = await startRig('serial', [{ load: 'idle' }], { bridge: { firmware: 'model' } });
    station = await modbusStation({ 'plc-bus': rig.bus });
    flows = tap(station.flows, 'plc-store', 'plc-in');
    red = await NodeRed.start({ userDir: station.userDir });
    await red.deploy(flows);
    // Debian's packages are for its own Python, which another may hide.
    plc = spawn('/usr/bin/python3', [path.join(__dirname, '../support/plc.py'), station.port], { stdio: 'pipe' });
    let errors = '';
    plc.stderr.on('data', (text) => (errors += text));
    said = new Inbox(() => errors.slice(-2000) + red.log.slice(-2000));
    readline.createInterface(plc.stdout).on('line', (line) => said.push(JSON.parse(line)));
  });

  after(async () => {
    plc?.kill();
    await red?.stop();
    await rig?.stop();
  });

  /** Resolves when the whole press has reached Node-RED. */
  async function press(newtons) {
    const frames = red.inbox('plc-in-tap').take(100);
    await rig.run(({ boards: [board] }, counts) => {
      let start;
      board.load = (_seconds, frame) => {
        const share = (frame - (start ??= frame)) / 60;
        return share < 1 ? Math.min(counts, 1.2 * counts * Math.sin(Math.PI * share)) : 0;
      };
    }, newtons * 51.2);
    await frames;
    await red.inbox('plc-in-tap').take(10, ({ payload }) => payload < 5);
  }

  function tell(order) {
    const answer = said.next();
    plc.stdin.write(`${JSON.stringify(order)}\n`);
    return answer;
  }

  /** `machine` is what happens while the cycle is open. */
  async function make(name, recipe, machine) {
    assert.deepEqual(await tell({ name, recipe }), { press: name });
    await machine();
    const { sorted, reason, peak } = await tell('pressed');
    return [sorted, reason, peak === undefined ? undefined : Math.round(peak)];
  }

  it('chooses recipes, names parts, and sorts them', async () => {
    assert.deepEqual(await make('H-1', 1, () => press(6)), ['released', 1, 6]);
    assert.deepEqual(await make('H-2', 1, () => press(4)), ['rejected', 10, 4]);
    assert.deepEqual(await make('C 007', 2, () => press(4)), ['released', 1, 4]);
    assert.deepEqual(await make('C 008', 2, () => press(4).then(() => press(9))), ['rejected', 11, 9]);
    assert.deepEqual(await make('C 009', 2, () => red.inbox('plc-in-tap').take(50)), ['rejected', 10, 0]);
    assert.deepEqual(
      red.inbox('plc-store-tap').all.map(({ payload }) => [payload.part, payload.recipe, payload.verdict]),
      [
        ['H-1', 'Housing', 'ok'],
        ['H-2', 'Housing', 'nok'],
        ['C 007', 'Clip', 'ok'],
        ['C 008', 'Clip', 'nok'],
        ['C 009', 'Clip', 'nok'],
      ],
    );
    assert.deepEqual(red.inbox('plc-errors').all, []);
  });

  it('is never ready under a recipe number that nobody has', async () => {
    const refusal = red.inbox('plc-errors').next();
    assert.deepEqual(await tell({ name: 'X-1', recipe: 99, patience: 3 }), { sorted: 'never ready', recipe: 0 });
    assert.match((await refusal).error.message, /99/);
    assert.deepEqual(await make('H-3', 1, () => press(6)), ['released', 1, 6]);
  });

  it('rejects the part that a deploy or a kill falls into, and goes on', async () => {
    const edited = flows.map((node) => (node.id === 'plc-monitor' ? { ...node, name: 'edited' } : node));
    assert.equal((await make('H-4', 1, () => press(6).then(() => red.post(edited, 'nodes'))))[0], 'rejected');
    assert.deepEqual(await make('H-5', 1, () => press(6)), ['released', 1, 6]);

    async function pressAndKill() {
      await press(6);
      await red.stop('SIGKILL');
      red = await NodeRed.start({ userDir: station.userDir });
    }
    assert.equal((await make('H-6', 1, pressAndKill))[0], 'rejected');
    assert.deepEqual(await make('H-7', 1, () => press(6)), ['released', 1, 6]);
  });
});
