/** One life of Node-RED, from a start to a kill: the logic of in, convert, combine, monitor and health in a row. */
const { Channel, Cursor } = require('../../../dist/src/acquisition/host/channel');
const { batchCollector, reducingCollector } = require('../../../dist/src/acquisition/host/intervals');
const { WallClock } = require('../../../dist/src/acquisition/host/wall-clock');
const { SingleTactError } = require('../../../dist/src/errors');
const { LampWatch } = require('../../../dist/src/judging/cycle/lamps');
const { CycleMonitor } = require('../../../dist/src/judging/cycle/monitor');
const { parseMonitorOptions } = require('../../../dist/src/judging/monitor-options');
const { MemberIntakes } = require('../../../dist/src/judging/readings/member-intakes');
const { Combiner } = require('../../../dist/src/measurement/combine/combiner');
const { Converter } = require('../../../dist/src/measurement/converter');
const { SAFE } = require('../line');
const { RECIPES, SETTLE, TRIGGER } = require('./plan');

const INTERVAL_MS = 100;
const SAVERS = { recipes: 'saveRecipes', parts: 'saveParts', guards: 'saveGuards' };

function settingsOf({ cycleBy, requirePart, requireEnvelope, lockOnFailure }) {
  const [own, ...named] = [...RECIPES].map(([name, { low, high }]) => ({ name, low, high }));
  const guards = { cycleBy, requirePart, requireEnvelope, lockOnFailure };
  return {
    mode: 'cycle',
    trigger: TRIGGER,
    settle: SETTLE,
    low: own.low,
    high: own.high,
    recipes: named,
    ...SAFE.monitor,
    ...guards,
  };
}

/** `disk` outlasts it. `watcher` is told of the readings that reach the monitor, and of its results. */
class Station {
  unsaved = new Set();
  lamps = new LampWatch();

  constructor(setUp, addresses, disk, watcher) {
    Object.assign(this, { disk, watcher, mode: setUp.mode });
    const load = (kind) => disk[kind] && JSON.parse(disk[kind]);
    this.converter = new Converter({ fsr: 10, ...SAFE.convert }, () => this.unsaved.add('tares'));
    this.converter.restore(load('tares'));
    this.monitor = new CycleMonitor(parseMonitorOptions(this.settings(setUp)).recipes, {
      result: (topic, result) => this.judged(topic, result),
      changed: (kind) => this.unsaved.add(kind),
    });
    this.restore(load);

    const topics = addresses.map((address) => `singletact/${address}`);
    if (topics.length > 1)
      this.sum = { intakes: new MemberIntakes(topics), combiner: new Combiner(topics.map((topic) => ({ topic }))) };
    this.inputs = new Map(addresses.map((address, i) => [address, this.inputOf(address, topics[i])]));
  }

  settings(setUp) {
    return settingsOf(setUp);
  }

  restore(load) {
    this.monitor.restoreRecipes(() => load('recipes'));
    this.monitor.restoreParts(load('parts'));
    this.monitor.restoreGuards(() => load('guards'));
  }

  inputOf(address, topic) {
    const pass = (msg) => this.pass(topic, msg);
    const collector = {
      frame: { add: (frame) => pass({ payload: frame.counts, frame }), flush() {} },
      batch: batchCollector((payload) => pass({ payload })),
      interval: reducingCollector('last', (payload, frame, frames) =>
        pass({ payload, frame, span: { payload, frames } }),
      ),
    }[this.mode];
    const input = { channel: new Channel(address, new WallClock()), collector };
    input.channel.listeners.set(new Cursor(input.channel), {
      frame: (frame, time) => {
        if (time >= input.end) this.flush(input);
        input.end ??= time + INTERVAL_MS;
        collector.add(frame);
      },
    });
    return input;
  }

  flush(input) {
    input.end = undefined;
    input.collector.flush();
  }

  receive(sample) {
    this.inputs.get(sample.address).channel.deliver(sample);
  }

  pass(topic, msg) {
    Object.assign(msg, this.converter.convert(topic, msg), { unit: 'N' });
    if (!this.sum) return this.feed(topic, msg);
    const payload = this.sum.combiner.add(topic, this.sum.intakes.read(topic, msg), performance.now());
    return payload.length > 0 && this.feed('singletact/sum', { payload, unit: 'N' });
  }

  feed(topic, msg) {
    if (Array.isArray(msg.payload) || msg.span)
      for (const frame of msg.span?.frames ?? msg.payload) this.watcher.read(frame, frame.value);
    else this.watcher.read(msg.frame, msg.payload);
    this.monitor.feed(topic, msg);
  }

  judged(topic, result) {
    this.watcher.result(result);
    this.lamps.add(topic, result);
  }

  /** Whether it was accepted. */
  command(command) {
    try {
      this.monitor.command('', command);
      return true;
    } catch (error) {
      if (error instanceof SingleTactError) return false;
      throw error;
    }
  }

  tare() {
    this.converter.setTare('', true, { onRefused() {} });
  }

  tick(now) {
    for (const input of this.inputs.values()) if (now > input.end + 40) this.flush(input);
    this.monitor.tick();
  }

  /** Health would also go by the other nodes' faults. Here the monitor alone must keep the lamp from being green. */
  look() {
    const { judging } = this.monitor;
    return {
      lamp: this.lamps.look(true, judging).lamp,
      taught: judging[0]?.taught,
      recipe: judging[0]?.recipe ?? null,
    };
  }

  save() {
    for (const kind of this.unsaved)
      this.disk[kind] = JSON.stringify(kind === 'tares' ? this.converter.save() : this.monitor[SAVERS[kind]]());
    this.unsaved.clear();
  }
}

module.exports = { Station };
