import type { Node, NodeAPI } from 'node-red';
import { withCode } from '../../src/errors';
import { type CommandName, MONITOR_COMMANDS } from '../../src/judging/cycle/command';
import { limitsOf } from '../../src/judging/cycle/cycle-options';
import { CycleMonitor, type Saved } from '../../src/judging/cycle/monitor';
import type { Recipes } from '../../src/judging/cycle/recipes';
import type { Sensor } from '../../src/judging/cycle/sensor';
import type { State } from '../../src/judging/cycle/states';
import { GUARDS_REMEDY, RECIPES_REMEDY } from '../../src/judging/cycle/stored';
import type { Pulse } from '../../src/judging/readings/pulse';
import type { CycleResult } from '../../src/judging/result';
import { input, show } from '../../src/options/fields';
import type { SavedState } from '../../src/station/saved-state';
import { byOf, changesOf } from '../shared/changes';
import { type Condition, problemOf } from '../shared/conditions';
import { offerLessons } from '../shared/lessons';
import { type Message, raise } from '../shared/node';
import { savedStateOf } from '../shared/saved';
import type { Status } from '../shared/status';
import { alarmOf, problemsOf, statusOf } from './cycle-report';
import { type Emit, type Mode, sensorName } from './mode';

/** Every property of a recipe that is set, for the record of what a deploy changed. */
function settingsOf({ name, number, options }: Recipes['own']): object {
  const { hysteresis, maxMissed, settle, requirePart, requireEnvelope, lockOnFailure } = options;
  const guards = Object.entries({ settle, requirePart, requireEnvelope, lockOnFailure }).filter(([, value]) => value);
  return { name, number, ...limitsOf(options), hysteresis, maxMissed, ...Object.fromEntries(guards) };
}

export class CycleMode implements Mode {
  readonly commands: readonly CommandName[];
  private readonly monitor: CycleMonitor;
  private readonly files: Record<Saved, SavedState | undefined>;
  /** What each sensor was last seen doing. */
  private readonly seen = new WeakMap<Sensor, { alarm?: string; state: State; name: string; smoothed: boolean }>();
  private latest?: CycleResult;

  constructor(
    RED: NodeAPI,
    private readonly node: Node,
    recipes: Recipes,
    emit: Emit,
  ) {
    const { cycleBy } = recipes;
    const changes = changesOf(RED, node);
    const fileOf = (kind: Saved): SavedState | undefined => savedStateOf(RED, node, kind);
    this.commands = MONITOR_COMMANDS.filter((name) => name !== 'cycle' || cycleBy === 'signal');
    this.files = { recipes: fileOf('recipes'), parts: fileOf('parts'), guards: fileOf('guards') };
    this.monitor = new CycleMonitor(recipes, {
      result: (topic, result) => emit(topic, (this.latest = result)),
      changed: (what) => this.save(what),
      event: (change) => changes.report(change),
      taught: (topic, { presses }, { varies, advised }) => {
        if (!varies) return;
        node.warn(
          `The ${presses} taught presses of ${sensorName({ topic })} differ so much that good parts may fail. Teach it again with msg.teach = {"presses": ${advised}}.`,
        );
      },
    });
    this.restore('recipes', (file) => this.monitor.restoreRecipes(() => file.load(RECIPES_REMEDY)));
    this.restore('parts', (file) => this.monitor.restoreParts(file.load('Check the last part that was announced.')));
    this.restore('guards', (file) => this.monitor.restoreGuards(() => file.load(GUARDS_REMEDY)));
    changes.inForce({
      what: 'limits',
      to: { ...settingsOf(recipes.own), cycleBy, recipes: recipes.all.map(settingsOf) },
    });
    offerLessons(node, () =>
      this.monitor.sensors.flatMap(({ topic, address, state: { teaching } }) =>
        teaching.review ? { topic, address, curves: teaching.review.curves, band: teaching.review.band } : [],
      ),
    );
    node.on('close', () => {
      if (this.files.parts?.isBehind) this.files.parts.saveNow(this.monitor.saveParts());
    });
  }

  feed(topic: string, msg: Message): boolean {
    return this.hasChanged(topic, this.monitor.feed(topic, msg as Record<string, unknown>));
  }

  command(name: CommandName, topic: string, msg: Message, id: number): number {
    const topics = this.monitor.sensors.map((sensor) => sensor.topic);
    if (topic !== '' && topics.length > 0 && !topics.includes(topic)) {
      this.node.warn(
        `A command came for the topic ${show(topic)}, which has sent no readings, so it does not act on ${show(topics[0])}. Leave msg.topic out to reach every sensor.`,
      );
    }
    this.monitor.command(topic, { [name]: msg[name] }, { by: byOf(msg), id });
    return this.monitor.addressed(topic).filter(({ signal }) => signal?.id === id).length;
  }

  /** Its topic is likely to be left over from where it came from, too. */
  botched(topic: string, fields: string[], error: Error): void {
    const isKnown = this.monitor.sensors.some((sensor) => sensor.topic === topic);
    this.monitor.refuse(isKnown ? topic : '', fields, error.message);
  }

  expectsFrames(): boolean {
    const { sensors } = this.monitor;
    return sensors.length > 0 && sensors.every(({ state }) => state.hasFrames);
  }

  tick(): boolean {
    this.monitor.tick();
    return this.monitor.sensors.filter(({ topic, state }) => this.hasChanged(topic, state)).length > 0;
  }

  pulses(): Pulse[] {
    return this.monitor.sensors.map(({ state }) => state.pulse);
  }

  status(): Status {
    return statusOf(this.monitor, this.latest);
  }

  condition(): Condition {
    const failure = Object.values(this.files).find((file) => file?.failure)?.failure;
    return {
      problems: [...problemsOf(this.monitor), ...(failure ? [problemOf(failure, false)] : [])],
      judging: this.monitor.judging,
    };
  }

  /** It also warns of an alarm that is new. */
  private hasChanged(topic: string, sensor: Sensor): boolean {
    const before = this.seen.get(sensor);
    const { state, smoothed } = sensor;
    const alarm = sensor.alarm?.code;
    if (before?.state === state && before.name === state.name && before.alarm === alarm && before.smoothed === smoothed)
      return false;
    this.seen.set(sensor, { alarm, state, name: state.name, smoothed });
    const problem = alarm === before?.alarm ? undefined : alarmOf({ topic, state: sensor });
    if (problem) this.node.warn(problem.text);
    return true;
  }

  private restore(what: Saved, read: (file: SavedState) => void): void {
    const file = this.files[what];
    try {
      if (file) read(file);
    } catch (error) {
      file?.keepAside();
      // The lock that stands in for it must outlast a restart too.
      if (what === 'guards') this.save(what);
      return raise(this.node, withCode(error, 'STORAGE_FAILED'));
    }
    const refused =
      what === 'recipes' ? this.monitor.saveRecipes().chosen.find(({ refusal }) => refusal !== undefined) : undefined;
    if (refused) raise(this.node, input.error(`${refused.refusal} No press passes until a recipe is chosen.`));
  }

  private save(what: Saved): void {
    if (what === 'recipes') this.files.recipes?.saveNow(this.monitor.saveRecipes());
    else if (what === 'guards') this.files.guards?.saveNow(this.monitor.saveGuards());
    else this.files.parts?.saveSoon(() => this.monitor.saveParts());
  }
}
