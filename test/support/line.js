const { batchCollector, reducingCollector } = require('../../dist/src/acquisition/host/intervals');
const { CycleMonitor } = require('../../dist/src/judging/cycle/monitor');
const { parseMonitorOptions } = require('../../dist/src/judging/monitor-options');
const { Converter } = require('../../dist/src/measurement/converter');
const { rangeOf } = require('../../dist/src/protocol/registers');

const COUNTS_PER_NEWTON = 51.2;
const SAFE = { convert: { maxTare: 100, autoZero: 15 }, monitor: { zeroTolerance: '30%', maxDuration: 10_000 } };

/** A board with a 10 N sensor, which makes frames from newtons. Its times lie long ago. */
class Board {
  index = 0;
  time = 1e12;
  /** The counts that it took for zero. */
  zero = 0;
  flags = {};
  missed = 0;

  constructor(rate = 140, address = 4) {
    Object.assign(this, { period: 1000 / rate, address });
  }

  frame(newtons) {
    const raw = Math.min(1022, Math.max(0, Math.round(newtons * COUNTS_PER_NEWTON - this.zero) + 255));
    const frame = {
      address: this.address,
      index: this.index,
      timestamp: this.time,
      raw,
      counts: raw - 255,
      range: rangeOf(raw),
      missed: this.missed,
      ...this.flags,
    };
    this.skip();
    this.flags = {};
    this.missed = 0;
    return frame;
  }

  /** A frame that nobody reads. */
  skip() {
    this.index = (this.index + 1) % 65_536;
    this.time += this.period;
    if (!this.flags.restart) this.missed++;
  }

  restart(newtons) {
    Object.assign(this, { zero: newtons * COUNTS_PER_NEWTON, index: 0, missed: 0, flags: { restart: true } });
  }

  /** `force` is newtons, or gives them from the share of `ms` that has passed and the frame's number. */
  frames(ms, force) {
    const count = Math.round(ms / this.period);
    return Array.from({ length: count }, (_, i) =>
      this.frame(typeof force === 'function' ? force(i / count, i) : force),
    );
  }
}

const halfSine =
  (peak, base = 0) =>
  (share) =>
    base + peak * Math.sin(Math.PI * share);

/** The logic of in, convert and monitor in a row, without Node-RED and without timers. */
class Line {
  results = [];
  refusals = [];
  events = [];

  constructor({ mode = 'batch', reduce = 'last', interval = 100, rate, convert, monitor, alter = (msg) => msg } = {}) {
    this.board = new Board(rate);
    this.interval = interval;
    this.converter = new Converter({ fsr: 10, ...convert }, (event) => this.events.push(event));
    const { recipes } = parseMonitorOptions({ mode: 'cycle', trigger: 1, low: 5, high: 7, ...monitor });
    this.monitor = new CycleMonitor(recipes, { result: (_topic, result) => this.results.push(result) });
    const pass = (msg) => {
      this.last = alter({ ...msg, ...this.converter.convert('a', msg), unit: 'N' });
      this.sensor = this.monitor.feed('a', this.last);
    };
    this.collector = {
      frame: { add: (frame) => pass({ payload: frame.counts, frame }), flush() {} },
      batch: batchCollector((payload) => pass({ payload })),
      interval: reducingCollector(reduce, (payload, frame, frames) =>
        pass({ payload, frame, span: { payload, frames } }),
      ),
    }[mode];
  }

  get verdicts() {
    return this.results.map(({ verdict, reason }) => `${verdict}: ${reason}`);
  }

  add(frame) {
    if (frame.timestamp - this.since >= this.interval) this.flush();
    this.since ??= frame.timestamp;
    this.collector.add(frame);
  }

  flush() {
    if (this.since !== undefined) this.collector.flush();
    this.since = undefined;
  }

  run(ms, force = 0) {
    for (const frame of this.board.frames(ms, force)) this.add(frame);
    return this;
  }

  /** A half sine of 0.7 s, or any other force for that long, and then a second at rest. */
  press(peak, base = 0) {
    return this.run(700, typeof peak === 'function' ? peak : halfSine(peak, base)).run(1000, base);
  }

  lose(ms) {
    for (let i = 0; i < ms / this.board.period; i++) this.board.skip();
    return this;
  }

  tare(request) {
    this.flush();
    this.converter.setTare('', true, { ...request, onRefused: ({ code }) => this.refusals.push(code) });
    return this;
  }

  command(command, topic = '') {
    this.monitor.command(topic, command);
    return this;
  }
}

module.exports = { Board, COUNTS_PER_NEWTON, halfSine, Line, SAFE };
