import { withCode } from '../../errors';
import { type Slot, Topics } from '../../measurement/topics';
import { input, unbuffered } from '../../options/fields';
import { parseTeach } from '../checks/envelope/envelope';
import { refuseUnreadable } from './command';
import { type Part, WaitingPart } from './parts';
import { noPress, PressWatch } from '../press/press-watch';
import { present } from '../readings/pulse';
import { type ReadingsMessage, readingsOf, spannedBy } from '../readings/readings';
import { nameOf, type Recipe, type Recipes } from './recipes';
import type { CycleResult, Judging } from '../result';
import { readStoredParts, readStoredRecipes, type StoredParts, type StoredRecipes } from './stored';

export const COMMAND_FIELDS = ['recipe', 'part', 'teach'] as const;

export type Command = Partial<Record<(typeof COMMAND_FIELDS)[number], unknown>>;

export interface MonitorListener {
  result(topic: string, result: CycleResult): void;
  /** What is to outlast a restart has changed. */
  changed?(what: 'recipes' | 'parts'): void;
}

/** Judges the presses of any number of sensors, and takes commands for them. It has no timers: call `tick` every few hundredths of a second. */
export class CycleMonitor {
  private readonly topics: Topics<PressWatch>;
  /** By topic. The empty one is for all others. */
  private readonly chosen = new Map<string, Recipe>();
  /** A part and a lesson that came for all topics before any reading did. The first sensor takes them. */
  private readonly early = new WaitingPart((part) => this.giveUp('', part));
  private earlyLesson?: StoredRecipes['taught'][number]['lesson'];
  /** Parts that were waiting when the node last stopped. Their presses may have come since. */
  private orphans: StoredParts['parts'] = [];

  constructor(
    private readonly recipes: Recipes,
    private readonly listener: MonitorListener,
  ) {
    this.topics = new Topics(
      (topic) =>
        new PressWatch(this.recipeOf(topic), {
          result: (result) => listener.result(topic, result),
          changed: (what) => listener.changed?.(what),
        }),
    );
  }

  /** Those that have sent readings. Beside a real sensor, a stray number is none. */
  get sensors(): Slot<PressWatch>[] {
    const seen = present(this.topics.all().filter(({ state }) => state.pulse.seen));
    return seen.some(({ state }) => state.hasFrames) ? seen.filter(({ state }) => !state.isStray) : seen;
  }

  /** Topics that were given a recipe, and have sent no readings while others have. */
  get unheard(): string[] {
    const topics = this.sensors.map(({ topic }) => topic);
    return topics.length === 0
      ? []
      : [...this.chosen.keys()].filter((topic) => topic !== '' && !topics.includes(topic));
  }

  get judging(): Judging[] {
    return this.sensors.map(({ topic, address, state }) => ({
      topic,
      address,
      recipes: this.recipes.names,
      ...state.standing,
    }));
  }

  recipeOf(topic: string): Recipe {
    return this.chosen.get(topic) ?? this.chosen.get('') ?? this.recipes.own;
  }

  /** Returns the sensor that the last reading was from. */
  feed(topic: string, message: ReadingsMessage): PressWatch {
    const now = Date.now();
    const readings = readingsOf(message, now);
    const spanned = spannedBy(message, now);
    const mixed = readings.some(({ address }) => address !== readings[0].address);
    const groups = mixed ? readings.map((reading) => [reading]) : [readings];
    return groups.map((group) => {
      const sensor = this.topics.get(topic, group[0].address);
      if (!sensor.pulse.seen) this.welcome(sensor);
      sensor.feed(group, spanned);
      return sensor;
    })[groups.length - 1];
  }

  /** Does all of a command that can be done, and then throws for the first field that cannot. */
  command(topic: string, { recipe, part, teach }: Command): void {
    if (topic !== '') this.topics.get(topic);
    const errors: unknown[] = [];
    const attempt = (given: unknown, action: () => void): void => {
      try {
        if (given !== undefined) action();
      } catch (error) {
        errors.push(error);
      }
    };
    attempt(recipe, () => this.choose(topic, this.recipes.choose(recipe)));
    attempt(teach, () => this.teach(topic, teach));
    attempt(part, () => this.announce(topic, part));
    if (recipe !== undefined || teach !== undefined) this.listener.changed?.('recipes');
    if (part !== undefined) this.listener.changed?.('parts');
    if (errors.length > 0) throw errors[0];
  }

  /** A command that cannot be read still means that the product may have changed, or that another part has come. */
  refuse(topic: string, fields: readonly string[], reason: string): void {
    if (fields.includes('recipe')) {
      this.setRecipe(topic, this.recipes.refused(reason));
      this.listener.changed?.('recipes');
    }
    if (!fields.includes('part')) return;
    this.early.replace(undefined);
    for (const sensor of this.addressed(topic)) sensor.announce(null);
  }

