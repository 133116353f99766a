/** Keeps an envelope with its recipe when a deploy gives that another name. */
import { limitsKeyOf, type Recipe } from './recipes';
import type { StoredRecipes } from './stored';

type Listed = NonNullable<StoredRecipes['listed']>;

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
