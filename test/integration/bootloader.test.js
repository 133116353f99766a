const assert = require('node:assert/strict');
const { openBus } = require('../..');
const { SimulatedBoard } = require('../../dist/src/simulator/board');
const { SimulatedBridge } = require('../../dist/src/simulator/bridge');
const { I2cWire } = require('../../dist/src/simulator/i2c-wire');
const { BridgePort } = require('../../dist/src/simulator/port');
const { childrenOf } = require('../support/processes');
const { pseudoTerminal, tcpPort } = require('../support/rig/printing');
const { Arduino } = require('../support/rig/sketches');

/** After a reset, and after each byte that it hears. These are the times of the real bootloader on an emulated CPU. */
const MEGA = { waitMs: 830, byteMs: 5000 };
const UNO = { waitMs: 1600, byteMs: 0 };

/** An Arduino that has just been reset. Returns what to do with the bytes it is sent, and how to switch it off. */
function boot({ waitMs, byteMs }, sketch, emit) {
  const wire = new I2cWire([new SimulatedBoard({ load: () => 100 })]);
  const port =
    sketch === 'ours' ? new Arduino(wire, 'model').connect(emit) : new BridgePort(new SimulatedBridge(wire), emit, 0);
  let startsAt = performance.now() + waitMs;
  return {
    close: () => port.close(),
    write(bytes) {
      if (performance.now() >= startsAt) port.write(bytes);
      else startsAt = Math.max(startsAt, performance.now() + byteMs);
    },
  };
}

async function assertConnects(options) {
  const bus = await openBus(options);
  try {
    const { counts } = await bus.sensor().read();
    assert.ok(Math.abs(counts - 100) <= 5, `${counts}`);
  } finally {
    await bus.close();
  }
}

describe('an Arduino that resets when its port opens', () => {
  for (const sketch of ['ours', "the vendor's"]) {
    it(`connects at the first try, as a Mega whose sketch is ${sketch}`, async () => {
      const { bus, stream, holds, close } = pseudoTerminal();
      let mega;
      const reset = () => (mega ??= boot(MEGA, sketch, (bytes) => stream.write(bytes)));
      const dtr = setInterval(() => {
        if (childrenOf(process.pid).some(holds)) return reset();
        mega?.close();
        mega = undefined;
      }, 20);
      stream.on('data', (bytes) => reset().write(bytes));
      await assertConnects(bus).finally(() => {
        clearInterval(dtr);
        mega?.close();
        close();
      });
    });
  }

  for (const [what, bootloader, idleMs] of [
    ['a Mega behind a serial server', MEGA, 0],
    ['an UNO behind a serial server that drops idle connections', UNO, 1000],
  ]) {
    it(`connects at the first try, as ${what}`, async () => {
      const { bus, close } = await tcpPort((socket) => {
        const arduino = boot(bootloader, "the vendor's", (bytes) => socket.write(bytes));
        socket.on('data', arduino.write).on('close', arduino.close);
        socket.setTimeout(idleMs, () => socket.destroy());
      });
      await assertConnects(bus).finally(close);
    });
  }
});
