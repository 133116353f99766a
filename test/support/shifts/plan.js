/** Makes up a shift from a seed: the true parts, what people and the PLC send, and what breaks. Times are ms from its start. */
const { FAULTS, randomFrom, SHAPES } = require('../presses');

/** By name, with the force that the machine gives that product. `null` is the node's own limits. */
const RECIPES = new Map([
  [null, { low: 5, high: 7, force: 6 }],
  ['Light', { low: 3, high: 4.5, force: 3.75 }],
  ['Heavy', { low: 7.5, high: 9.5, force: 8.5 }],
]);
const TRIGGER = 1;
const SETTLE = 250;
const STROKES = ['half sine', 'sine squared', 'trapezoid', 'ramp and release'];

class Planner {
  parts = [];
  events = [];
  product = null;
  /** The pause after a part begins when its force has ended. */
  time = 1500;

  constructor(seed, mishaps) {
    Object.assign(this, randomFrom(seed), { mishaps });
    this.setUp = {
      cycleBy: this.pick(['force', 'signal']),
      mode: this.pick(['interval', 'interval', 'batch', 'batch', 'batch', 'frame']),
      sensors: this.chance(0.2) ? 2 : 1,
      requirePart: this.chance(0.5),
      requireEnvelope: this.chance(0.35),
      lockOnFailure: this.chance(0.25),
      lossRate: mishaps ? this.pick([0, 0.002, 0.02]) : 0,
      falseZeroEvery: mishaps && this.chance(0.2) ? 997 : undefined,
    };
    this.stroke = { shape: SHAPES[this.pick(STROKES)], ms: this.between(300, 500) };
    this.pause = this.pick([600, 800, 1100]);
    if (this.setUp.requireEnvelope) this.send(1000, { teach: true });
  }

  chance(share) {
    return this.uniform() < share;
  }

  mishap(share) {
    return this.mishaps && this.chance(share);
  }

  between(from, to) {
    return from + (to - from) * this.uniform();
  }

  pick(choices) {
    return choices[Math.floor(this.uniform() * choices.length)];
  }

  send(at, command) {
    this.events.push({ at, kind: 'command', command });
  }

  addPart() {
    const from = this.time;
    const start = from + this.pause * this.between(1, 1.4);
    const part = { name: `P${this.parts.length}`, ...this.press(start) };
    this.parts.push(part);
    this.time = part.end;
    this.scan(part, from);
    if (this.setUp.cycleBy === 'signal') this.signal(part);
    if (this.setUp.lockOnFailure && !this.mishap(0.2)) this.send(start - this.between(130, 200), { acknowledge: true });
    if (!this.mishaps) return;
    this.operate(() => this.between(from, part.end), part);
    this.breakDown(() => this.between(from, part.end));
  }

  /** A part that is taken away again has no hits. */
  press(start) {
    const { low, high, force } = RECIPES.get(this.product);
    const { shape } = this.stroke;
    const ms = this.stroke.ms * (1 + 0.03 * this.normal());
    const hit = { at: start, ms, shape, peak: force * (1 + 0.02 * this.normal()) };
    const part = { start, end: start + ms, hits: [hit] };
    if (this.mishap(0.015)) return { ...part, hits: [] };
    if (this.mishap(0.2)) {
      const [over, under] = [high + this.between(0.61, 2), low - this.between(0.61, 1.5)];
      hit.peak = this.pick([
        over,
        over,
        over,
        under,
        under,
        under,
        2 * force,
        this.between(0.3, 2),
        this.between(11, 22),
      ]);
    } else if (this.mishap(0.05)) {
      part.flaw = this.pick(['notch', 'second hump']);
      hit.shape = FAULTS[part.flaw].bend(shape, ms, this.uniform);
    }
    if (!this.mishap(0.06)) return part;
    const peak = this.pick([high + this.between(0.61, 3), force, this.between(0.5, 1.4)]);
    // By force, a hit that comes later than `settle` is the next press. The flanks below the trigger take some of that time.
    const at = part.end + this.between(20, this.setUp.cycleBy === 'force' ? SETTLE - 130 : 500);
    const rebound = { at, ms: this.between(60, 200), shape: SHAPES['half sine'], peak };
    return { ...part, end: at + rebound.ms, hits: [hit, rebound] };
  }

