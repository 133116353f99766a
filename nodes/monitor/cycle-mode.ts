import type { Node, NodeAPI } from 'node-red';
import { withCode } from '../../src/errors';
import type { CommandName } from '../../src/judging/cycle/command';
import { CycleMonitor } from '../../src/judging/cycle/monitor';
import type { PressWatch } from '../../src/judging/press/press-watch';
import type { Pulse } from '../../src/judging/readings/pulse';
import type { Recipes } from '../../src/judging/cycle/recipes';
import type { CycleResult } from '../../src/judging/result';
import { RECIPES_REMEDY } from '../../src/judging/cycle/stored';
import { input, show } from '../../src/options/fields';
import type { SavedState } from '../../src/station/saved-state';
import { type Condition, problemOf } from '../shared/conditions';
import { type Message, raise } from '../shared/node';
import { savedStateOf } from '../shared/saved';
import type { Status } from '../shared/status';
import { alarmOf, problemsOf, statusOf } from './cycle-report';
import type { Emit, Mode } from './mode';

export class CycleMode implements Mode {
  readonly commands = ['recipe', 'teach', 'part'] as const;
  private readonly monitor: CycleMonitor;
  private readonly files: Record<'recipes' | 'parts', SavedState | undefined>;
  /** What each sensor was last seen doing. */
  private readonly seen = new WeakMap<PressWatch, { alarm?: string; pressing: boolean }>();
  private latest?: CycleResult;

  constructor(
    RED: NodeAPI,
    private readonly node: Node,
    recipes: Recipes,
    emit: Emit,
  ) {
    this.files = { recipes: savedStateOf(RED, node, 'recipes'), parts: savedStateOf(RED, node, 'parts') };
    this.monitor = new CycleMonitor(recipes, {
      result: (topic, result) => emit(topic, (this.latest = result)),
      changed: (what) => this.save(what),
    });
    this.restore('recipes', (file) => this.monitor.restoreRecipes(() => file.load(RECIPES_REMEDY)));
    this.restore('parts', (file) => this.monitor.restoreParts(file.load('Check the last part that was announced.')));
    node.on('close', () => {
      if (this.files.parts?.isBehind) this.files.parts.saveNow(this.monitor.saveParts());
    });
  }

  feed(topic: string, msg: Message): boolean {
    const sensor = this.monitor.feed(topic, msg as Record<string, unknown>);
    const before = this.seen.get(sensor);
    const now = { alarm: sensor.alarm?.code, pressing: sensor.pressing };
    if (before && before.alarm === now.alarm && before.pressing === now.pressing) return false;
    this.seen.set(sensor, now);
    const problem = now.alarm === before?.alarm ? undefined : alarmOf({ topic, state: sensor });
    if (problem) this.node.warn(problem.text);
    return true;
  }

  command(name: CommandName, topic: string, msg: Message): number {
    const topics = this.monitor.sensors.map((sensor) => sensor.topic);
    if (topic !== '' && topics.length > 0 && !topics.includes(topic)) {
      this.node.warn(
        `A command came for the topic ${show(topic)}, which has sent no readings, so it does not act on ${show(topics[0])}. Leave msg.topic out to reach every sensor.`,
      );
    }
    this.monitor.command(topic, { [name]: msg[name] });
    return 0;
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

  tick(): void {
    this.monitor.tick();
  }

  pulses(): Pulse[] {
    return this.monitor.sensors.map(({ state }) => state.pulse);
  }

  status(): Status {
    return statusOf(this.monitor, this.latest);
  }

  condition(): Condition {
    const failure = this.files.recipes?.failure ?? this.files.parts?.failure;
    return {
      problems: [...problemsOf(this.monitor), ...(failure ? [problemOf(failure, false)] : [])],
      judging: this.monitor.judging,
    };
  }

  private restore(what: 'recipes' | 'parts', read: (file: SavedState) => void): void {
    const file = this.files[what];
    try {
      if (file) read(file);
    } catch (error) {
      file?.keepAside();
      return raise(this.node, withCode(error, 'STORAGE_FAILED'));
    }
    const refused =
      what === 'recipes' ? this.monitor.saveRecipes().chosen.find(({ refusal }) => refusal !== undefined) : undefined;
    if (refused) raise(this.node, input.error(`${refused.refusal} No press passes until a recipe is chosen.`));
  }

  private save(what: 'recipes' | 'parts'): void {
    if (what === 'recipes') this.files.recipes?.saveNow(this.monitor.saveRecipes());
    else this.files.parts?.saveSoon(() => this.monitor.saveParts());
  }
}
