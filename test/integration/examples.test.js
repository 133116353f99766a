const assert = require('node:assert/strict');
const path = require('node:path');
const manifest = require('../../package.json');
const { example, EXAMPLES, tap } = require('../support/examples');
const { recordingsIn } = require('../support/recordings');
const { useNodeRed } = require('../support/suite');

// The MQTT example and the station have test files of their own.
describe('the examples', () => {
  const suite = useNodeRed();
  const payloadAt = async (id, match = () => true) =>
    (await suite.red.inbox(id).find(({ payload }) => match(payload))).payload;
  const assertQuiet = (tab) => assert.deepEqual(suite.red.inbox(`${tab}-errors`).all, []);

  it('each have a comment and ids of their own, and together show every node', () => {
    const nodes = EXAMPLES.map((file) => example(file));
    assert.ok(nodes.every((flow) => flow.some(({ type, info }) => type === 'comment' && info)));
    assert.equal(new Set(nodes.flat().map(({ id }) => id)).size, nodes.flat().length);
    for (const type of Object.keys(manifest['node-red'].nodes))
      assert.ok(
        nodes.flat().some((node) => node.type === type),
        type,
      );
  });

  it('show a first reading', async () => {
    await suite.red.deploy(example('First reading'));
    assert.ok((await payloadAt('first-out', (newtons) => newtons > 5)) < 7);
    assertQuiet('first');
  });

  it('tell several sensors apart', async () => {
    await suite.red.deploy(example('Several sensors'));
    for (const address of [8, 9, 10])
      assert.equal((await suite.red.inbox(`several-out${address}`).find()).frame.address, address);
    await payloadAt('several-out10', (newtons) => newtons > 20);
    assertQuiet('several');
  });

  it('convert an analog input', async () => {
    await suite.red.deploy(example('Analog input'));
    assert.deepEqual([await payloadAt('analog-out'), (await payloadAt('analog-state')).state], [5, 'ok']);
  });

  it('read on a Frame Sync pulse', async () => {
    await suite.red.deploy(example('Frame Sync'));
    await payloadAt('sync-out', (newtons) => newtons > 1);
    assertQuiet('sync');
  });

  it('commission a board', async () => {
    await suite.red.deploy(example('Commissioning'));
    await suite.red.send('setup-go-address');
    await payloadAt('setup-counts', (counts) => counts > 250);
    await suite.red.send('setup-go-measure');
    const { scaling } = await payloadAt('setup-suggested');
    // The sensor swings below zero as the weight comes off, and then takes a moment to come to rest.
    await suite.red.inbox('setup-counts').take(3, ({ payload }) => Math.abs(payload) < 10);
    await suite.red.send('setup-go-write');
    assert.equal((await payloadAt('setup-written')).scaling, scaling);
    // The first reading of the weight may catch the board's output on its way up.
    const [, weighed] = await suite.red.inbox('setup-counts').take(2, ({ payload }) => payload > 100);
    assert.ok(Math.abs(weighed.payload - (4.905 * 512) / 10) < 6, `${weighed.payload}`);

    assert.equal((await payloadAt('setup-moved')).address, 8);
    await suite.red.send('setup-scan', { payload: { to: 12 } });
    assert.deepEqual(
      (await payloadAt('setup-boards')).map(({ address }) => address),
      [8],
    );
    assertQuiet('setup');
  });

  it('log CSV that readRecording reads back, until they are paused', async () => {
    await suite.red.deploy(tap(example('CSV logging'), 'log-in'));
    const { filename } = await suite.red.inbox('log-out').find();
    await suite.red.inbox('log-in-tap').next();
    await suite.red.send('log-stop');
    await suite.red.inbox('log-in-tap').take(2);
    const counts = suite.red.inbox('log-in-tap').all.flatMap(({ payload }) => payload.map((frame) => frame.counts));
    assertQuiet('log');
    await suite.red.deploy([]);
    const files = recordingsIn(path.dirname(filename));
    const logged = files.flatMap(({ values }) => values);
    assert.ok(logged.length > 0 && logged.length < counts.length);
    assert.deepEqual([logged, files.flatMap(({ warnings }) => warnings)], [counts.slice(0, logged.length), []]);
  });
});
