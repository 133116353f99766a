import { fromJson, isBlank, isRecord, property } from '../options/fields';
import { type Texts, WORDS } from './words';

const TEXT_LIMIT = 500;
/** A word under one of these may be for a code that the table leaves to its `other`. */
const OPEN_GROUPS = /^(problem|cause|reason|note)\./;

const placeholdersIn = (text: string): string[] => text.match(/\{\w+\}/g) ?? [];

/** The screen node's `texts`: an object, or JSON text of one, with words by their keys. */
export function parseTexts(value: unknown): Texts {
  if (isBlank(value)) return {};
  const given = fromJson(typeof value === 'string' ? value.trim() : value);
  if (!isRecord(given)) throw property.refuse('texts', value, 'a JSON object, such as {"verdict.ok": "IO"}');
  for (const [key, text] of Object.entries(given)) {
    const english = Object.hasOwn(WORDS, key) ? (WORDS as Texts)[key] : undefined;
    if (english === undefined && !OPEN_GROUPS.test(key))
      throw property.refuse('A key of texts', key, 'one of those that "Add the English words" lists in the form');
    if (typeof text !== 'string' || text.trim() === '' || text.length > TEXT_LIMIT)
      throw property.refuse(`"${key}" in texts`, text, `text of 1 to ${TEXT_LIMIT} characters`);
    const stray = placeholdersIn(text).find((name) => english !== undefined && !english.includes(name));
    if (stray) throw property.error(`"${key}" in texts has ${stray}, which means nothing there. Follow "${english}".`);
  }
  return given as Texts;
}
