import { messageOf } from '../../errors';
import { type FieldReader, fromJson, input, isBlank, isRecord, property, show, unbuffered } from '../../options/fields';
import { refuseUnreadable } from './command';
import {
  CYCLE_BY,
  CYCLE_PROPERTIES,
  type CycleBy,
  type CycleOptions,
  listOf,
  parseCycleOptions,
} from './cycle-options';

export const RECIPE_LIMIT = 200;
const NAME_LIMIT = 256;
const RECIPE_FIELDS = ['name', 'number', ...CYCLE_PROPERTIES] as const;
const NUMBER_RULE = { min: 1, max: 65_535, integer: true };
/** What tells one recipe without a name from another. The other properties say nothing of the product. */
const KEY_FIELDS = ['low', 'high', 'trigger', 'minDuration', 'maxDuration', 'hysteresis', 'windows'] as const;
const LIMIT_FIELDS = ['low', 'high', 'minDuration', 'maxDuration', 'zeroTolerance', 'windows'] as const;

export interface Recipe {
  /** The node's own limits have none. */
  name?: string;
  /** What a PLC chooses it by. */
  number?: number;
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

export function limitsKeyOf(options: Partial<CycleOptions>): string {
  return JSON.stringify(Object.fromEntries(KEY_FIELDS.map((field) => [field, options[field]])));
}

/** Version 0.1.0 kept the envelope of a recipe without a name under all of its options. */
export function currentKeyOf(stored: string): string {
  const options = fromJson(stored);
  return isRecord(options) && 'partTimeout' in options ? limitsKeyOf(options) : stored;
}

function isLeftOut(value: unknown): boolean {
  return isBlank(value) || (Array.isArray(value) && value.length === 0);
}

/** A monitor's own limits, and the recipes that vary them. */
export class Recipes {
  readonly own: Recipe;
  readonly cycleBy: CycleBy;
  private readonly listed = new Map<string, Recipe>();

  constructor(private readonly properties: Record<string, unknown>) {
    this.own = { key: '', options: parseCycleOptions(property, properties), choice: null };
    this.cycleBy = property.choice('cycleBy', properties.cycleBy, CYCLE_BY, 'force');
    listOf(property, 'recipes', properties.recipes, RECIPE_LIMIT).forEach((row, i) => {
      if (isRecord(row) && Object.values(row).every(isLeftOut)) return;
      const field = `recipes row ${i + 1}`;
      const recipe = this.parse(property, field, row);
      const name = nameOf(property, `${field}: name`, recipe.name);
      if (this.listed.has(name.toLowerCase()))
        throw property.error(`recipes has two rows named ${show(name)}. Rename one.`);
      if (recipe.number !== undefined && this.numbered(recipe.number))
        throw property.error(`recipes has two rows with the number ${recipe.number}. Change one.`);
      this.listed.set(name.toLowerCase(), { ...recipe, choice: name });
    });
  }

  get names(): string[] {
    return this.all.map(({ name }) => name as string);
  }

  get all(): Recipe[] {
    return [...this.listed.values()];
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
    if (isRecord(whole)) return this.sent(whole);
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

  private numbered(number: number): Recipe | undefined {
    return this.all.find((recipe) => recipe.number === number);
  }

  /** A whole recipe, or only the number of one. */
  private sent(given: Record<string, unknown>): Recipe {
    const fields = input.record('msg.recipe', given, RECIPE_FIELDS);
    if (Object.keys(fields).join() === 'number') {
      const number = input.number('msg.recipe.number', fields.number);
      const recipe = this.numbered(number);
      if (recipe) return recipe;
      throw input.error(`This monitor has no recipe with the number ${number}. Give one that number in the node.`);
    }
    const unclear = LIMIT_FIELDS.find((field) => fields[field] === null && !isLeftOut(this.properties[field]));
    if (unclear)
      throw input.error(
        `msg.recipe.${unclear} is null, which could mean no limit or the node's own. Give it a value, or leave it out for the node's.`,
      );
    return this.parse(input, 'msg.recipe', given);
  }

  private parse(reader: FieldReader, field: string, given: unknown): Recipe {
    const { name: givenName, number: givenNumber, ...fields } = reader.record(field, given, RECIPE_FIELDS);
    const number = reader.optionalNumber(`${field}: number`, givenNumber, NUMBER_RULE);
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
        number,
        key: name?.toLowerCase() ?? limitsKeyOf(options),
        options,
        choice: structuredClone({ name, ...(number !== undefined && { number }), ...set }),
      };
    } catch (error) {
      throw reader.error(`${field}${name === undefined ? '' : ` (${show(name)})`}: ${messageOf(error)}`);
    }
  }
}
