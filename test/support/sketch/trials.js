/** Runs of the real driver against a bridge, on the bridge's own clock. The tests and the benchmark share them. */
const { REAL_HABITS } = require('../../../dist/src/simulator/habits');
const { monotonic } = require('../../../dist/src/time');
const { onVirtualBus } = require('../virtual-bus');

const SETTLE_MS = 1500;
/** A board that takes its zero by itself has done so by then. */
const ZEROED_S = 1.2;

/** What sets each kind of board apart from the manual's. One that slows when it is polled is easier to keep up with. */
const KINDS = {
  plain: {},
  torn: { habits: { tornIndex: true } },
  stretching: { habits: { tornIndex: true, stretchesClock: true } },
  real: { habits: REAL_HABITS },
};

/** Every frame has a value of its own, so a wrong reading shows. */
function countsAt(address, frame) {
  return (frame * 37 + address * 101) % 500;
}

/** Real boards are not in step, so each starts at its own moment and runs a little fast or slow. */
function boardsFrom(count, rate = 140, kind = 'plain', options = {}) {
  return Array.from({ length: count }, (_, i) => ({
    address: 8 + i,
    rate: rate * (1 + (((i * 7) % 11) - 5) / 5000),
    firstIndex: (65_000 + i * 997) % 65_536,
    startedAt: -((i * 2.7) % 7),
    firmwareRevision: 2,
    factorySerialNumber: 1001 + i,
    stickyLocation: i % 2 === 0,
    load: (seconds, frame) => (kind === 'real' && seconds < ZEROED_S ? 0 : countsAt(8 + i, frame)),
    ...KINDS[kind],
    ...options,
  }));
}

/** Gives an array that fills, by frame index, with the outputs that the board has put on the wire. */
function noteOutputs(board) {
  const outputs = [];
  const transmit = board.transmit.bind(board);
  board.transmit = (count, now) => {
    const bytes = transmit(count, now);
    outputs[board.framesMade(now) % 65_536] = board.registers.readUInt16BE(132);
    return bytes;
  };
  return outputs;
}

/** Streams from all the boards. `test` gets the bus, and for each board an array that fills with its frames. */
function onStreamingBus({ count, rate, kind, board: options, ...setup }, test) {
  const boards = boardsFrom(count, rate, kind, options).map((board) => ({
    ...board,
    get startedAt() {
      return monotonic() + board.startedAt;
    },
  }));
  return onVirtualBus({ ...setup, boards }, async (bus) => {
    boards.forEach((board, i) => (board.outputs = noteOutputs(bus.boards[i])));
    const streams = boards.map(({ address }) => bus.listen(address));
    await bus.pass(SETTLE_MS);
    return test(bus, streams, boards);
  });
}

/** What the frames say for themselves, held against what their board made. */
function audit(frames, { address, outputs }) {
  let [made, wrong, miscounted] = [1, 0, 0];
  frames.forEach((frame, i) => {
    const advance = i > 0 ? (frame.index - frames[i - 1].index) & 0xffff : 0;
    made += advance;
    if (i > 0 && (frame.missed !== advance - 1 || frame.restart)) miscounted++;
    if (frame.raw !== outputs[frame.index]) wrong++;
  });
  return { address, delivered: frames.length, made, wrong, miscounted };
}

function sumUp(audits) {
  const total = (key) => audits.reduce((sum, one) => sum + one[key], 0);
  const shares = audits.map(({ delivered, made }) => (100 * delivered) / made);
  return {
    worst: Math.min(...shares),
    best: Math.max(...shares),
    fewest: Math.min(...audits.map(({ made }) => made)),
    lost: total('made') - total('delivered'),
    wrong: total('wrong'),
    miscounted: total('miscounted'),
  };
}

