import type { StoredEvent } from '../../src/station/events';
import type { Words } from '../shared/words';

export function describeEvent(words: Words, { what, from, to }: StoredEvent): string {
  const recipeIn = (side: unknown): string =>
    side ? ((side as { name?: string }).name ?? words.say('controls.default')) : words.say('reason.no recipe');
  if (what === 'recipe') return words.say('event.recipe', { from: recipeIn(from), to: recipeIn(to) });
  const isOff = to === null || to === false;
  return (isOff ? words.find(`event.${what}.off`) : undefined) ?? words.find(`event.${what}`) ?? what;
}