  tick(): void {
    for (const { topic, address, ...part } of this.orphans.splice(0)) this.giveUp(topic, part, address);
    this.early.expire(this.recipeOf('').options.partTimeout);
    for (const { state } of this.topics.all()) state.tick();
  }

  saveRecipes(): StoredRecipes {
    const taught = this.topics.all().map(({ topic, address, state: { teaching } }) => ({
      topic,
      address,
      envelopes: [...teaching.envelopes].map(([key, envelope]) => ({ key, envelope })),
      lesson: teaching.lesson,
    }));
    return {
      chosen: [...this.chosen].map(([topic, { choice, refusal }]) => ({ topic, choice, refusal })),
      taught: taught.filter(({ envelopes, lesson }) => envelopes.length > 0 || lesson),
    };
  }

  saveParts(): StoredParts {
    const waiting = this.topics
      .all()
      .flatMap(({ topic, address, state }) => state.parts.map((part) => ({ topic, address, ...part })));
    return { parts: [...this.orphans, ...(this.early.part ? [{ topic: '', ...this.early.part }] : []), ...waiting] };
  }

  /** `load` gives what was saved, if anything was. Unless that can be used, this throws, and no press passes until a recipe is chosen. */
  restoreRecipes(load: () => unknown): void {
    try {
      const stored = load();
      if (stored === undefined) return;
      const { chosen, taught } = readStoredRecipes(stored);
      for (const { topic, choice, refusal } of chosen)
        this.chosen.set(
          topic,
          refusal === undefined ? this.recipes.choose(choice) : this.recipes.refused(String(refusal)),
        );
      for (const { topic, address, envelopes, lesson } of taught) {
        const { teaching } = this.topics.get(topic, address);
        for (const { key, envelope } of envelopes) teaching.envelopes.set(key, envelope);
        if (lesson) teaching.begin(lesson);
      }
    } catch (thrown) {
      const error = withCode(thrown, 'STORAGE_FAILED');
      this.setRecipe('', this.recipes.refused(error.message));
      throw error;
    }
  }

  restoreParts(stored: unknown): void {
    if (stored !== undefined) this.orphans = readStoredParts(stored).parts;
  }

  private welcome(sensor: PressWatch): void {
    const part = this.early.take();
    if (part) sensor.announce(part);
    if (this.earlyLesson) sensor.teaching.begin(this.earlyLesson);
    this.earlyLesson = undefined;
  }

  /** A command without a topic is for the sensors that are there, not for those of an earlier run. */
  private addressed(topic: string): PressWatch[] {
    return (topic === '' ? this.sensors : this.topics.matching(topic)).map(({ state }) => state);
  }

  private setRecipe(topic: string, recipe: Recipe): void {
    if (topic === '') this.chosen.clear();
    this.chosen.set(topic, recipe);
    if (topic === '' && this.earlyLesson?.key !== recipe.key) this.earlyLesson = undefined;
    for (const { state } of this.topics.matching(topic)) state.choose(recipe);
  }

  private choose(topic: string, recipe: Recipe): void {
    this.setRecipe(topic, recipe);
    if (recipe.refusal !== undefined) throw input.error(`${recipe.refusal} No press passes until a recipe is chosen.`);
  }

  private teach(topic: string, given: unknown): void {
    const text = unbuffered(given);
    if (text === false || (typeof text === 'string' && text.trim().toLowerCase() === 'false')) {
      const sensors = this.topics.matching(topic).map(({ state }) => state);
      this.requireRecipes(sensors.map(({ recipe }) => recipe));
      this.earlyLesson = undefined;
      return sensors.forEach(({ teaching, recipe }) => teaching.forget(recipe.key));
    }
    const settings = parseTeach(given);
    const sensors = this.addressed(topic);
    this.requireRecipes(sensors.length > 0 ? sensors.map(({ recipe }) => recipe) : [this.recipeOf('')]);
    if (sensors.length === 0) this.earlyLesson = { key: this.recipeOf('').key, ...settings };
    for (const { teaching, recipe } of sensors) teaching.begin({ key: recipe.key, ...settings });
  }

  private requireRecipes(recipes: Recipe[]): void {
    if (recipes.some(({ refusal }) => refusal !== undefined))
      throw input.error('An envelope belongs to a recipe, and the last one was refused. Choose a recipe first.');
  }

  /** A name that cannot be used still means that another part has come. */
  private announce(topic: string, given: unknown): void {
    const sensors = this.addressed(topic);
    let part: Part | null = null;
    try {
      refuseUnreadable(given);
      part = { name: nameOf(input, 'msg.part', given), at: Date.now() };
    } finally {
      this.early.replace(sensors.length === 0 ? (part ?? undefined) : undefined);
      for (const sensor of sensors) sensor.announce(part);
    }
  }

  private giveUp(topic: string, part: Part, address?: number): void {
    this.listener.result(topic, noPress(part, this.recipeOf(topic), { address }));
    this.listener.changed?.('parts');
  }
}
