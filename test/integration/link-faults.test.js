const assert = require('node:assert/strict');
const fs = require('node:fs');
const { assertAccounted, missedIn } = require('../support/frames');
const { flow } = require('../support/node-red');
const { framesIn, from, inNode, useNodeRed } = require('../support/suite');

describe('faults of links and sensors', () => {
  const suite = useNodeRed();

  async function streaming(transport, boards = [{ raw: 400 }]) {
    const rig = await suite.rig(transport, boards);
    await suite.red.deploy(flow(rig.bus, inNode({ address: boards.map(({ address = 4 }) => address).join() })));
    const out = suite.red.inbox('out');
    await out.take(100);
    return { rig, out };
  }

  for (const transport of ['serial', 'tcp', 'i2c']) {
    it(`resumes after the ${transport} cable is pulled, with one LINK_LOST and the gap counted`, async () => {
      const { rig, out } = await streaming(transport);
      await rig.run(({ unplug }) => unplug());
      await suite.status('in', ({ fill, code }) => fill === 'red' && code === 'LINK_LOST');
      await rig.run(({ plug }) => plug());
      await out.take(50);
      assertAccounted(framesIn(out));
      assert.ok(missedIn(framesIn(out)) > 20);
      assert.deepEqual(suite.codes, ['LINK_LOST']);
    });

    it(`starts when a missing ${transport} device appears, after one LINK_UNAVAILABLE`, async () => {
      const rig = await suite.rig(transport, [{}]);
      await rig.run(({ unplug }) => unplug());
      await suite.red.deploy([
        ...flow(rig.bus, inNode(), inNode({ id: 'clock', bus: 'simulated', to: 'ticks' })),
        { id: 'simulated', type: 'singletact-bus' },
      ]);
      const remedy = { serial: /Plug the device in/, tcp: /serial server is running/, i2c: /Enable I2C/ }[transport];
      assert.match((await suite.error('LINK_UNAVAILABLE')).message, remedy);
      // Another bus keeps working meanwhile, for as long as several attempts to reopen take.
      await suite.red.inbox('ticks').take(200);
      await rig.run(({ plug }) => plug());
      await suite.red.inbox('out').find();
      assert.deepEqual(suite.codes, ['LINK_UNAVAILABLE']);
    });

    it(`reports a sensor that loses power under load once, and its restart, over ${transport}`, async () => {
      const { rig, out } = await streaming(transport, [
        { address: 8, raw: 308 },
        { address: 9, firstIndex: 5000 },
      ]);
      await rig.run(({ boards }) => boards[1].powerOff());
      await suite.error('SENSOR_ABSENT');
      assert.ok((await out.take(250)).every(from(8)));
      const back = out.next(from(9));
      await rig.run(({ boards }) => {
        boards[1].load = () => 200;
        boards[1].powerOn();
      });
      const { restart, missed, counts } = (await back).frame;
      assert.deepEqual({ restart, missed, counts }, { restart: true, missed: 0, counts: 0 });
      assert.ok(framesIn(out, 9).every(({ raw }) => raw !== 308));
      assertAccounted(framesIn(out, 8));
      assert.deepEqual(suite.codes, ['SENSOR_ABSENT']);
    });
  }

  it('fails a request during which the cable is pulled', async () => {
    const rig = await suite.rig('serial', [{}]);
    await suite.red.deploy(flow(rig.bus, inNode({ mode: 'request', to: 'answers' })));
    await suite.ask('in');
    await rig.run((rig) => void (rig.onRequest = () => (rig.onRequest = void rig.unplug())));
    await assert.rejects(suite.ask('in'), { code: 'LINK_LOST' });
    assert.deepEqual(suite.codes, ['LINK_LOST']);
  });

  it('turns red, and reopens, on a port that stays open but falls silent', async () => {
    const { rig, out } = await streaming('serial');
    await rig.run(({ bridge }) => (bridge.deaf = true));
    await suite.status('in', ({ fill, code }) => fill === 'red' && code === 'LINK_LOST');
    await rig.run(({ bridge }) => (bridge.deaf = false));
    await out.take(50);
    assertAccounted(framesIn(out));
    assert.deepEqual(suite.codes, ['LINK_LOST']);
  });

  it('follows its symlink when the old port gives no sign and the device returns under another name', async () => {
    const { rig, out } = await streaming('serial');
    const other = await suite.rig('serial', [{ raw: 500 }]);
    await rig.run(({ bridge }) => (bridge.deaf = true));
    fs.rmSync(rig.bus.path);
    fs.symlinkSync(fs.realpathSync(other.bus.path), rig.bus.path);
    await out.find(({ frame }) => frame.raw === 500);
    assert.deepEqual(suite.codes, ['LINK_LOST']);
  });

  it('resynchronises when a modem prober writes to the port', async () => {
    const { rig, out } = await streaming('serial');
    for (const side of ['garbleRequest', 'garbleReply', 'garbleRequest']) {
      await rig.run(({ bridge }, side) => {
        bridge[side] = (bytes) => {
          bridge[side] = undefined;
          return Buffer.concat([bytes.subarray(0, 9), Buffer.from('AT+GCAP\r'), bytes.subarray(9)]);
        };
      }, side);
      await out.take(40);
    }
    await suite.status('in', ({ errors }) => errors >= 3);
    assertAccounted(framesIn(out));
    assert.ok(framesIn(out).every(({ raw }) => raw === 400));
    assert.deepEqual(suite.codes, []);
  });

  it('falls back to one request at a time on a bridge that cannot pipeline', async () => {
    const rig = await suite.rig('serial', [{ raw: 400 }], { bridge: { pipelining: false, usbSensor: true } });
    await suite.red.deploy(flow(rig.bus, inNode()));
    await suite.red.inbox('out').take(300);
    assert.equal((await (await suite.red.request('singletact/buses')).json())[0].unpipelined, true);
    assertAccounted(framesIn(suite.red.inbox('out')));
    assert.deepEqual(suite.codes, []);
  });

  it('retries and counts I2C reads that fail or are all FF, and makes no reading of them', async () => {
    const { rig, out } = await streaming('i2c');
    await rig.run(({ wire }) => {
      wire.fault = ({ kind, bytes }) => {
        if (kind === 'read' && wire.reads % 100 === 0) return 'nack';
        if (kind === 'read' && wire.reads % 7 === 0) bytes.fill(255);
        if (kind === 'read' && wire.reads % 31 === 0) bytes.fill(255, 4);
        return undefined;
      };
    });
    await suite.status('in', ({ errors }) => errors > 30);
    assertAccounted(framesIn(out));
    assert.ok(framesIn(out).every(({ raw }) => raw === 400));
    assert.deepEqual(suite.codes, []);

    await rig.run(({ wire }) => void (wire.fault = ({ kind, bytes }) => void (kind === 'read' && bytes.fill(255))));
    assert.match((await suite.error('SENSOR_ABSENT')).message, /wiring/);
    assert.ok(framesIn(out).every(({ raw }) => raw === 400));
  });

  it('says how to get access to an I2C bus', async () => {
    const rig = await suite.rig('i2c', [{}]);
    await rig.run((rig) => (rig.openError = 'EACCES'));
    await suite.red.deploy(flow(rig.bus, inNode()));
    assert.match((await suite.error('LINK_UNAVAILABLE')).message, /usermod -aG i2c/);
  });

  it('answers a flood of requests in order, and the excess with BUSY', async () => {
    const rig = await suite.rig('serial', [{}]);
    await suite.red.deploy(flow(rig.bus, inNode({ mode: 'request', to: 'answers' })));
    await suite.red.run(({ RED }) => Array.from({ length: 1000 }, (_, n) => RED.nodes.getNode('in').receive({ n })));
    const answers = await suite.red.inbox('answers').until((all) => all.length === 1000 && all);
    assert.deepEqual(
      answers.filter(({ error }) => !error).map(({ n }) => n),
      Array.from({ length: 256 }, (_, n) => n),
    );
    assert.deepEqual(suite.codes, Array(744).fill('BUSY'));
  });

  for (const transport of ['serial', 'i2c']) {
    it(`refuses a second bus node on one ${transport} device, and leaves the first alone`, async () => {
      const rig = await suite.rig(transport, [{}]);
      const second = {
        id: 'second',
        type: 'singletact-bus',
        ...rig.bus,
        ...(rig.bus.path && { path: fs.realpathSync(rig.bus.path) }),
      };
      await suite.red.deploy([...flow(rig.bus, inNode(), inNode({ id: 'late', bus: 'second', to: 'never' })), second]);
      await suite.red.inbox('out').take(50);
      assert.deepEqual(
        suite.red.inbox('errors').all.map(({ error }) => [error.source.id, error.code]),
        [['late', 'INVALID_CONFIG']],
      );
    });
  }
});
