import { withCode } from '../../errors';
import { type Slot, Topics } from '../../measurement/topics';
import { input, unbuffered } from '../../options/fields';
import type { JudgingChange } from '../../station/events';
import { type Envelope, idOf, parseTeach, type Review } from '../checks/envelope/envelope';
import { unmeasured } from '../checks/verdict';
import { present } from '../readings/pulse';
import { type Reading, type ReadingsMessage, readingsOf, spannedBy } from '../readings/readings';
import { Stalls } from '../readings/stalls';
import type { CycleResult, Judging } from '../result';
import { CYCLE_SIGNALS, MONITOR_COMMANDS } from './command';
import { limitsOf } from './cycle-options';
import { Guards } from './guards';
import { Newcomers } from './newcomers';
import { type Part, partNameOf } from './parts';
import { RecipeKeeper } from './recipe-keeper';
import type { Recipe, Recipes } from './recipes';
import { Sensor } from './sensor';
import {
  readStoredGuards,
  readStoredParts,
  readStoredRecipes,
  type SensorId,
  type StoredGuards,
  type StoredParts,
  type StoredRecipes,
} from './stored';
import type { Lesson } from './teaching';

type Name = (typeof MONITOR_COMMANDS)[number];
export type Saved = 'recipes' | 'parts' | 'guards';

export interface MonitorListener {
  result(topic: string, result: CycleResult): void;
  /** What is to outlast a restart has changed. */
  changed?(what: Saved): void;
  /** For the record of who changed what. */
  event?(change: JudgingChange): void;
  taught?(topic: string, lesson: Lesson, review: Review): void;
}

/** Who gave a command, and the id of the cycle that it may start. */
export interface Origin {
  by?: string;
  id?: number;
}

function wordOf(given: unknown): string {
  const text = unbuffered(given);
  return typeof text === 'string' || typeof text === 'boolean' ? String(text).trim().toLowerCase() : '';
}

function recordOf({ refusal, name, options }: Recipe): object | null {
  return refusal === undefined ? { name: name ?? null, limits: limitsOf(options) } : null;
}

/** Judges the presses of any number of sensors, and takes commands for them. It has no timers: call `tick` every few hundredths of a second. */
export class CycleMonitor {
  readonly guards = new Guards(() => this.sensors);
  private readonly topics = new Topics((topic) => this.createSensor(topic));
  private readonly keeper: RecipeKeeper;
  private readonly newcomers = new Newcomers((part) => this.giveUp({ topic: '' }, part));
  private readonly stalls = new Stalls();
  /** Parts that were waiting when the node last stopped. Their presses may have come since. */
  private orphans: StoredParts['parts'] = [];

  constructor(
    readonly recipes: Recipes,
    private readonly listener: MonitorListener,
  ) {
    this.keeper = new RecipeKeeper(recipes, this.topics);
  }

  /** Those that have sent readings. Beside a real sensor, a stray number is none. */
  get sensors(): Slot<Sensor>[] {
    const seen = present(this.topics.all().filter(({ state }) => state.pulse.seen));
    return seen.some(({ state }) => state.hasFrames) ? seen.filter(({ state }) => !state.isStray) : seen;
  }

  /** Topics that were given a recipe, and have sent no readings while others have. */
  get unheard(): string[] {
    const topics = this.sensors.map(({ topic }) => topic);
    return topics.length === 0 ? [] : this.keeper.chosenFor.filter((topic) => !topics.includes(topic));
  }

  get judging(): Judging[] {
    const { names } = this.recipes;
    return this.sensors.map(({ topic, address, state }) => ({ topic, address, recipes: names, ...state.standing }));
  }

  recipeOf(topic: string): Recipe {
    return this.keeper.recipeOf(topic);
  }

  /** Returns the sensor that the last reading was from. */
  feed(topic: string, message: ReadingsMessage & { smoothed?: unknown }): Sensor {
    const now = Date.now();
    const readings = readingsOf(message, now);
    const spanned = spannedBy(message, now);
    const mixed = readings.some(({ address }) => address !== readings[0].address);
    const groups = mixed ? readings.map((reading) => [reading]) : [readings];
    return groups.map((group) => {
      const sensor = this.topics.get(topic, group[0].address);
      if (!sensor.pulse.seen) this.welcome(sensor, group);
      if (this.keeper.heard(sensor, topic, group[0].address)) this.listener.changed?.('recipes');
      sensor.smoothed = message.smoothed === true;
      sensor.feed(group, spanned);
      return sensor;
    })[groups.length - 1];
  }