  scan({ name, start, end }, from) {
    const moments = {
      inTime: () => start - this.between(130, 300),
      barely: () => start - this.between(0, 130),
      early: () => from - this.between(-300, 300),
      late: () => this.between(start, end + SETTLE),
      afterwards: () => end + this.between(SETTLE, 500),
    };
    const anyMoment = () => moments[this.pick(Object.keys(moments))]();
    if (this.mishap(0.02)) this.lateFor = 4;
    if (this.mishap(0.04)) return;
    const first = this.lateFor-- > 0 ? moments.late() : this.mishap(0.15) ? anyMoment() : moments.inTime();
    this.send(first, { part: name });
    if (this.mishap(0.06)) this.send(anyMoment(), { part: name });
  }

  signal({ start, end }) {
    const amiss = () => this.between(start, end);
    if (!this.mishap(0.015)) this.send(this.mishap(0.02) ? amiss() : start - this.between(10, 120), { cycle: 'start' });
    if (!this.mishap(0.015)) this.send(this.mishap(0.02) ? amiss() : end + this.between(20, 200), { cycle: 'stop' });
  }

  /** The machine follows a new recipe with the next part, so a change in the pause before this one makes it a bad one. */
  operate(anyMoment, part) {
    if (this.chance(0.015)) {
      const at = anyMoment();
      this.product = this.pick([...RECIPES.keys()]);
      if (this.chance(0.2)) this.send(at, { recipe: 'Unheard of' });
      else this.send(at, { recipe: this.product });
      // The line repeats it, in case it was lost.
      this.send(at + 4000, { recipe: this.product });
      if (this.setUp.requireEnvelope) this.send(at + 4001, { teach: true });
    }
    if (this.chance(0.004)) this.send(anyMoment(), { teach: true });
    if (this.chance(0.002)) this.send(anyMoment(), { teach: 'cancel' });
    if (this.chance(0.004)) {
      this.send(anyMoment(), { setup: true });
      for (const later of [this.between(100, 5000), 9000]) this.send(part.end + later, { setup: false });
    }
    if (this.chance(0.03)) this.events.push({ at: anyMoment(), kind: 'tare' });
  }

  breakDown(anyMoment) {
    const add = (share, kind, more) => {
      if (!this.chance(share)) return undefined;
      const ms = this.pick([this.between(20, 300), this.between(300, 2000), this.between(1500, 4000)]);
      const event = { at: anyMoment(), kind, ms, sensor: Math.floor(this.uniform() * this.setUp.sensors), ...more };
      this.events.push(event);
      return event;
    };
    add(0.01, 'host stall', { framesFirst: this.chance(0.5) });
    add(0.01, 'frames held');
    add(0.01, 'unplugged');
    add(0.005, 'tail out');
    add(0.005, 'dead');
    add(0.01, 'restart', { connects: this.between(0, 800) });
    const shift = add(0.01, 'zero shift', { by: this.pick([1, 1, -1]) * this.between(0.2, 1.3) });
    if (shift) shift.ms = this.between(3000, 9000);
    // A board that came back under load has a wrong zero, until somebody switches it off and on again.
    const cut = add(0.004, 'power cut');
    if (cut) this.events.push({ ...cut, at: cut.at + cut.ms + 4000, ms: 100, whenIdle: true });
  }

  /** Moves an event into the middle of the next pause. */
  idleFrom(at) {
    const part = this.parts.find(({ end }) => end > at);
    return part ? part.end + 100 : at;
  }
}

/** Without `mishaps` every part is good, and is scanned in time. */
function planShift(seed, { parts, mishaps }) {
  const planner = new Planner(seed, mishaps);
  while (planner.parts.length < parts) planner.addPart();
  const events = planner.events
    .map((event) => (event.whenIdle ? { ...event, at: planner.idleFrom(event.at) } : event))
    .filter(({ at }) => at < planner.time + 500)
    .sort((a, b) => a.at - b.at);
  // Time for the last mishap to pass. The part that is then waiting is given up by a restart.
  const end = planner.time + 6000;
  events.push({ at: end, kind: 'restart', ms: 0, connects: 0 });
  return { seed, setUp: planner.setUp, parts: planner.parts, events, end: end + 500 };
}

module.exports = { planShift, RECIPES, SETTLE, TRIGGER };
