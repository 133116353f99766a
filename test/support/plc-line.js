/**
 * A press line on a fake clock: a PLC, the registers between, and a Node-RED of real monitors and the real handshake.
 * The PLC follows docs/plc.md, and sees nothing but words.
 */
const { CycleMonitor } = require('../../dist/src/judging/cycle/monitor');
const { parseMonitorOptions } = require('../../dist/src/judging/monitor-options');
const { Handshake } = require('../../dist/src/plc/handshake');
const { readSignals } = require('../../dist/src/plc/signals');
const { readResult, readStation } = require('../../dist/src/plc/station');
const { ALL_ZERO, wordsOf } = require('../../dist/src/plc/words');
const { randomFrom } = require('./presses');

const STEP = 20;
const PRESS_MS = 400;
const RECIPES = [
  { name: 'Light', number: 1, low: 3, high: 4 },
  { name: 'Heavy', number: 2, low: 5, high: 7 },
];
const [READY, BUSY, OK, NOK, UNKNOWN, LOCKED, OVERRUN] = [1, 2, 4, 8, 16, 32, 64];

/** Node-RED from one start or deploy to the next. Wires take a moment, and results a little longer. */
class Flows {
  constructor(line) {
    Object.assign(this, { line, queue: [], heartbeat: 0, healthAt: -Infinity, beatAt: line.now });
    this.monitors = line.setup.monitors.map((cycleBy, i) => this.monitorOf(cycleBy, i));
    this.newHandshake();
  }

  /** The second monitor of a sensor looks only at how long a press lasts. */
  monitorOf(cycleBy, i) {
    const recipes = RECIPES.map(({ name, number, ...limits }) => ({
      name,
      number,
      ...(i === 0 ? limits : { minDuration: PRESS_MS / 2 }),
    }));
    const options = parseMonitorOptions({
      mode: 'cycle',
      trigger: 1,
      high: 20,
      settle: 60,
      cycleBy,
      recipes,
      lockOnFailure: this.line.setup.locks,
    });
    const result = (topic, given) => this.later(60, () => this.handshake.result(readResult(topic, given)));
    return new CycleMonitor(options.recipes, { result });
  }

  newHandshake() {
    const { line } = this;
    const handshake = new Handshake(3000, {
      now: () => line.now,
      epoch: () => line.now,
      ask: (command, answered) =>
        this.command(command, undefined, (accepted) => handshake === this.handshake && answered(accepted)),
      startCycle: (answered) => {
        const id = line.now;
        this.command({ cycle: 'start' }, id, (accepted) => {
          const verdicts = this.monitors.flatMap(({ judging }) => judging).filter(({ cycle }) => cycle === id).length;
          if (handshake === this.handshake) answered(accepted ? { id, verdicts } : undefined);
        });
      },
    });
    this.handshake = handshake;
  }

  command(command, id, answered) {
    let accepted = true;
    for (const monitor of this.monitors.filter(({ recipes }) => !command.cycle || recipes.cycleBy === 'signal')) {
      try {
        monitor.command('', command, { id });
      } catch {
        accepted = false;
      }
    }
    this.later(0, () => answered(accepted));
  }

  later(mostMs, run) {
    this.queue.push({ at: this.line.now + mostMs * this.line.random(), run });
  }

  step() {
    const { line, monitors } = this;
    const due = this.queue.filter(({ at }) => at <= line.now);
    this.queue = this.queue.filter((job) => !due.includes(job));
    for (const { run } of due) run();

    for (let sensor = 0; sensor < line.setup.sensors; sensor++) {
      if (line.now < line.deadUntil[sensor]) continue;
      const frame = {
        address: 8 + sensor,
        index: (line.now / STEP) & 0xffff,
        timestamp: line.now,
        value: line.forceOn(sensor),
        unit: 'N',
      };
      for (const monitor of monitors) monitor.feed(`sensor ${sensor}`, { payload: [frame] });
    }
    for (const monitor of monitors) monitor.tick();
    if (line.now - this.healthAt >= 100) this.tellHealth();
    this.handshake.tick();
    this.publish();
  }

  tellHealth() {
    const { line } = this;
    const judging = this.monitors.flatMap((monitor, node) => monitor.judging.map((entry) => ({ node, ...entry })));
    const locked = judging.some((entry) => entry.locked);
    const isWhole = judging.length === line.setup.sensors * this.monitors.length;
    const isAlive = line.deadUntil.every((until, sensor) => line.now >= until || line.now - line.diedAt[sensor] < 1000);
    this.healthAt = line.now;
    this.handshake.health(readStation({ ready: isWhole && isAlive && !locked, locked, judging }));
  }

