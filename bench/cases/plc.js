/** How long a PLC waits for its verdict, through the example's nodes and its database. */
const { example } = require('../../test/support/examples');
const { NodeRed } = require('../../test/support/node-red');
const { startRig } = require('../../test/support/rig');
const { separate } = require('../cores');

/** Runs in Node-RED, as a PLC that starts a cycle whenever the sensor is at rest, and stops it `restMs` after the force came off. */
function runPlc(tools, seconds, restMs) {
  const plc = tools.RED.nodes.getNode('plc-handshake');
  const levels = { cycle: false, recipe: 1, heartbeat: 1, taken: 0 };
  const write = (changes) =>
    plc.receive({ payload: { ...Object.assign(levels, changes), heartbeat: (levels.heartbeat++ % 65_535) + 1 } });
  const [waits, beat] = [[], setInterval(write, 20)];
  let [status, isPressed, offAt, stoppedAt] = [{}, false];
  tools.onMessage = ({ signals, payload: counts }) => {
    status = signals ?? status;
    if (signals && status.count !== levels.taken) {
      waits.push({ ms: tools.monotonic() - stoppedAt, ok: status.ok });
      stoppedAt = undefined;
      write({ taken: status.count });
    }
    if (signals || stoppedAt) return;
    if (!levels.cycle && status.ready && !status.busy && counts < 5) write({ cycle: true });
    isPressed ||= levels.cycle && counts > 200;
    if (!isPressed || counts > 5) return;
    offAt ??= tools.monotonic();
    if (tools.monotonic() - offAt < restMs) return;
    [isPressed, offAt, stoppedAt] = [false, undefined, tools.monotonic()];
    write({ cycle: false });
  };
  return new Promise((resolve) => setTimeout(() => resolve((clearInterval(beat), waits)), seconds * 1000));
}

async function measure(seconds, restMs, when) {
  const rig = await startRig('serial', [{ rate: 265 }], { bridge: { firmware: 'model' } });
  const red = await NodeRed.start();
  try {
    const changes = {
      'plc-bus': rig.bus,
      'plc-in': { wires: [['plc-convert', 'plc-server']] },
      'plc-poll': { d: true },
      'plc-server': { type: 'probe', wires: [] },
    };
    await rig.run(({ boards: [board] }) => {
      board.load = (_seconds, frame) =>
        frame > 500 && frame % 130 < 30 ? 307 * Math.sin((Math.PI * (frame % 130)) / 30) : 0;
    });
    if (!process.argv.includes('--shared')) await separate(rig, red);
    await red.deploy(example('PLC over Modbus', changes));
    const waits = (await red.run(runPlc, seconds + 3, restMs)).slice(2);
    const sorted = waits.map(({ ms }) => ms).sort((a, b) => a - b);
    const [median, p99] = [0.5, 0.99].map((share) => sorted[Math.ceil(share * sorted.length) - 1]);
    const measured = `p99 ${p99.toFixed(1)} ms, median ${median.toFixed(1)} ms; ${waits.filter(({ ok }) => ok).length} of ${waits.length} ok`;
    return [`From a PLC's stop signal, ${when}, to the verdict's words`, measured, 'p99 50 ms', p99 < 50];
  } finally {
    await red.stop();
    await rig.stop();
  }
}

async function* plc(seconds) {
  yield await measure(2 * seconds, 250, '250 ms after the force came off');
  yield await measure(seconds / 2, 0, 'just as the force comes off');
}

module.exports = { plc };
