import { input } from '../../src/options/fields';

/** The one of `fields` that `name` is, in any case. */
export function fieldLike(name: string, fields: readonly string[]): string | undefined {
  return fields.find((field) => field.toLowerCase() === name.toLowerCase());
}

/** A field in the wrong case would be passed over, and the node would act without it. */
export function refuseMiscased(msg: Record<string, unknown>, fields: readonly string[]): void {
  for (const name of Object.keys(msg)) {
    const field = fieldLike(name, fields);
    if (field && msg[field] === undefined && msg[name] !== undefined)
      throw input.error(`msg.${name} means nothing here. Spell it msg.${field}.`);
  }
}
