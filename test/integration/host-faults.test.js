const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { openBus } = require('../..');
const { assertAccounted, missedIn } = require('../support/frames');
const { flow, NodeRed } = require('../support/node-red');
const { isRunning } = require('../support/processes');
const { scratch } = require('../support/scratch');
const { framesIn, inNode, useNodeRed } = require('../support/suite');

describe('faults of the host', () => {
  const tools = scratch();
  const suite = useNodeRed({ env: { PATH: tools } });

  /** Stands in for udevadm, which is where serialport gets its list from. */
  function setPorts(...ports) {
    const text = ports
      .map(
        ([name, serial]) =>
          `P: /devices/usb\nN: ttyACM0\nE: DEVNAME=${name}\nE: ID_VENDOR_ID=2341\nE: ID_MODEL_ID=8036\nE: ID_SERIAL_SHORT=${serial}\n`,
      )
      .join('\n');
    fs.writeFileSync(path.join(tools, 'next'), `#!/bin/sh\necho '${text}'\n`, { mode: 0o755 });
    fs.renameSync(path.join(tools, 'next'), path.join(tools, 'udevadm'));
  }

  async function streaming(red = suite.red, ...nodes) {
    const rig = await suite.rig('serial', [{ raw: 400 }]);
    const flows = flow(rig.bus, inNode({ to: ['out', ...nodes.map(({ id }) => id)] }), ...nodes);
    await red.deploy(flows);
    await red.inbox('out').take(100);
    return { rig, flows, out: red.inbox('out') };
  }

  afterEach(() => fs.rmSync(path.join(tools, 'udevadm'), { force: true }));

  it('finds a device by its USB serial number when it returns under another name', async () => {
    const [first, second] = [await suite.rig('serial', [{ raw: 300 }]), await suite.rig('serial', [{ raw: 500 }])];
    const [oldName, newName] = [first, second].map(({ bus }) => path.join(path.dirname(bus.path), 'ttyACM0'));
    fs.symlinkSync(first.bus.path, oldName);
    fs.symlinkSync(second.bus.path, newName);
    setPorts([oldName, 'A1'], [newName, 'B2']);
    await suite.red.deploy(flow({ transport: 'serial', path: oldName, usbSerialNumber: 'A1' }, inNode()));
    assert.equal((await suite.red.inbox('out').find()).frame.raw, 300);
    assert.deepEqual(
      (await (await suite.red.request('singletact/ports')).json()).ports.map(({ likely }) => likely),
      [true, true],
    );

    setPorts([newName, 'A1']);
    await first.run(({ unplug }) => unplug());
    await suite.red.inbox('out').find(({ frame }) => frame.raw === 500);
    assert.deepEqual(suite.codes, ['LINK_LOST']);
  });

  it('takes none of the ports that share a USB serial number', async () => {
    const rig = await suite.rig('serial', [{}]);
    const names = ['ttyACM0', 'ttyACM1'].map((name) => path.join(path.dirname(rig.bus.path), name));
    for (const name of names) fs.symlinkSync(rig.bus.path, name);
    setPorts([names[0], 'A1'], [names[1], 'a1']);
    await suite.red.deploy(flow({ transport: 'serial', path: names[0], usbSerialNumber: 'A1' }, inNode()));
    assert.match((await suite.error('LINK_UNAVAILABLE')).message, /Several ports.*by-path/);
    assert.equal(await rig.run(({ bridge }) => bridge.served), 0);
  });

  it('names the remedy when there is no udevadm', async () => {
    await suite.red.deploy(flow({ transport: 'serial', usbSerialNumber: 'A1' }, inNode()));
    assert.match((await suite.error('LINK_UNAVAILABLE')).message, /Install udev/);
    assert.match((await (await suite.red.request('singletact/ports')).json()).problem, /Install udev/);
  });

  it('names the remedy for a port that another program holds, and takes it once that lets go', async () => {
    const rig = await suite.rig('serial', [{}]);
    const holder = await openBus(rig.bus);
    try {
      await suite.red.deploy(flow(rig.bus, inNode()));
      assert.match((await suite.error('LINK_UNAVAILABLE')).message, /Another program/);
    } finally {
      await holder.close();
    }
    await suite.red.inbox('out').find();
  });

  it('names the remedy for a port that the user may not open', () => {
    const port = path.join(scratch(), 'ttyACM0');
    fs.writeFileSync(port, '', { mode: 0 });
    const attempt = `const { openSerial } = require(process.argv[1]);
      if (process.getuid() === 0) process.setuid('nobody');
      openSerial({ path: process.argv[2], baudRate: 115200 }).catch(({ code, message }) => console.log(code, message));`;
    const output = execFileSync(
      process.execPath,
      ['-e', attempt, require.resolve('../../dist/src/transport/serial'), port],
      { encoding: 'utf8' },
    );
    assert.match(output, /^LINK_UNAVAILABLE .*usermod -aG dialout/);
  });

  it('leaves no locked port, process or timer after quick deploys, also while the port is opening', async () => {
    const { rig, flows, out } = await streaming();
    const timers = () =>
      suite.red.run(() => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length);
    const before = await timers();
    for (let i = 0; i < 24; i++) {
      await rig.run(({ bridge }, deafMs) => bridge.reset(deafMs), i % 3 === 0 ? 300 : 0);
      await suite.red.post(
        flows.map((node) => (node.id === 'in' ? { ...node, name: `${i}` } : node)),
        ['full', 'nodes', 'full', 'flows'][i % 4],
      );
      if (i % 5 === 0) await out.next();
    }
    await out.take(50);
    assert.deepEqual(suite.codes, []);
    assert.equal(suite.red.workers.length, 1);
    assert.ok((await timers()) <= before + 3);
    assert.equal(await suite.red.run(({ RED }) => RED.nodes.getNode('bus').connection.host.listenerCount('state')), 1);
  });

  it('frees the port when Node-RED is killed', async () => {
    const doomed = await NodeRed.start();
    const { rig } = await streaming(doomed);
    const [worker] = doomed.workers;
    await doomed.stop('SIGKILL');
    while (isRunning(worker)) await sleep(10);
    const bus = await openBus(rig.bus);
    assert.equal(
      (
        await bus
          .sensor(4)
          .read()
          .finally(() => bus.close())
      ).raw,
      400,
    );
  });

  for (const [signal, what] of [
    ['SIGKILL', 'dies'],
    ['SIGSTOP', 'hangs'],
  ]) {
    it(`starts the acquisition process again when it ${what}, and reports the gap`, async () => {
      const { out } = await streaming();
      process.kill(suite.red.workers[0], signal);
      await suite.error('LINK_LOST');
      await out.take(50);
      assertAccounted(framesIn(out));
      assert.ok(missedIn(framesIn(out)) > 20);
      assert.deepEqual(suite.codes, ['LINK_LOST']);
    });
  }

  it('keeps the frames of a 10 s stall of Node-RED, and raises no false alarm', async () => {
    const { out } = await streaming(suite.red, { id: 'monitor', type: 'singletact-monitor', to: 'states' });
    const [start, end] = await suite.red.run(() => [
      Date.now(),
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10_000) && Date.now(),
    ]);
    await out.find(({ frame }) => frame.timestamp > end);
    assertAccounted(framesIn(out));
    assert.equal(
      new Set(
        framesIn(out)
          .filter(({ timestamp }) => timestamp > start && timestamp < start + 10_000)
          .map(({ timestamp }) => Math.floor((timestamp - start) / 1000)),
      ).size,
      10,
    );
    assert.deepEqual(
      suite.red.inbox('states').all.map(({ payload }) => payload.state),
      ['ok'],
    );
    assert.deepEqual(suite.codes, []);
  });

  it("follows the host's clock when it is set, with no harm to missed or timeouts", async () => {
    const { out } = await streaming(suite.red, { id: 'monitor', type: 'singletact-monitor', to: 'states' });
    const YEAR = 365 * 86_400_000;
    try {
      for (const shift of [YEAR, -YEAR]) {
        await suite.red.run((tools, shift) => {
          tools.realNow ??= Date.now;
          Date.now = () => tools.realNow() + shift;
        }, shift);
        await out.next(({ frame }) => Math.abs(frame.timestamp - Date.now() - shift) < 60_000);
        await out.take(20);
      }
    } finally {
      await suite.red.run((tools) => void (Date.now = tools.realNow));
    }
    assertAccounted(framesIn(out).map((frame, i) => ({ ...frame, timestamp: i })));
    assert.ok(missedIn(framesIn(out)) < 1000);
    assert.deepEqual(
      suite.red.inbox('states').all.map(({ payload }) => payload.state),
      ['ok'],
    );
    assert.deepEqual(suite.codes, []);
  });
});
