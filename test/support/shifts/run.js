/** Runs a planned shift on a fake clock, and writes down what went into the monitor and what came out. */
const { monotonic } = require('../../../dist/src/time');
const { TRIGGER } = require('./plan');
const { Probe, RATE } = require('./rig');
const { Station } = require('./station');

const EPOCH = 2e12;
const TICK_MS = 40;
/** The lamp is read this often, and after each result. */
const LOOK_MS = 100;
/** A longer pause between readings is written down as a gap. */
const GAP_MS = 100;

class Log {
  /** `{sent, at, command, accepted}`, for those that found Node-RED running. */
  commands = [];
  results = [];
  /** `{from, to}` of the readings at the trigger or above. */
  loaded = [];
  /** `{from, to}` where the readings themselves show that a press could be hidden. */
  gaps = [];
  /** `{from, to}` from a kill to the first reading after it. */
  outages = [{ from: 0, to: Infinity }];
  /** `{from, to}` of a green lamp. */
  greens = [];
  /** When each recipe was first seen to have an envelope. */
  taught = new Map();

  constructor(readClock) {
    this.now = readClock;
  }

  read({ timestamp, range }, value) {
    const time = timestamp - EPOCH;
    const { last = -Infinity, outages } = this;
    if (outages.at(-1).to === Infinity) outages.at(-1).to = time;
    else if (time - last > GAP_MS) this.gaps.push({ from: last, to: time });
    if (range === 'saturated' && value < 0) extend(this.gaps, last, time);
    if (value >= TRIGGER) extend(this.loaded, last, time);
    this.last = time;
  }

  result({ verdict, reason, part, peak, start, duration, setup, recipe = null }) {
    this.results.push({ at: this.now(), verdict, reason, part, peak, start: start - EPOCH, duration, setup, recipe });
  }

  looked({ lamp, taught, recipe }) {
    const time = this.now();
    if (lamp === 'ok') extend(this.greens, this.lookedAt, time);
    if (taught && !this.taught.has(recipe)) this.taught.set(recipe, time);
    this.lookedAt = time;
  }

  killed() {
    if (this.outages.at(-1).to !== Infinity) this.outages.push({ from: this.last, to: Infinity });
    this.lookedAt = undefined;
  }
}

function extend(spans, last, time) {
  const open = spans.at(-1);
  if (open && open.to === last) open.to = time;
  else spans.push({ from: time, to: time });
}

class Run {
  time = 0;
  disk = {};
  log = new Log(() => this.time);
  /** What waits for Node-RED to run again, or for the frames to be let through. */
  waiting = { samples: [], commands: [] };
  until = { stalled: 0, held: 0, down: 0, connected: 300 };
  nextTick = 0;
  nextLook = 0;

  constructor(plan, StationClass) {
    Object.assign(this, { plan, StationClass });
  }

  run() {
    const { plan } = this;
    const origin = monotonic();
    this.probes = Array.from({ length: plan.setUp.sensors }, (_, i) => new Probe(plan, i, origin));
    const agenda = plan.events
      .flatMap((event) => [
        { at: event.at, event, step: 1 },
        ...(event.ms ? [{ at: event.at + event.ms, event, step: -1 }] : []),
      ])
      .sort((a, b) => a.at - b.at);
    for (let frame = 0.5, next = 0; this.time < plan.end; frame++) {
      const time = (1000 * frame) / RATE;
      for (; agenda[next]?.at <= time; next++) {
        this.time = agenda[next].at;
        this.happen(agenda[next].event, agenda[next].step);
      }
      this.time = time;
      for (const probe of this.probes) {
        const sample = probe.read(time);
        if (sample && time >= this.until.connected) this.waiting.samples.push(sample);
      }
      this.turn(origin);
    }
    return this.log;
  }

  happen(event, step) {
    const { time, until } = this;
    const { kind, ms } = event;
    if (!['command', 'tare', 'host stall', 'frames held', 'restart'].includes(kind))
      return this.probes[event.sensor].change(event, step, time);
    if (step < 0) return undefined;
    if (kind === 'restart') return this.kill(event);
    if (kind === 'frames held') return void (until.held = Math.max(until.held, time + ms));
    if (kind === 'host stall') {
      this.framesFirst = event.framesFirst;
      return void (until.stalled = Math.max(until.stalled, time + ms));
    }
    if (!this.station) return undefined;
    this.waiting.commands.push(event);
    return time >= until.stalled && this.command();
  }

  kill({ ms, connects }) {
    this.station = undefined;
    this.waiting = { samples: [], commands: [] };
    this.until = { stalled: 0, held: 0, down: this.time + ms, connected: this.time + ms + connects };
    this.log.killed();
  }

  command() {
    for (const { at: sent, kind, command } of this.waiting.commands.splice(0)) {
      if (kind === 'tare') this.station.tare();
      else {
        const entry = { sent, at: this.time, command, resultsBefore: this.log.results.length };
        this.log.commands.push(entry);
        entry.accepted = this.station.command(command);
      }
    }
    this.station.save();
  }

  /** One turn of Node-RED's event loop. After a stall its timers fire first. */
  turn(origin) {
    const { time, until, waiting, log } = this;
    if (time < until.down || time < until.stalled) return;
    const addresses = this.station ? undefined : this.probes.map(({ address }) => address);
    const station = (this.station ??= new this.StationClass(this.plan.setUp, addresses, this.disk, log));
    if (time >= this.nextTick) {
      this.nextTick = time + TICK_MS;
      station.tick(origin + time);
    }
    if (waiting.commands.length > 0 && !this.framesFirst) this.command();
    if (time >= until.held) {
      for (const sample of waiting.samples) station.receive(sample);
      waiting.samples.length = 0;
    }
    if (waiting.commands.length > 0) this.command();
    if (time >= this.nextLook || log.results.at(-1)?.at === time) {
      this.nextLook = time + LOOK_MS;
      log.looked(station.look());
    }
    if (station.unsaved.size > 0) station.save();
  }
}

/** A library's fake clock would take as long as all the rest, and nothing here needs timers. */
function runShift(plan, StationClass = Station) {
  const run = new Run(plan, StationClass);
  const { now } = Date;
  Date.now = () => Math.floor(EPOCH + run.time);
  performance.now = () => run.time;
  try {
    return run.run();
  } finally {
    Date.now = now;
    delete performance.now;
  }
}

module.exports = { runShift };