  publish() {
    const { line } = this;
    if (line.now - this.beatAt >= 500) [this.beatAt, this.heartbeat] = [line.now, this.heartbeat + 1];
    const words = wordsOf({ ...this.handshake.status, heartbeat: this.heartbeat & 0xffff }, 'high');
    if (this.sent?.every((word, i) => word === words[i])) return;
    if (words[3] !== this.sent?.[3]) line.verdicts++;
    this.sent = words;
    if (!line.isLost()) line.toPlc = Object.assign([...words], { verdict: line.verdicts });
  }
}

/** The rule of docs/plc.md. A `hasty` PLC looks only at `ok`, a moment after the press. */
class Plc {
  constructor(line, heartbeat = 0) {
    Object.assign(this, {
      line,
      heartbeat,
      state: 'idle',
      since: line.now,
      taken: 0,
      beatAt: -Infinity,
      acknowledge: false,
    });
    this.part = line.nextPart();
  }

  get words() {
    const cycle = this.state === 'starting' || this.state === 'pressing';
    return [
      Number(cycle) | (Number(this.acknowledge) << 2),
      this.part.recipe.number,
      this.heartbeat,
      this.taken,
      ...this.part.words,
    ];
  }

  enter(state) {
    [this.state, this.since] = [state, this.line.now];
  }

  sort(isReleased, read) {
    this.line.sorted(this.part, isReleased, read?.verdict);
    this.part = this.line.nextPart();
    this.enter('idle');
  }

  /** `read` is undefined when the poll was lost. */
  scan(read) {
    const { line, state, part } = this;
    this.heartbeat = (this.heartbeat + 1) & 0xffff;
    if (read && read[2] !== this.beat)
      [this.beat, this.beatAt] = [read[2], this.beat === undefined ? -Infinity : line.now];
    const isAlive = line.now - this.beatAt <= 3000;
    if (state !== 'idle' && (!isAlive || line.now - this.since > 10_000)) return this.sort(false);
    if (state === 'pressing' && line.now - this.since > PRESS_MS + 100) this.enter('stopped');
    if (!read) return undefined;

    const [bits, recipe, , count] = read;
    if (state === 'idle') {
      if (bits !== 0) this.taken = count;
      this.acknowledge = (bits & LOCKED) !== 0 && !this.acknowledge;
      if (!isAlive || (bits & (READY | BUSY | OK | NOK | UNKNOWN | OVERRUN)) !== READY || recipe !== part.recipe.number)
        return undefined;
      this.count = count;
      return this.enter('starting');
    }
    if (state === 'stopped' && count !== this.count)
      return this.sort(
        count === ((this.count + 1) & 0xffff) && (bits & OK) !== 0 && recipe === part.recipe.number,
        read,
      );
    if (count !== this.count) return this.sort(false);
    if (state === 'starting' && bits & BUSY) {
      line.press(part);
      this.enter('pressing');
    }
    return undefined;
  }
}

/** Drops the checks of the count and the handshake, to show that the line's oracle can tell. */
class HastyPlc extends Plc {
  scan(read) {
    this.heartbeat = (this.heartbeat + 1) & 0xffff;
    if (this.line.now - this.since < 1000) return;
    if (this.state === 'stopped') return this.sort(Boolean(read?.[0] & OK), read);
    if (this.state === 'starting') this.line.press(this.part);
    this.enter({ idle: 'starting', starting: 'pressing', pressing: 'stopped' }[this.state]);
  }
}

class Line {
  now = 1_800_000_000_000;
  verdicts = 0;
  toPlc = Array(7).fill(0);
  deadUntil = [0, 0, 0];
  diedAt = [0, 0, 0];
  made = 0;
  tally = { parts: 0, good: 0, released: 0, badReleased: 0, countedTwice: 0, wraps: 0 };
  usedVerdicts = new Set();

  /** `mishaps` is how often each kind happens, per second. */
  constructor(setup) {
    Object.assign(this, { setup, random: randomFrom(setup.seed).uniform, recipe: RECIPES[0] });
    this.Plc = setup.hasty ? HastyPlc : Plc;
    // Both counters are about to wrap.
    this.plc = Object.assign(new this.Plc(this, 65_500), { taken: 65_530 });
    this.toPlc[3] = 65_530;
    this.fromPlc = this.plc.words;
  }

  isLost() {
    return this.random() < this.setup.lost;
  }

