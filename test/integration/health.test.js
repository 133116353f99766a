const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { flow } = require('../support/node-red');
const { reservePort } = require('../support/ports');
const { scratch } = require('../support/scratch');
const { inNode, useNodeRed } = require('../support/suite');

const UNLOADED = 255;
const HEALTH = { id: 'health', type: 'singletact-health', to: 'healths' };
const RECIPES = [{ name: 'Light', low: 2, high: 3 }];

const codesOf = ({ problems }) => problems.map(({ node, code }) => `${node}: ${code}`);
const edited = (flows, id, changes) => flows.map((node) => (node.id === id ? { ...node, ...changes } : node));

function chain({ convert, monitor } = {}) {
  return [
    inNode({ mode: 'batch', to: 'convert' }),
    { id: 'convert', type: 'singletact-convert', fsr: 10, to: 'monitor', ...convert },
    {
      id: 'monitor',
      type: 'singletact-monitor',
      name: 'Press',
      mode: 'cycle',
      trigger: 1,
      low: 5,
      high: 7,
      zeroTolerance: 0.3,
      recipes: RECIPES,
      to: 'verdicts',
      ...monitor,
    },
  ];
}

describe('the health node', () => {
  const suite = useNodeRed();
  const next = async (match, probe = 'healths') =>
    (await suite.red.inbox(probe).next(({ payload }) => match(payload))).payload;
  const nextReady = (probe) => next(({ ready }) => ready, probe);
  const nextWith = (problem, probe) => next((health) => codesOf(health).includes(problem), probe);
  const nextWithout = (problem) => next((health) => health.ready && !codesOf(health).includes(problem));

  /** A station on one board at rest, once it is ready. */
  async function station(options) {
    const rig = await suite.rig('i2c', [{ raw: UNLOADED }]);
    const flows = flow(rig.bus, ...chain(options), HEALTH);
    await suite.red.deploy(flows);
    await nextReady();
    return {
      rig,
      flows,
      setCounts: (counts) => rig.run(({ boards: [board] }, raw) => void (board.raw = raw), UNLOADED + counts),
    };
  }

  async function tare() {
    const tared = suite.red
      .inbox('statuses')
      .next(({ status }) => status.source.id === 'convert' && status.state === 'tared');
    await suite.red.send('convert', { tare: true });
    await tared;
  }

  it('is ready only once readings reach the monitor, and keeps saying so', async () => {
    await suite.red.deploy(flow({ simLoad: 'idle' }, ...chain(), HEALTH));
    const {
      text,
      simulated,
      state,
      sensors,
      judging: [judging],
    } = await nextReady();
    assert.deepEqual(
      [text, simulated, state, sensors.map(({ address }) => address)],
      ['Ready', true, 'streaming', [4]],
    );
    assert.deepEqual(
      [judging.node, judging.recipes, judging.limits.low, judging.limits.high],
      ['monitor', ['Light'], 5, 7],
    );
    assert.deepEqual(
      suite.red.inbox('healths').all.filter(({ payload }) => payload.ready && payload.judging.length === 0),
      [],
    );
    await nextReady();
  });

  it('is not ready while the sensor rests off zero, until a tare', async () => {
    const { setCounts } = await station();
    await setCounts(30);
    const { ready, text, state, code } = await nextWith('monitor: zero off');
    assert.deepEqual([ready, state, code], [false, 'error', 'zero off']);
    assert.match(text, /^Press: The zero is off: singletact\/4 rests at 0.59 N/);
    await tare();
    await nextReady();
  });

  it('is not ready while the force does not come off', async () => {
    const { setCounts } = await station();
    await setCounts(220);
    assert.equal((await nextWith('monitor: still loaded')).ready, false);
    await setCounts(0);
    await nextReady();
  });

  it('is not ready after an unknown recipe, also across a deploy, until a known one is chosen', async () => {
    const { flows } = await station();
    await suite.red.send('monitor', { recipe: 'Heavy' });
    assert.equal((await nextWith('monitor: no recipe')).ready, false);
    await suite.red.post(flows, 'full');
    const afterDeploy = await next(({ judging, sensors }) => judging.length > 0 && sensors.length > 0);
    assert.deepEqual([afterDeploy.ready, codesOf(afterDeploy)[0]], [false, 'monitor: no recipe']);
    await suite.red.send('monitor', { recipe: 'Light' });
    const [{ recipe, limits }] = (await nextReady()).judging;
    assert.deepEqual([recipe, limits.low, limits.high], ['Light', 2, 3]);
  });

  it('follows a bad limit, a disabled monitor and a lost range through partial deploys', async () => {
    const { flows } = await station();
    const faults = [
      ['monitor', { low: 8 }, 'INVALID_CONFIG'],
      ['monitor', { d: true }, 'disabled'],
      ['convert', { fsr: '' }, 'INVALID_CONFIG'],
    ];
    for (const [id, changes, code] of faults) {
      await suite.red.deploy(edited(flows, id, changes), 'nodes');
      const health = await nextWith(`${id}: ${code}`);
      assert.deepEqual([health.ready, codesOf(health)[0], health.state], [false, `${id}: ${code}`, 'error']);
      await suite.red.deploy(flows, 'nodes');
      await nextReady();
    }
  });

  it('names a dead sensor before the silence that follows, and then the tare that its restart voided', async () => {
    const { rig } = await station();
    await tare();
    await rig.run(({ boards: [board] }) => board.powerOff());
    const dead = await next((health) =>
      ['in: SENSOR_ABSENT', 'monitor: readings stopped'].every((problem) => codesOf(health).includes(problem)),
    );
    assert.deepEqual([dead.ready, codesOf(dead)[0], dead.code], [false, 'in: SENSOR_ABSENT', 'SENSOR_ABSENT']);
    await rig.run(({ boards: [board] }) => board.powerOn());
    const back = await nextReady();
    assert.ok(codesOf(back).includes('convert: tare lost'));
    await tare();
    await nextWithout('convert: tare lost');
  });

  it('stays ready while a tare or a recipe cannot be saved, and says so once', async () => {
    const folder = path.join(suite.red.userDir, 'singletact/state');
    fs.rmSync(folder, { recursive: true, force: true });
    fs.mkdirSync(path.dirname(folder), { recursive: true });
    fs.writeFileSync(folder, '');
    try {
      await station();
      await suite.red.send('monitor', { recipe: 'Light' });
      await tare();
      const { problems } = await next((health) => health.ready && codesOf(health).includes('convert: STORAGE_FAILED'));
      assert.equal(problems.filter(({ code }) => code === 'STORAGE_FAILED').length, 1);
    } finally {
      fs.rmSync(folder);
    }
    await suite.red.send('monitor', { recipe: null });
    await suite.red.send('convert', { tare: false });
    await next(({ problems }) => problems.every(({ code }) => code !== 'STORAGE_FAILED'));
  });

  it('stays ready while the broker and the database are down, and lists each once', async () => {
    const folder = path.join(scratch(), 'blocked');
    fs.writeFileSync(folder, '');
    const results = { id: 'results', type: 'singletact-results', station: 'station' };
    const mqtt = {
      id: 'mqtt',
      type: 'singletact-mqtt',
      station: 'station',
      url: `mqtt://127.0.0.1:${await reservePort()}`,
    };
    await suite.red.deploy([
      ...flow({ simLoad: 'idle' }, ...chain(), results, mqtt, HEALTH),
      { id: 'station', type: 'singletact-station', folder },
    ]);
    const faultsOf = ({ problems }) => problems.map(({ code }) => code).filter((code) => /^[A-Z]/.test(code));
    const health = await next((candidate) => candidate.ready && new Set(faultsOf(candidate)).size === 2);
    assert.deepEqual(faultsOf(health).sort(), ['LINK_UNAVAILABLE', 'STORAGE_FAILED']);
  });

  it('is not ready while saved tares cannot be read, until a new tare', async () => {
    const { flows } = await station();
    await tare();
    await suite.red.deploy(edited(flows, 'convert', { d: true }), 'nodes');
    const folder = path.join(suite.red.userDir, 'singletact/state');
    for (const name of fs.readdirSync(folder).filter((file) => file.includes('convert')))
      fs.truncateSync(path.join(folder, name), 10);
    await suite.red.deploy(flows, 'nodes');
    assert.equal((await nextWith('convert: STORAGE_FAILED')).ready, false);
    await tare();
    await nextWithout('convert: STORAGE_FAILED');
  });

  it('watches its own tab with the subflows on it, and no other', async () => {
    const [source, convert, monitor] = chain();
    const nested = ({ to, ...node }, z) => ({ ...node, z, x: 200, y: 40, wires: [[to].flat()] });
    await suite.red.deploy([
      ...flow(
        { simLoad: 'idle' },
        source,
        { ...convert, to: 'judge' },
        { id: 'judge', type: 'subflow:judging' },
        HEALTH,
      ),
      { id: 'judging', type: 'subflow', name: 'Judging', in: [{ x: 40, y: 40, wires: [{ id: 'monitor' }] }], out: [] },
      nested({ ...monitor, to: [] }, 'judging'),
      { id: 'other', type: 'tab', label: 'Other' },
      nested({ id: 'broken', type: 'singletact-convert', fsr: -1, to: [] }, 'other'),
      nested({ id: 'second', type: 'singletact-health', to: 'others' }, 'other'),
      nested({ id: 'others', type: 'probe', to: [] }, 'other'),
    ]);
    assert.deepEqual(
      (await nextReady()).judging.map(({ node }) => node),
      ['judge-monitor'],
    );
    const other = await nextWith('broken: INVALID_CONFIG', 'others');
    assert.deepEqual(
      [other.ready, codesOf(other), other.sensors],
      [false, ['broken: INVALID_CONFIG', 'second: no monitor'], []],
    );
  });

  it('leaves no stale ready behind when it is deleted', async () => {
    const { flows } = await station();
    await suite.red.deploy(
      flows.filter(({ id }) => id !== 'health'),
      'nodes',
    );
    await suite.red.inbox('healths').until((all) => codesOf(all.at(-1).payload).includes('health: starting'));
    assert.equal(suite.red.inbox('healths').all.at(-1).payload.ready, false);
  });
});