/** Audits the frames that come while `during` runs, and the first after it. */
async function measure({ bus, streams, boards }, during, which = () => true) {
  const starts = streams.map((frames) => Math.max(0, frames.length - 1));
  await during();
  await bus.pass(100);
  return sumUp(streams.map((frames, i) => audit(frames.slice(starts[i]), boards[i])).filter(which));
}

function carry(setup, seconds) {
  return onStreamingBus(setup, (bus, streams, boards) =>
    measure({ bus, streams, boards }, () => bus.pass(1000 * seconds)),
  );
}

/** The fourth board is away for `seconds`. The others are audited over that time, and apart from it over its return. */
function pullOne(setup, seconds) {
  return onStreamingBus(setup, async (bus, streams, boards) => {
    const others = (connected, ms) =>
      measure(
        { bus, streams, boards },
        () => {
          bus.boards[3].connected = connected;
          return bus.pass(ms);
        },
        ({ address }) => address !== boards[3].address,
      );
    const away = await others(false, 1000 * seconds);
    const back = await others(true, 1000);
    return { away, back, failures: bus.failures, pulled: audit(streams[3], boards[3]) };
  });
}

/** Flips each bit with this chance, the same ones on every run. */
function noise(chance, seed) {
  let state = seed;
  const gap = () => {
    state = (state * 48_271) % 2_147_483_647;
    return 1 + Math.floor(Math.log(state / 2_147_483_647) / Math.log(1 - chance));
  };
  let bit = gap();
  const garble = (bytes) => {
    const garbled = Buffer.from(bytes);
    for (; bit < 8 * bytes.length; bit += gap()) {
      garbled[bit >> 3] ^= 1 << (bit & 7);
      garble.flips++;
    }
    bit -= 8 * bytes.length;
    return garbled;
  };
  return Object.assign(garble, { flips: 0 });
}

/** All boards stream through the noise, while one more is given serial number after serial number. */
function withNoise({ count, chance = 1e-4, ...setup }, seconds) {
  return onStreamingBus({ ...setup, count: count + 1 }, async (bus, streams, boards) => {
    const [board, { address }] = [bus.boards[count], boards[count]];
    bus.engine.listen(address, false);
    const page = Buffer.from(board.registers.subarray(0, 15));
    const [toBridge, toHost] = [noise(chance, 20_261_221), noise(chance, 987_654_321)];
    Object.assign(bus.bridge, { garbleRequest: toBridge, garbleReply: toHost });
    const writes = { asked: 0, done: 0, wrong: 0 };
    const frames = await measure(
      { bus, streams, boards },
      async () => {
        for (const end = bus.clock.now + 1000 * seconds; bus.clock.now < end;) {
          page.writeUInt16BE(++writes.asked, 1);
          const settings = await bus.write(address, { serialNumber: writes.asked }, true).catch(() => undefined);
          const arrived = board.writes.splice(0);
          if (settings) writes.done++;
          const sound = arrived.every(({ location, data }) => location === 0 && data.subarray(0, 15).equals(page));
          if (!sound || arrived.length > 1 || (settings && arrived.length === 0)) writes.wrong++;
        }
      },
      (one) => one.address !== address,
    );
    writes.wrong += bus.boards.flatMap((other) => other.writes).length;
    return {
      ...frames,
      writes,
      flips: [toBridge.flips, toHost.flips],
      errors: bus.health.errors,
      failures: bus.failures,
    };
  });
}

/** Stops a real acquisition process for this long on the clock of the rig's bridge. */
async function stopAcquisition(red, rig, ms) {
  const [worker] = red.workers;
  process.kill(worker, 'SIGSTOP');
  try {
    await rig.run(async ({ bridgeTime }, ms) => {
      for (const end = bridgeTime() + ms; bridgeTime() < end;) await new Promise((resolve) => setTimeout(resolve, 5));
    }, ms);
  } finally {
    process.kill(worker, 'SIGCONT');
  }
}

module.exports = { carry, measure, onStreamingBus, pullOne, stopAcquisition, withNoise };
