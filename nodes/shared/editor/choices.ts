import { messageOf } from '../../../src/errors';

export interface Choice {
  label: string;
  /** Marks the choice that is probably the right one. */
  likely?: boolean;
  pick(): void;
}

export interface Offer {
  choices: Choice[];
  note?: string;
}

/** Buttons below a field that fill it in. Their labels can come from devices, so they are set as text. */
export function showChoices(box: JQuery, { choices, note }: Offer): void {
  box.empty();
  for (const { label, likely, pick } of choices) {
    const button = $('<button type="button" class="red-ui-button red-ui-button-small">')
      .text(label)
      .on('click', pick)
      .appendTo(box);
    if (likely)
      button
        .addClass('singletact-likely')
        .prepend('<i class="fa fa-star"></i> ')
        .attr('title', 'Probably a SingleTact device');
  }
  if (note) $('<span class="singletact-note">').text(note).appendTo(box);
}

export function loadChoices(box: JQuery, waiting: string, load: () => Promise<Offer>): void {
  showChoices(box, { choices: [], note: waiting });
  load().then(
    (offer) => showChoices(box, offer),
    (error: unknown) => showChoices(box, { choices: [], note: messageOf(error) }),
  );
}

export function setField(field: JQuery, value: string | number): void {
  field.val(value).trigger('change');
}
