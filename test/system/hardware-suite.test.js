const assert = require('node:assert/strict');
const { runMocha } = require('../support/mocha');
const { i2cEnvironment, startRig } = require('../support/rig');

describe('the suite for real sensors, on the simulator', () => {
  let rig;
  const run = (env) =>
    runMocha(['test/hardware/sensor.test.js'], {
      ...i2cEnvironment(),
      SINGLETACT_ADDRESS: '4',
      SINGLETACT_WRITE: '',
      ...env,
    });
  const writes = () => rig.run(({ boards }) => boards[0].writes.length);
  afterEach(() => rig.stop());

  it('only reads', async () => {
    rig = await startRig('serial', [{ calibrated: true, firmwareRevision: 2 }], { bridge: { usbSensor: true } });
    assert.deepEqual(await run({ SINGLETACT_BUS: rig.bus.path }), { passes: 3, pending: 2, failures: [] });
    assert.equal(await writes(), 0);
  });

  it('writes when told to', async () => {
    rig = await startRig('i2c', [{ address: 8 }]);
    assert.deepEqual(await run({ SINGLETACT_BUS: '/dev/i2c-1', SINGLETACT_ADDRESS: '8', SINGLETACT_WRITE: 'yes' }), {
      passes: 5,
      pending: 0,
      failures: [],
    });
    assert.equal(await writes(), 3);
  });

  it('fails a sensor whose zero is wrong', async () => {
    rig = await startRig('i2c', [{ raw: 100 }]);
    assert.match((await run({ SINGLETACT_BUS: '/dev/i2c-1' })).failures.join(), /not at zero/);
  });
});
