/** Keeps an envelope with its recipe when a deploy gives that another name, or other limits. */
import { limitsKeyOf, type Recipe, type Recipes } from './recipes';
import type { StoredRecipes } from './stored';

type Listed = NonNullable<StoredRecipes['listed']>;
type Sent = NonNullable<StoredRecipes['sent']>;

export function listedOf(recipes: readonly Recipe[], unmatched: ReadonlySet<string>): Listed {
  return recipes.map(({ key, options }) => ({
    key,
    limits: limitsKeyOf(options),
    ...(unmatched.has(key) && { unmatched: true }),
  }));
}

/**
 * A recipe was renamed if it left the list as one with the same limits came. If a taught one left otherwise, any that
 * came with that deploy may be it, and is `unmatched`.
 */
export function renamesOf(
  before: Listed,
  now: Listed,
  taught: ReadonlySet<string>,
): { renamed: Map<string, string>; unmatched: string[] } {
  const only = (list: Listed, others: Listed): Listed => list.filter(({ key }) => !others.some((o) => o.key === key));
  const [left, came] = [only(before, now), only(now, before)];
  const renamed = new Map<string, string>();
  for (const { key, limits } of left) {
    const [olds, news] = [left, came].map((list) => list.filter((each) => each.limits === limits));
    if (olds.length === 1 && news.length === 1) renamed.set(key, news[0].key);
  }
  const isAdrift = left.some(({ key, unmatched }) => (unmatched || taught.has(key)) && !renamed.has(key));
  const heirs = new Set(renamed.values());
  const unmatched = [
    ...before.filter((each) => each.unmatched).map(({ key }) => renamed.get(key) ?? key),
    ...came.filter(({ key }) => isAdrift && !heirs.has(key)).map(({ key }) => key),
  ];
  return { renamed, unmatched };
}

/**
 * A sent recipe without a name is known by its limits, and takes those that it leaves out from the node. So an edit of
 * the node changes its key, which only choosing it again can tell.
 */
export class SentRecipes {
  /** By key and by which fields were sent. */
  private readonly entries = new Map<string, Sent[number]>();

  get all(): Sent {
    return [...this.entries.values()];
  }

  add({ name, key, choice }: Recipe): void {
    if (name === undefined && choice !== null) this.set(key, choice);
  }

  keepOnly(isInUse: (key: string) => boolean): void {
    for (const [id, { key }] of this.entries) if (!isInUse(key)) this.entries.delete(id);
  }

  /** Gives the keys that each stored key has now. One that the node now refuses keeps its key, for a later edit. */
  restore(stored: Sent, recipes: Recipes): Map<string, string[]> {
    const moved = new Map<string, string[]>();
    for (const { key, choice } of stored) {
      const recipe = recipes.choose(choice);
      const now = recipe.refusal === undefined ? recipe.key : key;
      moved.set(key, [...(moved.get(key) ?? []), now]);
      this.set(now, choice);
    }
    return moved;
  }

  private set(key: string, choice: unknown): void {
    const fields = Object.keys(choice as object).filter((field) => field !== 'name');
    this.entries.set(`${key} ${fields.sort().join()}`, { key, choice });
  }
}
