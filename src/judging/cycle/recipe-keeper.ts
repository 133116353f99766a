import { type Holds, Lineage } from '../../measurement/lineage';
import type { Slot, Topics } from '../../measurement/topics';
import type { Envelope } from '../checks/envelope/envelope';
import { currentKeyOf, type Recipe, type Recipes } from './recipes';
import { listedOf, renamesOf, SentRecipes } from './renames';
import type { Sensor } from './sensor';
import type { StoredRecipes } from './stored';

function taughtFor(key: string): Holds<Sensor> {
  return ({ state }) => state.teaching.envelopes.has(key);
}

/** Keeps each sensor's recipe and envelopes with it, through restarts and through edits of topics, addresses and recipes. */
export class RecipeKeeper {
  /** By topic. The empty one is for all others. */
  private readonly chosen = new Map<string, Recipe>();
  private readonly lineage: Lineage<Sensor>;
  private readonly sent = new SentRecipes();
  /** The keys of recipes that may have had an envelope under another name. */
  private unmatched = new Set<string>();
  private readonly hasOwnRecipe: Holds<Sensor> = (slot) =>
    slot.topic !== '' && this.chosen.has(slot.topic) && this.lineage.wasHeard(slot);

  constructor(
    private readonly recipes: Recipes,
    private readonly topics: Topics<Sensor>,
  ) {
    this.lineage = new Lineage(topics, ({ pulse }) => pulse.isAway);
  }

  /** The topics that were given a recipe of their own. */
  get chosenFor(): string[] {
    return [...this.chosen.keys()].filter((topic) => topic !== '');
  }

  recipeOf(topic: string): Recipe {
    return this.chosen.get(topic) ?? this.chosen.get('') ?? this.recipes.own;
  }

  choose(topic: string, recipe: Recipe): void {
    if (topic === '') this.chosen.clear();
    for (const slot of this.topics.matching(topic)) {
      const former = this.formerWithRecipe(slot);
      if (former && former !== 'lost') this.chosen.delete(former.topic);
    }
    this.chosen.set(topic, recipe);
    this.sent.add(recipe);
    this.sent.keepOnly((key) => this.isInUse(key));
  }

  /** True if there is something new to save. */
  heard(sensor: Sensor, topic: string, address: number | undefined): boolean {
    return this.lineage.heard(sensor, topic, address) && this.keepsBySensor;
  }

  /** A sensor that this one may once have been had a recipe of its own. */
  lacksRecipe(slot: Slot<Sensor>): boolean {
    return this.formerWithRecipe(slot) !== undefined;
  }

  /** The envelope of the sensor that this one was. `lost`: it may have had one, which cannot be matched. */
  inherited(slot: Slot<Sensor>, key: string): Envelope | 'lost' | undefined {
    const forerunner = this.lineage.forerunner(slot, taughtFor(key));
    if (!forerunner) return this.unmatched.has(key) ? 'lost' : undefined;
    return forerunner === 'lost' ? forerunner : forerunner.state.teaching.envelopes.get(key);
  }

  /** For a sensor that has been taught its own. Returns the envelope that it had inherited. */
  dropInherited(slot: Slot<Sensor>, key: string): Envelope | undefined {
    const forerunner = this.lineage.forerunner(slot, taughtFor(key));
    return forerunner === 'lost' ? undefined : forerunner?.state.teaching.forget(key);
  }

  /** Returns what it forgot. The envelope of a sensor that this one may once have been goes too, or it would take the place of its own. */
  forget(slot: Slot<Sensor>): Envelope[] {
    const { key } = slot.state.recipe;
    this.unmatched.delete(key);
    const forerunner = slot.state.pulse.seen ? this.lineage.forerunner(slot, taughtFor(key)) : undefined;
    const former = forerunner === 'lost' ? this.lineage.forerunners(slot, taughtFor(key)) : [forerunner];
    return [slot, ...former].flatMap((each) => each?.state.teaching.forget(key) ?? []);
  }

  save(): StoredRecipes {
    const taught = this.topics
      .all()
      .map(({ topic, address, state: { teaching } }) => ({
        topic,
        address,
        envelopes: [...teaching.envelopes].map(([key, envelope]) => ({ key, envelope })),
        lesson: teaching.lesson,
      }))
      .filter(({ envelopes, lesson }) => envelopes.length > 0 || lesson);
    return {
      chosen: [...this.chosen].map(([topic, { choice, refusal }]) => ({ topic, choice, refusal })),
      taught,
      ...(this.keepsBySensor && {
        sensors: this.lineage.save([...taught, ...this.topics.all().filter(this.hasOwnRecipe)]),
      }),
      ...((taught.length > 0 || this.unmatched.size > 0) && {
        listed: listedOf(this.recipes.all, this.unmatched),
        sent: this.sent.all,
      }),
    };
  }

  /** True if it must be saved again, since the next deploy is held against the node's recipes as they are now. */
  restore({ chosen, taught, sensors = [], listed, sent = [] }: StoredRecipes): boolean {
    const keys = new Set(taught.flatMap(({ envelopes }) => envelopes.map(({ key }) => key)));
    const listedNow = listedOf(this.recipes.all, this.unmatched);
    const { renamed, unmatched } = renamesOf(listed ?? listedNow, listedNow, keys);
    this.unmatched = new Set(unmatched);
    const moved = this.sent.restore(sent, this.recipes);
    for (const { topic, choice, refusal } of chosen) {
      const recipe = refusal === undefined ? this.recipes.choose(choice) : this.recipes.refused(String(refusal));
      this.chosen.set(topic, recipe);
      this.sent.add(recipe);
    }
    const keysOf = (key: string): string[] => moved.get(key) ?? [renamed.get(key) ?? currentKeyOf(key)];
    for (const { topic, address, envelopes, lesson } of taught) {
      const { teaching, recipe } = this.topics.get(topic, address);
      for (const { key, envelope } of envelopes) {
        // Where two recipes have become alike, the one that has not changed keeps its envelope.
        for (const now of keysOf(key))
          if (now === key || !teaching.envelopes.has(now)) teaching.envelopes.set(now, envelope);
      }
      if (!lesson) continue;
      const lessonKeys = keysOf(lesson.key);
      teaching.begin({ ...lesson, key: lessonKeys.includes(recipe.key) ? recipe.key : lessonKeys[0] });
    }
    for (const { topic, address } of sensors)
      if (topic !== '' && this.chosen.has(topic)) this.topics.get(topic, address);
    this.lineage.restore(sensors, taught);
    return listed !== undefined && JSON.stringify(listed) !== JSON.stringify(listedNow);
  }

  /** Whether anything is kept that an edit of a topic or an address could part from its sensor. */
  private get keepsBySensor(): boolean {
    return this.topics.all().some((slot) => slot.state.teaching.envelopes.size > 0 || this.hasOwnRecipe(slot));
  }

  private isInUse(key: string): boolean {
    return [...this.chosen.values()].some((recipe) => recipe.key === key) || this.topics.all().some(taughtFor(key));
  }

  private formerWithRecipe(slot: Slot<Sensor>): Slot<Sensor> | 'lost' | undefined {
    const mayLack = this.chosen.size > Number(this.chosen.has('')) && slot.state.pulse.seen && !this.hasOwnRecipe(slot);
    return mayLack ? this.lineage.forerunner(slot, this.hasOwnRecipe) : undefined;
  }
}
