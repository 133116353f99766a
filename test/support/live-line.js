const { LampWatch } = require('../../dist/src/judging/cycle/lamps');
const { CycleMonitor } = require('../../dist/src/judging/cycle/monitor');
const { parseMonitorOptions } = require('../../dist/src/judging/monitor-options');
const { Converter } = require('../../dist/src/measurement/converter');
const { Board, halfSine, SAFE } = require('./line');

const NEW_NODE = { mode: 'cycle', trigger: 1, low: 5, high: 7, settle: 250, ...SAFE.monitor };
const TICK_MS = 40;

/** Sensors, convert, a new monitor and the lamps on a fake clock, on which frames and commands keep the same time. */
class LiveLine {
  results = [];
  events = [];
  lamps = new LampWatch();
  /** While there is a list here, frames wait in it. */
  backlog;
  isTicking = true;
  ticked = 0;

  constructor(clock, { sensors = { a: 4 }, convert, saved, ...monitor } = {}) {
    Object.assign(this, { clock, options: { sensors, convert, ...monitor } });
    this.boards = Object.entries(sensors).map(([topic, address]) => [
      topic,
      Object.assign(new Board(200, address), { time: clock.now }),
    ]);
    this.converter = new Converter({ fsr: 10, ...convert }, () => undefined);
    this.monitor = new CycleMonitor(parseMonitorOptions({ ...NEW_NODE, ...monitor }).recipes, {
      result: (topic, result) => {
        this.results.push(result);
        this.lamps.add(topic, result);
      },
      event: (event) => this.events.push(event),
    });
    this.monitor.restoreRecipes(() => saved?.recipes);
    this.monitor.restoreParts(saved?.parts);
    this.monitor.restoreGuards(() => saved?.guards);
  }

  /** Each result since the last look, as its reason or `ok`, and its part. */
  told() {
    return this.results
      .splice(0)
      .map(({ verdict, reason, part, setup }) =>
        [part, verdict === 'ok' ? verdict : reason, setup && '(setup)'].filter(Boolean).join(' '),
      );
  }

  get standing() {
    return this.monitor.judging[0];
  }

  get lamp() {
    return this.lamps.look(true, this.monitor.judging).lamp;
  }

  /** `force` is newtons, or gives them from the share of `ms` that has passed and the sensor's topic. Null loses frames. */
  run(ms, force = 0) {
    for (let time = 0; time < ms; time += 5) {
      for (const [topic, board] of this.boards) {
        const newtons = typeof force === 'function' ? force(time / ms, topic) : force;
        if (newtons === null) board.skip();
        else if (this.backlog) this.backlog.push([topic, board.frame(newtons)]);
        else this.feed(topic, board.frame(newtons));
      }
      this.wait(5);
    }
    return this;
  }

  wait(ms) {
    this.clock.tick(ms);
    if (!this.isTicking || this.clock.now - this.ticked < TICK_MS) return;
    this.ticked = this.clock.now;
    this.monitor.tick();
  }

  feed(topic, frame) {
    const msg = { payload: frame.counts, frame };
    this.monitor.feed(topic, { ...msg, ...this.converter.convert(topic, msg), unit: 'N' });
  }

  catchUp() {
    for (const [topic, frame] of this.backlog) this.feed(topic, frame);
    this.backlog = undefined;
    return this;
  }

  hit(peak, ms = 600) {
    return this.run(ms, typeof peak === 'function' ? peak : halfSine(peak));
  }

  press(peak) {
    return this.hit(peak).run(700);
  }

  command(command, topic = '') {
    this.monitor.command(topic, command, { by: 'panel' });
    return this;
  }

  /** Another line, which starts from what this one has saved, and has rested. */
  restarted(changes) {
    const { monitor } = this;
    const state = { recipes: monitor.saveRecipes(), parts: monitor.saveParts(), guards: monitor.saveGuards() };
    const saved = JSON.parse(JSON.stringify(state));
    return new LiveLine(this.clock, { ...this.options, ...changes, saved }).run(500);
  }
}

module.exports = { LiveLine };