  /** A bad part is too weak, too strong or not pressed on one sensor, or gets a late, second hit. */
  nextPart() {
    if (this.random() < 0.05) this.recipe = RECIPES[Math.floor(2 * this.random())];
    const { recipe } = this;
    const peaks = Array(this.setup.sensors).fill((recipe.low + recipe.high) / 2);
    const flaw = this.random() < 0.4 ? ['weak', 'strong', 'missing', 'late'][Math.floor(4 * this.random())] : undefined;
    const sensor = Math.floor(this.setup.sensors * this.random());
    peaks[sensor] = { weak: recipe.low - 1.2, strong: recipe.high + 2, missing: 0 }[flaw] ?? peaks[sensor];
    const text = Buffer.from(`P${++this.made}`.padEnd(8));
    return { words: [0, 2, 4, 6].map((at) => text.readUInt16BE(at)), recipe, peaks, flaw, sensor };
  }

  press(part) {
    this.pressed = Object.assign(part, { at: this.now });
  }

  forceOn(sensor) {
    const { pressed } = this;
    const share = pressed ? (this.now - pressed.at) / PRESS_MS : 1;
    if (share >= 1) return 0;
    const isHit = pressed.flaw === 'late' && sensor === pressed.sensor && share >= 0.9;
    return isHit ? 12 : pressed.peaks[sensor] * Math.min(1, 5 * share, 5 * (1 - share));
  }

  sorted(part, isReleased, verdict) {
    const { tally } = this;
    const isGood = !part.flaw && part.at !== undefined;
    tally.parts++;
    tally.good += Number(!part.flaw);
    if (!isReleased) return;
    tally.released++;
    tally.badReleased += Number(!isGood);
    tally.countedTwice += Number(this.usedVerdicts.has(verdict));
    this.usedVerdicts.add(verdict);
  }

  mishap() {
    const { random, flows } = this;
    const kind = Math.floor(7 * random());
    const span = 6000 * random();
    if (kind === 0) {
      // A kill leaves the registers as they were.
      [this.flows, this.downUntil] = [undefined, this.now + span];
    } else if (kind === 1) {
      // A full deploy also empties the server's.
      [this.flows, this.downUntil] = [undefined, this.now + span / 20];
      [this.toPlc, this.fromPlc] = [Array(7).fill(0), Array(20).fill(0)];
    } else if (kind === 2 && flows) {
      flows.handshake.losePlc();
      if (!this.isLost()) this.toPlc = wordsOf(ALL_ZERO, 'high');
      flows.newHandshake();
    } else if (kind === 3 && flows) {
      flows.monitors[0] = flows.monitorOf(this.setup.monitors[0], 0);
    } else if (kind === 4) {
      this.sorted(this.plc.part, false);
      [this.plc, this.plcDownUntil] = [new this.Plc(this), this.now + span * random()];
    } else if (kind === 5) {
      [this.toPlc, this.fromPlc] = [Array(7).fill(0), Array(20).fill(0)];
    } else {
      const sensor = Math.floor(this.setup.sensors * random());
      [this.diedAt[sensor], this.deadUntil[sensor]] = [this.now, this.now + span];
    }
  }

  step() {
    const { setup } = this;
    this.now += STEP;
    if (this.random() < (setup.mishaps * STEP) / 1000) this.mishap();
    if (!this.flows && !(this.now < this.downUntil)) this.flows = new Flows(this);

    if (!(this.now < this.plcDownUntil) && !(this.now - this.scannedAt < setup.plcPoll)) {
      this.scannedAt = this.now;
      const count = this.plc.taken;
      this.plc.scan(this.isLost() ? undefined : this.toPlc);
      this.tally.wraps += Number(count === 65_535 && this.plc.taken === 0);
      if (!this.isLost()) this.fromPlc = this.plc.words;
    }
    if (!(this.now - this.polledAt < setup.nodePoll)) {
      this.polledAt = this.now;
      if (!this.isLost()) this.flows?.handshake.signals(readSignals(this.fromPlc));
    }
    this.flows?.step();
  }
}

/** Runs a line until it has sorted so many parts, and gives the tally. */
function runLine(setup, parts) {
  const line = new Line({
    sensors: 1,
    monitors: ['signal'],
    plcPoll: 100,
    nodePoll: 20,
    lost: 0,
    mishaps: 0,
    ...setup,
  });
  const [start, { now: dateNow }] = [line.now, Date];
  // Fake timers would take most of the run's time.
  Date.now = () => line.now;
  performance.now = () => line.now - start;
  try {
    while (line.tally.parts < parts) {
      line.step();
      if (line.now - start > 120_000 * (line.tally.parts + 1))
        throw new Error(`The line stands still after ${line.tally.parts} parts.`);
    }
  } finally {
    Date.now = dateNow;
    delete performance.now;
  }
  return line.tally;
}

module.exports = { runLine };
