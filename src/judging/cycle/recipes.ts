import { messageOf } from '../../errors';
import { type FieldReader, fromJson, input, isBlank, isRecord, property, show, unbuffered } from '../../options/fields';
import { refuseUnreadable } from './command';
import { CYCLE_PROPERTIES, type CycleOptions, listOf, parseCycleOptions } from './cycle-options';

export const RECIPE_LIMIT = 200;
const NAME_LIMIT = 256;

export interface Recipe {
  /** The node's own limits have none. */
  name?: string;
  /** What its envelope is kept under. */
  key: string;
  options: CycleOptions;
  /** What chooses it again after a restart: null, a name or a whole recipe. */
  choice: unknown;
  /** Why the last choice was refused. Presses are then found by the node's own trigger, and none is judged. */
  refusal?: string;
}

/** A recipe's or a part's name. */
export function nameOf(reader: FieldReader, field: string, given: unknown): string {
  const text =
    typeof given === 'number' && Math.abs(given) <= Number.MAX_SAFE_INTEGER ? String(given) : unbuffered(given);
  if (typeof text !== 'string' || isBlank(text) || text.trim().length > NAME_LIMIT || text.includes('\0')) {
    throw reader.refuse(field, given, `text of 1 to ${NAME_LIMIT} characters`);
  }
  return text.trim();
}

function isLeftOut(value: unknown): boolean {
  return isBlank(value) || (Array.isArray(value) && value.length === 0);
}

/** A monitor's own limits, and the recipes that vary them. */
export class Recipes {
  readonly own: Recipe;
  private readonly listed = new Map<string, Recipe>();

  constructor(private readonly properties: Record<string, unknown>) {
    this.own = { key: '', options: parseCycleOptions(property, properties), choice: null };
    listOf(property, 'recipes', properties.recipes, RECIPE_LIMIT).forEach((row, i) => {
      if (isRecord(row) && Object.values(row).every(isLeftOut)) return;
      const field = `recipes row ${i + 1}`;
      const recipe = this.parse(property, field, row);
      const name = nameOf(property, `${field}: name`, recipe.name);
      if (this.listed.has(name.toLowerCase()))
        throw property.error(`recipes has two rows named ${show(name)}. Rename one.`);
      this.listed.set(name.toLowerCase(), { ...recipe, choice: name });
    });
  }

  get names(): string[] {
    return [...this.listed.values()].map(({ name }) => name as string);
  }

  /** The recipe that `msg.recipe` asks for. One that cannot be used comes back with its refusal. */
  choose(given: unknown): Recipe {
    try {
      return this.find(unbuffered(given));
    } catch (error) {
      return this.refused(messageOf(error));
    }
  }

  refused(refusal: string): Recipe {
    return { ...this.own, refusal };
  }

  private find(given: unknown): Recipe {
    if (given === null) return this.own;
    refuseUnreadable(given);
    const whole = fromJson(given);
    const listed = typeof given === 'string' ? this.listed.get(given.trim().toLowerCase()) : undefined;
    if (listed) return listed;
    if (isRecord(whole)) return this.parse(input, 'msg.recipe', whole);
    if (whole === null) return this.own;
    const name = nameOf(input, 'msg.recipe', given);
    const recipe = this.listed.get(name.toLowerCase());
    if (recipe) return recipe;
    const { names } = this;
    const known =
      names.length > 0
        ? `Its recipes are ${names.slice(0, 10).map(show).join(', ')}${names.length > 10 ? ' and more' : ''}.`
        : 'Add it in the node.';
    throw input.error(`This monitor has no recipe ${show(name)}. ${known}`);
  }

  private parse(reader: FieldReader, field: string, given: unknown): Recipe {
    const { name: givenName, ...fields } = reader.record(field, given, ['name', ...CYCLE_PROPERTIES]);
    const name = isBlank(givenName) ? undefined : nameOf(reader, `${field}: name`, givenName);
    const set = Object.fromEntries(
      Object.entries(fields)
        .filter(([, value]) => !isLeftOut(value))
        .map(([key, value]) => [key, unbuffered(value)]),
    );
    if (name === undefined && Object.keys(set).length === 0)
      throw reader.error(`${field} is empty. Give it a name or limits, or send null for the node's own.`);
    try {
      const options = parseCycleOptions(reader, { ...this.properties, ...set });
      return {
        name,
        key: name?.toLowerCase() ?? JSON.stringify(options),
        options,
        choice: structuredClone({ name, ...set }),
      };
    } catch (error) {
      throw reader.error(`${field}${name === undefined ? '' : ` (${show(name)})`}: ${messageOf(error)}`);
    }
  }
}
