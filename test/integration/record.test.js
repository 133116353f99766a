const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { fromPalette } = require('../support/defaults');
const { flow } = require('../support/node-red');
const { recordingAt, recordingsIn } = require('../support/recordings');
const { scratch } = require('../support/scratch');
const { inNode, useNodeRed } = require('../support/suite');

/** Past this limit the kernel does what it does on a full disk: it writes the bytes that fit, then fails. */
const LIMIT_FILE_SIZE = `#define _GNU_SOURCE
#include <stdlib.h>
#include <sys/resource.h>
int main(int argc, char **argv) {
  struct rlimit limit;
  if (prlimit(atoi(argv[1]), RLIMIT_FSIZE, NULL, &limit)) return 1;
  limit.rlim_cur = argc > 2 ? (rlim_t)atol(argv[2]) : limit.rlim_max;
  return prlimit(atoi(argv[1]), RLIMIT_FSIZE, &limit, NULL);
}`;

describe('the record node', () => {
  const suite = useNodeRed();
  let folder;
  beforeEach(() => (folder = scratch()));

  const SIMULATOR = { transport: 'simulator', simAddresses: '4', simLoad: 'press' };
  const record = (properties) => ({ id: 'record', type: 'singletact-record', folder, to: 'files', ...properties });
  const HEALTH = { id: 'health', type: 'singletact-health', to: 'healths' };
  const batches = () => inNode({ mode: 'batch', interval: 100, to: ['record', 'out'] });
  const sentCounts = () => suite.red.inbox('out').all.flatMap(({ payload }) => payload.map(({ counts }) => counts));
  const fileThatIs = async (event, nth = 0) =>
    (await suite.red.inbox('files').until((all) => all.filter(({ payload }) => payload === event)[nth])).filename;
  const failing = ({ payload }) =>
    payload.problems.some(({ node, code }) => node === 'record' && code === 'STORAGE_FAILED');

  /** Stops the frames, then the record node alone, which writes all that it has. */
  async function finish(flows) {
    await suite.red.send('in', { enabled: false });
    await suite.status('in', ({ state }) => state === 'paused');
    await suite.red.deploy(
      flows.map((node) => (node.id === 'record' ? { ...node, name: 'finished' } : node)),
      'nodes',
    );
  }

  for (const [what, between, share] of [
    ['every frame of an interval', { type: 'change', rules: [] }, 1],
    [
      'the frames that a flow drops as missed',
      {
        type: 'function',
        func: 'context.set("n", (context.get("n") ?? 0) + 1); return context.get("n") % 2 ? msg : null;',
      },
      0.5,
    ],
  ]) {
    it(`writes ${what}, behind an in and a convert node from the palette`, async () => {
      const flows = flow(
        SIMULATOR,
        fromPalette('in', { bus: 'bus', to: 'convert' }),
        fromPalette('convert', { fsr: 10, to: 'between' }),
        { id: 'between', ...between, to: ['record', 'out'] },
        fromPalette('record', { folder, to: 'files' }),
      );
      await suite.red.deploy(flows);
      await suite.red.inbox('out').take(20 * share);
      await finish(flows);
      await fileThatIs('finished');
      const frames = suite.red.inbox('out').all.flatMap(({ span }) => span.frames);
      const [{ values, marks }] = recordingsIn(folder);
      assert.deepEqual(
        values.map((value) => Number(value.toFixed(2)) + 0),
        frames.map(({ value }) => value),
      );
      const missed = marks.reduce((sum, mark) => sum + Number(/(\d+) missed/.exec(mark)?.[1] ?? 0), 0);
      assert.equal(values.length + missed, ((frames.at(-1).index - frames[0].index) & 0xffff) + 1 + frames[0].missed);
    });
  }

  it('writes every frame under the user directory, with no settings', async () => {
    const flows = flow(SIMULATOR, batches(), { id: 'record', type: 'singletact-record', to: 'files' });
    await suite.red.deploy(flows);
    assert.equal(path.dirname(await fileThatIs('started')), path.join(suite.red.userDir, 'singletact/recordings'));
    await suite.status('record', ({ state }) => state === 'recording');
    await suite.red.inbox('out').take(5);
    await finish(flows);
    await fileThatIs('finished');
    const files = recordingsIn(path.join(suite.red.userDir, 'singletact/recordings'));
    assert.deepEqual(
      [files[0].name, files.flatMap(({ warnings }) => warnings), files.flatMap(({ values }) => values)],
      ['Sensor 4', [], sentCounts()],
    );
  });

  it('writes the newtons of a convert node, frame by frame', async () => {
    const flows = flow(
      SIMULATOR,
      inNode({ to: 'convert' }),
      { id: 'convert', type: 'singletact-convert', fsr: 4.5, decimals: 2, to: ['record', 'out'] },
      record(),
    );
    await suite.red.deploy(flows);
    await suite.red.inbox('out').find(({ payload }) => payload > 1);
    await finish(flows);
    const files = recordingsIn(folder);
    assert.deepEqual(
      files.flatMap(({ warnings }) => warnings),
      [],
    );
    assert.deepEqual(
      files.flatMap(({ values }) => values.map((value) => Number(value.toFixed(6)))),
      suite.red.inbox('out').all.map(({ payload }) => payload),
    );
  });

  it('gives one error for a full disk, shows it in health, resumes, and marks the gap', async () => {
    const limit = path.join(scratch(), 'limit');
    execFileSync(process.env.CC ?? 'cc', ['-x', 'c', '-o', limit, '-'], { input: LIMIT_FILE_SIZE });
    const flows = flow(SIMULATOR, batches(), record({ rotate: 'day' }), HEALTH);
    await suite.red.deploy(flows);
    const file = await fileThatIs('started');
    try {
      execFileSync(limit, [suite.red.process.pid, fs.statSync(file).size + 1005]);
      assert.match((await suite.error('STORAGE_FAILED')).message, /the disk is full/);
      await suite.status('record', ({ code }) => code === 'STORAGE_FAILED');
      await suite.red.inbox('healths').take(3, failing);
      // Each try leaves a torn row for a moment, until the node has taken it back.
      await suite.red.inbox('out').next(() => recordingAt(file).warnings.length === 0);
    } finally {
      execFileSync(limit, [suite.red.process.pid]);
    }
    await suite.red.inbox('healths').next((msg) => !failing(msg));
    await finish(flows);

    const files = recordingsIn(folder);
    const written = files.flatMap(({ values }) => values).length;
    const lost = files
      .flatMap(({ marks }) => marks)
      .filter((mark) => mark.endsWith('could not be written'))
      .reduce((sum, mark) => sum + parseInt(mark.slice(2)), 0);
    assert.ok(lost > 0);
    assert.deepEqual(
      [suite.codes, files.flatMap(({ warnings }) => warnings), written + lost],
      [['STORAGE_FAILED'], [], sentCounts().length],
    );
  });

  it('starts a whole new recording when its file is moved, emptied, or removed with its folder', async () => {
    const flows = flow(SIMULATOR, batches(), record({ rotate: 'day' }));
    await suite.red.deploy(flows);
    fs.truncateSync(await fileThatIs('started', 0));
    assert.deepEqual(recordingAt(await fileThatIs('started', 1)).warnings, []);
    fs.renameSync(folder, `${folder}-old`);
    const moved = path.join(scratch(), 'moved.csv');
    fs.renameSync(await fileThatIs('started', 2), moved);
    await fileThatIs('started', 3);
    await finish(flows);
    const values = [recordingAt(moved), ...recordingsIn(folder)].flatMap((file) => file.values);
    assert.deepEqual([values, suite.codes], [sentCounts().slice(-values.length), []]);
  });

  it('says at once that its folder is unfit, and recovers when that is mended', async () => {
    fs.writeFileSync(path.join(folder, 'blocked'), '');
    await suite.red.deploy(flow(undefined, record({ folder: path.join(folder, 'blocked') }), HEALTH));
    await suite.red.inbox('healths').find(failing);
    await suite.red.send('record', { payload: 1 });
    await suite.red.inbox('healths').next(failing);
    fs.rmSync(path.join(folder, 'blocked'));
    await suite.red.send('record', { payload: 2 });
    await suite.red.inbox('healths').next((msg) => !failing(msg));
    assert.deepEqual([recordingAt(await fileThatIs('started')).values.at(-1), suite.codes], [2, ['STORAGE_FAILED']]);
  });

  it('pauses and resumes on msg.enabled as a boolean, as text or as a buffer', async () => {
    const flows = flow(undefined, record({ rotate: 'day' }));
    await suite.red.deploy(flows);
    await suite.red.run(({ RED }) => {
      const node = RED.nodes.getNode('record');
      [true, false, 'true', ' False\n', Buffer.from('TRUE'), Buffer.from('false'), 'maybe', true].forEach(
        (enabled, i) => {
          node.receive({ enabled, payload: Date.now(), topic: 'a button' });
          node.receive({ payload: i });
        },
      );
    });
    assert.match((await suite.error('INVALID_INPUT')).message, /msg.enabled is "maybe"/);
    await suite.status('record', ({ state }) => state === 'paused');
    await suite.red.deploy(flow(undefined, record({ name: 'finished' })), 'nodes');
    assert.deepEqual(
      recordingsIn(folder).map(({ values, marks }) => [values, marks]),
      [[[0, 2, 4, 7], Array(3).fill('# paused')]],
    );
  });

  it('takes no misspelt pause for a reading', async () => {
    await suite.red.deploy(flow(undefined, record()));
    await assert.rejects(suite.ask('record', { Enabled: false, payload: 1 }), /Spell it msg\.enabled/);
    await suite.red.deploy([]);
    assert.deepEqual(recordingsIn(folder), []);
  });

  it('loses no frame to a full deploy or to one of modified flows', async () => {
    await suite.red.deploy(flow(undefined, record()));
    for (const [payload, type] of [
      [1, 'full'],
      [2, 'flows'],
      [3, 'nodes'],
    ]) {
      await suite.red.send('record', { payload });
      await suite.red.post(flow(undefined, record({ name: type })), type);
    }
    assert.deepEqual(
      recordingsIn(folder).flatMap(({ values }) => values),
      [1, 2, 3],
    );
  });

  it('refuses settings that make no sense, and writes nothing', async () => {
    for (const properties of [{ rotate: 'week' }, { keepDays: 0 }, { maxMegabytes: '1,024' }, { folder: '${UNSET}' }]) {
      await suite.red.deploy(flow(undefined, record(properties)));
      assert.match((await suite.error('INVALID_CONFIG')).message, new RegExp(`: ${Object.keys(properties)[0]} is`));
      await suite.red.send('record', { payload: 1 });
    }
    await suite.red.deploy([]);
    assert.deepEqual(fs.readdirSync(folder), []);
  });
});
