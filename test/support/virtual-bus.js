const FakeTimers = require('@sinonjs/fake-timers');
const { Channel, Cursor } = require('../../dist/src/acquisition/host/channel');
const { Engine } = require('../../dist/src/acquisition/worker/engine');
const { WallClock } = require('../../dist/src/acquisition/host/wall-clock');
const { SingleTactError } = require('../../dist/src/errors');
const { SimulatedBoard } = require('../../dist/src/simulator/board');
const { SimulatedBridge } = require('../../dist/src/simulator/bridge');
const { I2cWire } = require('../../dist/src/simulator/i2c-wire');
const { BridgePort } = require('../../dist/src/simulator/port');
const { monotonic } = require('../../dist/src/time');
const { BridgeTransport } = require('../../dist/src/transport/bridge');
const { I2cTransport } = require('../../dist/src/transport/i2c');
const { openBridge } = require('../../dist/src/transport/open');
const { coarsenTimers } = require('./rig/coarse-timers');
const { Arduino } = require('./rig/sketches');

function systemError(code) {
  return Object.assign(new Error(code), { code });
}

/** The acquisition engine on simulated boards, under a fake clock, so that minutes pass in a moment. */
class VirtualBus {
  events = [];
  plugged = true;
  /** An I2C line is held low, and for how long transfers have blocked on it. */
  stuck = false;
  blockedMs = 0;
  /** Direct I2C takes as long as `wire.speed` says. Time must then pass by `clock.nextAsync`. */
  timed = false;
  channels = new Map();
  jobs = 0;

  /** With `firmware`, the bridge is an `Arduino` with our sketch. The transport `stock` knows only the stock protocol. */
  constructor(clock, { transport = 'bridge', boards, bridge, firmware, i2cSpeed = 100, latency = 1, coarse = false }) {
    this.clock = clock;
    this.wallClock = new WallClock();
    this.boards = boards.map((options) => new SimulatedBoard(options));
    this.wire = new I2cWire(this.boards);
    this.bridge = firmware ? new Arduino(this.wire, firmware) : new SimulatedBridge(this.wire, bridge);
    this.engine = new Engine(
      async () => {
        if (!this.plugged) throw new SingleTactError('LINK_UNAVAILABLE', 'It is unplugged.');
        if (transport === 'i2c') return new I2cTransport(this.adapter(), 'the adapter');
        if (transport === 'stock') return BridgeTransport.open(this.cable(latency), 'the bridge');
        if (transport === 'simulator') return openBridge(this.cable(0, coarse), 'the simulator', i2cSpeed, coarse);
        return openBridge(
          coarse && !firmware ? this.punctualCable(latency) : this.cable(latency),
          'the bridge',
          i2cSpeed,
          coarse,
        );
      },
      (item) => {
        if (item.type === 'written')
          for (const address of item.aliases) if (this.channels.has(address)) this.channels.get(address).writes++;
        if (item.type) this.events.push({ ...item, at: clock.now });
        else this.channels.get(item.address)?.deliver(item);
      },
    );
  }

  /** Real replies come on time, whatever the host's timers do. */
  punctualCable(latency) {
    let emit;
    return {
      listen: (onData) => (emit = onData),
      write: (request) => {
        for (const { at, bytes } of this.bridge.receive(request, monotonic() + latency / 2))
          this.clock.setTimeout(() => emit(bytes), Math.round(at + latency / 2 - monotonic()));
      },
      close: async () => undefined,
    };
  }

  cable(latency, catchUp) {
    let port;
    return {
      listen: (onData, onEnd) => {
        port = this.bridge.connect?.(onData, latency) ?? new BridgePort(this.bridge, onData, latency, catchUp);
        this.hangUp = () => onEnd('unplugged');
      },
      now: () => port.now(),
      write: (bytes) => port.write(bytes),
      close: async () => port.close(),
    };
  }

  adapter() {
    const transfer = (act) => (address, count, bytes) => {
      if (!this.plugged) throw systemError('ENODEV');
      if (this.stuck) {
        this.blockedMs += 1000;
        throw systemError('ETIMEDOUT');
      }
      const acknowledged = act(address, count, bytes);
      if (this.timed) this.clock.tick(this.wire.stretch() + this.wire.duration(acknowledged ? count : 0));
      if (!acknowledged) throw systemError('EREMOTEIO');
      return count;
    };
    return {
      i2cWriteSync: transfer((address, _count, bytes) => this.wire.write(address, bytes, monotonic())),
      i2cReadSync: transfer((address, count, bytes) => this.wire.read(address, count, monotonic())?.copy(bytes)),
      closeSync: () => undefined,
    };
  }

  unplug() {
    this.plugged = false;
    this.hangUp?.();
  }

  /** An array that fills with the address's frames. */
  listen(address) {
    const frames = [];
    const channel = new Channel(address, this.wallClock);
    channel.listeners.set(new Cursor(channel), { frame: (frame) => frames.push(frame) });
    this.channels.set(address, channel);
    this.engine.listen(address, true);
    return frames;
  }

  get failures() {
    return this.events
      .filter(({ type, failure }) => failure && type !== 'done')
      .map(({ failure, address, at }) => ({ code: failure.code, address, at }));
  }

  get health() {
    return this.events.findLast(({ type }) => type === 'health');
  }

  pass(ms) {
    return this.clock.tickAsync(ms);
  }

  async run(job) {
    const id = ++this.jobs;
    while (!this.events.some(({ type }) => type === 'link')) await this.pass(10);
    let finished = false;
    this.engine.run(id, job).then(() => (finished = true));
    for (const start = this.clock.now; !finished; await this.pass(20)) {
      if (this.clock.now - start > 120_000) throw new Error(`${JSON.stringify(job)} never finished`);
    }
    const { result, failure } = this.events.findLast((event) => event.type === 'done' && event.id === id);
    if (failure) throw new SingleTactError(failure.code, failure.message);
    return result;
  }

  write(address, changes, allowLoaded = false) {
    return this.run({ action: 'write', address, changes, allowLoaded });
  }
}

async function withFakeClock(test) {
  const clock = FakeTimers.install({
    toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'setImmediate', 'Date', 'performance'],
  });
  try {
    return await test(clock);
  } finally {
    clock.uninstall();
  }
}

function onVirtualBus(setup, test) {
  return withFakeClock(async (clock) => {
    const restore = setup.coarse ? coarsenTimers() : undefined;
    const bus = new VirtualBus(clock, setup);
    // A transfer that blocks moves the clock, and runs no timer.
    const { now } = performance;
    performance.now = () => now.call(performance) + bus.blockedMs;
    try {
      return await test(bus);
    } finally {
      performance.now = now;
      restore?.();
    }
  });
}

module.exports = { onVirtualBus, withFakeClock };
