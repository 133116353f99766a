import type { EditorNodeProperties } from 'node-red';
import { messageOf } from '../../../src/errors';
import { isBlank, type NumberRule, property } from '../../../src/options/fields';

export const COLOR = '#7fb8c4';
export const CATEGORY = 'SingleTact';

export type Fields<Names extends string> = EditorNodeProperties & Record<Names, string>;
export type Lookup = (name: string) => unknown;
type Validator = (this: { id: string }, value: string, options?: unknown) => boolean;

function formOf(id: string): JQuery {
  return $('.singletact-form').filter((_, form) => form.dataset.node === id);
}

function fieldIn(form: JQuery, name: string): JQuery {
  return form.find(`#node-input-${name}, #node-config-input-${name}`);
}

/** A validator from one of the runtime's own checks. `other` gives another field, as it stands in the open form. */
export function validWhen(check: (value: unknown, other: Lookup) => unknown): Validator {
  // Node-RED shows the text that a validator returns only if it takes two arguments.
  // eslint-disable-next-line @typescript-eslint/no-unused-vars
  return function (value, _options) {
    const form = formOf(this.id);
    try {
      check(value, (name) =>
        fieldIn(form, name).length > 0 ? fieldIn(form, name).val() : (this as Record<string, unknown>)[name],
      );
      return true;
    } catch (error) {
      return messageOf(error) as unknown as boolean;
    }
  };
}

export function optionalNumber(
  name: string,
  rule: NumberRule,
  applies: (other: Lookup) => boolean = () => true,
): Validator {
  return validWhen((value, other) => applies(other) && property.optionalNumber(name, value, rule));
}

/** A list whose value the flow left out shows its default. One with a value such as `${ENV}` keeps it. */
function completeList(select: HTMLSelectElement, saved: unknown): void {
  if (select.selectedIndex >= 0) return;
  if (isBlank(saved)) select.selectedIndex = [...select.options].findIndex((option) => option.defaultSelected);
  else select.add(new Option(String(saved), String(saved), false, true));
}

/** A row marked `data-when="mode: a b"` is hidden for the list's other choices. */
export function prepareForm(type: string, node: { id: string }): JQuery {
  const form = $(`.singletact-form[data-type="${type}"]`).last().attr('data-node', node.id);
  form
    .find('select')
    .each((_, select) => completeList(select, (node as Record<string, unknown>)[select.id.replace(/.*-/, '')]));
  const update = (): void => {
    form.find('[data-when]').each((_, row) => {
      const [name, values] = String(row.dataset.when).split(': ');
      const value = String(fieldIn(form, name).val());
      $(row).toggle(values.split(' ').includes(value) || value.startsWith('${'));
    });
  };
  form.find('select').on('change', update);
  update();
  return form;
}

function isUnfilled(field: HTMLElement): boolean {
  if (field instanceof HTMLSelectElement) return field.selectedOptions[0]?.defaultSelected;
  return field instanceof HTMLInputElement && (field.type === 'checkbox' ? !field.checked : isBlank(field.value));
}

/**
 * For `oneditsave`: a property that the flow left out stays out, unless its field was filled in. Node-RED would save
 * an empty one, and then restart a node that nobody changed.
 */
export function keepLeftOut(node: { id: string }): void {
  formOf(node.id)
    .find('[id^="node-input-"]')
    .each((_, field) => {
      const leftOut = (node as Record<string, unknown>)[field.id.replace(/.*-/, '')] === undefined;
      if (leftOut && isUnfilled(field)) field.removeAttribute('id');
    });
}

/** The style of a label that shows the user's own name for a node. */
export function labelStyle(this: { name?: string }): 'node_label_italic' | 'node_label' {
  return this.name ? 'node_label_italic' : 'node_label';
}