  /** Does all of a message that can be done, and then throws for the first command that cannot. */
  command(topic: string, commands: Partial<Record<Name, unknown>>, origin: Origin = {}): void {
    if (topic !== '') this.topics.get(topic);
    const errors: unknown[] = [];
    for (const name of MONITOR_COMMANDS) {
      try {
        if (commands[name] !== undefined) this[name](topic, commands[name], origin);
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw errors[0];
  }

  /** A command that cannot be read still means that the product may have changed, or that another part has come. */
  refuse(topic: string, names: readonly string[], reason: string, origin: Origin = {}): void {
    if (names.includes('recipe')) this.setRecipe(topic, this.recipes.refused(reason), origin);
    if (names.includes('part')) this.announce(topic, null);
  }

  /** The sensors that a command is for. Without a topic, those that are there, and not those of an earlier run. */
  addressed(topic: string): Sensor[] {
    return (topic === '' ? this.sensors : this.topics.matching(topic)).map(({ state }) => state);
  }

  tick(): void {
    this.stalls.tick();
    for (const { topic, address, ...part } of this.orphans.splice(0)) this.giveUp({ topic, address }, part);
    this.newcomers.expire(this.recipeOf('').options.partTimeout);
    for (const { state } of this.topics.all()) state.tick();
  }

  saveRecipes(): StoredRecipes {
    return this.keeper.save();
  }

  saveParts(): StoredParts {
    const waiting = this.topics
      .all()
      .flatMap(({ topic, address, state }) => state.parts.map(({ name, at }) => ({ topic, address, name, at })));
    const early = this.newcomers.unclaimed;
    return { parts: [...this.orphans, ...(early ? [{ topic: '', ...early }] : []), ...waiting] };
  }

  saveGuards(): StoredGuards {
    return this.guards.save();
  }

  /** `load` gives what was saved, if anything was. Unless that can be used, this throws, and no press passes until a recipe is chosen. */
  restoreRecipes(load: () => unknown): void {
    try {
      const stored = load();
      if (stored !== undefined && this.keeper.restore(readStoredRecipes(stored))) this.listener.changed?.('recipes');
    } catch (thrown) {
      const error = withCode(thrown, 'STORAGE_FAILED');
      this.applyRecipe('', this.recipes.refused(error.message));
      throw error;
    }
  }

  restoreParts(stored: unknown): void {
    if (stored !== undefined) this.orphans = readStoredParts(stored).parts;
  }

  /** Unless what was saved can be used, this throws, and the monitor is locked, as it may have been. */
  restoreGuards(load: () => unknown): void {
    try {
      const stored = load();
      if (stored !== undefined) this.guards.restore(readStoredGuards(stored));
    } catch (thrown) {
      this.guards.lock({ topic: '' }, 'a saved lock that cannot be read');
      throw withCode(thrown, 'STORAGE_FAILED');
    }
    for (const { topic, state } of this.topics.all()) state.order({ setup: this.guards.isSetup(topic) });
  }

  private createSensor(topic: string): Sensor {
    let found: Slot<Sensor> | undefined;
    const slot = (): Slot<Sensor> =>
      (found ??= this.topics.matching(topic).find(({ state }) => state === sensor) as Slot<Sensor>);
    const sensor: Sensor = new Sensor(this.recipeOf(topic), this.guards.isSetup(topic), this.recipes.cycleBy, {
      result: (result, recipe) => this.emit(slot(), result, recipe),
      isLocked: () => this.guards.isLocked(slot()),
      lacksRecipe: () => this.keeper.lacksRecipe(slot()),
      inherited: (key) => this.keeper.inherited(slot(), key),
      taught: (lesson, review, envelope, before) => {
        const inherited = this.keeper.dropInherited(slot(), lesson.key);
        this.listener.changed?.('recipes');
        this.envelopeChanged(slot(), before ?? inherited, envelope, lesson);
        this.listener.taught?.(topic, lesson, review);
      },
    });
    return sensor;
  }

  private welcome(sensor: Sensor, readings: Reading[]): void {
    const others = this.sensors.map(({ state }) => state);
    this.newcomers.welcome(sensor, readings, others);
  }

  /** The lock is on disk before anything hears of the failure. */
  private emit(sensor: SensorId, result: CycleResult, recipe: Recipe): void {
    const { verdict, reason, setup, part } = result;
    const locks = verdict !== 'ok' && reason !== 'locked' && !setup && recipe.options.lockOnFailure;
    if (locks && this.guards.lock(sensor, reason)) this.listener.changed?.('guards');
    this.listener.result(sensor.topic, result);
    if (part !== undefined) this.listener.changed?.('parts');
  }

  private giveUp(sensor: SensorId, { name, at }: Part): void {
    const terms = { recipe: this.recipeOf(sensor.topic), setup: this.guards.isSetup(sensor.topic), part: name };
    this.emit(sensor, unmeasured('no press', at, terms, { address: sensor.address }), terms.recipe);
  }

  private acknowledge(topic: string, given: unknown, { by }: Origin): void {
    if (wordOf(given) !== 'true') throw input.refuse('msg.acknowledge', given, 'true');
    const [lifted] = this.guards.acknowledge(topic);
    for (const sensor of this.addressed(topic)) sensor.acknowledge();
    if (!lifted) return;
    this.listener.changed?.('guards');
    this.listener.event?.({ what: 'acknowledge', from: lifted.reason, to: null, by, topic });
  }

  private setup(topic: string, given: unknown, { by }: Origin): void {
    const setup = input.boolean('msg.setup', given);
    if (!this.guards.setSetup(topic, setup)) return;
    for (const { state } of this.topics.matching(topic)) state.order({ setup });
    this.listener.changed?.('guards');
    this.listener.event?.({ what: 'setup', from: !setup, to: setup, by, topic });
  }

  private recipe(topic: string, given: unknown, origin: Origin): void {
    const recipe = this.recipes.choose(given);
    this.setRecipe(topic, recipe, origin);
    if (recipe.refusal !== undefined) throw input.error(`${recipe.refusal} No press passes until a recipe is chosen.`);
  }

  private setRecipe(topic: string, recipe: Recipe, { by }: Origin): void {
    const to = recordOf(recipe);
    const replaced = topic === '' ? ['', ...this.keeper.chosenFor] : [topic];
    const from = replaced
      .map((each) => recordOf(this.recipeOf(each)))
      .find((each) => JSON.stringify(each) !== JSON.stringify(to));
    this.applyRecipe(topic, recipe);
    this.listener.changed?.('recipes');
    if (from !== undefined) this.listener.event?.({ what: 'recipe', from, to, by, topic });
  }

  private applyRecipe(topic: string, recipe: Recipe): void {
    this.keeper.choose(topic, recipe);
    if (topic === '' && this.newcomers.lesson?.key !== recipe.key) this.newcomers.lesson = undefined;
    for (const { state } of this.topics.matching(topic)) state.order({ recipe });
  }

  private teach(topic: string, given: unknown, { by }: Origin): void {
    const word = wordOf(given);
    if (word === 'cancel') for (const { state } of this.topics.matching(topic)) state.teaching.cancel();
    else if (word === 'false') this.forget(topic, by);
    else {
      const settings = { ...parseTeach(given), by };
      const sensors = this.addressed(topic);
      this.requireRecipes(sensors.length > 0 ? sensors.map(({ recipe }) => recipe) : [this.recipeOf('')]);
      if (topic === '') this.newcomers.lesson = { key: this.recipeOf('').key, ...settings };
      for (const { teaching, recipe } of sensors) teaching.begin({ key: recipe.key, ...settings });
    }
    if (word === 'cancel' || word === 'false') this.newcomers.lesson = undefined;
    for (const sensor of this.addressed(topic)) sensor.outdate();
    this.listener.changed?.('recipes');
  }

  private forget(topic: string, by: string | undefined): void {
    const slots = this.topics.matching(topic);
    this.requireRecipes(slots.map(({ state }) => state.recipe));
    for (const slot of slots) {
      for (const envelope of this.keeper.forget(slot)) this.envelopeChanged(slot, envelope, undefined, { by });
    }
  }

  private envelopeChanged(
    { topic, state }: Slot<Sensor>,
    from: Envelope | undefined,
    to: Envelope | undefined,
    { by, presses }: Partial<Lesson>,
  ): void {
    const recipe = state.recipe.name ?? null;
    this.listener.event?.({
      what: 'envelope',
      from: from && { id: idOf(from), recipe },
      to: to && { id: idOf(to), recipe, presses },
      by,
      topic,
    });
  }

  private requireRecipes(recipes: Recipe[]): void {
    if (recipes.some(({ refusal }) => refusal !== undefined))
      throw input.error('An envelope belongs to a recipe, and the last one was refused. Choose a recipe first.');
  }

  /** A name that cannot be used still means that another part has come. */
  private part(topic: string, given: unknown): void {
    let part: Part | null = null;
    try {
      part = { name: partNameOf(given), at: Date.now() };
    } finally {
      this.announce(topic, part);
    }
  }

  private announce(topic: string, part: Part | null): void {
    const sensors = this.addressed(topic);
    this.newcomers.announce(topic === '' ? part : null, sensors.length > 0);
    for (const sensor of sensors) sensor.order({ part, since: this.stalls.since });
    this.listener.changed?.('parts');
  }

  private cycle(topic: string, given: unknown, { id = Date.now() }: Origin): void {
    const cycle = input.choice('msg.cycle', given, CYCLE_SIGNALS);
    if (this.recipes.cycleBy !== 'signal') throw input.error('msg.cycle needs a monitor whose cycleBy is signal.');
    const sensors =
      cycle === 'start'
        ? this.addressed(topic).filter(({ pulse }) => pulse.seen)
        : this.topics.matching(topic).flatMap(({ state }) => (state.signal?.isOpen ? state : []));
    if (sensors.length === 0)
      throw input.error(
        cycle === 'start'
          ? 'No readings have come yet, so no cycle can start. Wait until health says ready.'
          : `No cycle is open, so there is none to ${cycle}. Send msg.cycle = "start" first.`,
      );
    const { since } = this.stalls;
    for (const sensor of sensors) sensor.order(cycle === 'start' ? { cycle, id, since } : { cycle, since });
  }
}
