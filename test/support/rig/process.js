/** The process of a rig. Its boards keep time whatever the process under test is doing. */
const { SimulatedBoard } = require('../../../dist/src/simulator/board');
const { SimulatedBridge } = require('../../../dist/src/simulator/bridge');
const { I2cWire } = require('../../../dist/src/simulator/i2c-wire');
const loads = require('../../../dist/src/simulator/loads');
const { monotonic } = require('../../../dist/src/time');
const cables = require('./cables');
const { Arduino } = require('./sketches');

/** An emulator that is short of time must still answer before the host gives it up. */
const MOST_CATCH_UP_MS = 50;
/** A force that falls at a board's frame 102 looks like its second zero. A test's first steps must not land there. */
const WARM_UP_MS = 1000;

const setup = JSON.parse(process.argv[2]);
const boards = setup.boards.map(({ load = 'idle', ...options }, i) => {
  const force = loads[load](i);
  return new SimulatedBoard({
    ...options,
    startedAt: monotonic() - WARM_UP_MS,
    load: (seconds, frame) => force(Math.max(0, seconds - WARM_UP_MS / 1000), frame),
  });
});
const wire = new I2cWire(boards);
wire.speed = setup.bridge?.i2cSpeed ?? wire.speed;
let unplug;

const rig = {
  bus: setup.bus,
  quick: setup.bridge?.quick,
  latency: setup.bridge?.latency,
  boards,
  wire,
  monotonic,
  /** An emulator that is short of time falls behind the monotonic clock. */
  bridgeTime: () => monotonic() - (rig.bridge.lag ?? 0),
  /** On I2C: the addresses that kernel drivers own, whether SCL is held low, and how many transfers went to address 0. */
  kernelOwned: [],
  stuck: false,
  generalCalls: 0,
  bridge: setup.bridge?.firmware
    ? new Arduino(wire, setup.bridge.firmware, MOST_CATCH_UP_MS)
    : new SimulatedBridge(wire, setup.bridge),
  async plug() {
    unplug = await cables[rig.bus.transport](rig);
  },
  unplug: () => unplug(),
};

process.on('disconnect', () => process.exit());
process.on('message', async ({ id, source, args }) => {
  try {
    process.send({ id, result: await (0, eval)(source)(rig, ...args) });
  } catch (error) {
    process.send({ id, error: error.stack });
  }
});
