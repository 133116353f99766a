import { fromJson, isBlank, isRecord, toNumber } from '../../../src/options/fields';

export type Row = Record<string, unknown>;

export interface RowListOptions {
  /** What one row is, such as `point`. */
  noun: string;
  limit: number;
  /** Fills in a row's element. Its fields write to `row`. */
  build(element: JQuery, row: Row): void;
  onChange(): void;
}

/** What is no number stays as it was typed, for the validator to name. */
function cellValue(text: string): unknown {
  return Number.isNaN(toNumber(text)) ? text : toNumber(text);
}

/** A field for one key of a row. Left blank, the row has no such key. */
export function cell(row: Row, key: string, read: (text: string) => unknown = cellValue): JQuery {
  const field = $('<input type="text">')
    .attr('aria-label', key)
    .val(String(row[key] ?? ''));
  return field.on('input', () => {
    const text = String(field.val());
    if (isBlank(text)) delete row[key];
    else row[key] = read(text);
  });
}

/** An editable list of objects. Until somebody edits it, its value is exactly the one that was saved. */
export class RowList {
  private readonly list: JQuery;
  private readonly limitNote: JQuery;
  /** The saved value, if it cannot be shown as rows, such as `${ENV}`. */
  private readonly opaque: unknown;
  private edited = false;

  constructor(
    private readonly box: JQuery,
    private readonly saved: unknown,
    private readonly options: RowListOptions,
  ) {
    this.list = $('<ol>').appendTo(box);
    this.list.editableList<Row>({
      addButton: `add ${options.noun}`,
      removable: true,
      height: 'auto',
      scrollOnAdd: false,
      removeItem: () => this.changed(),
      addItem: (element, _index, row) => options.build(element, row),
    });
    this.limitNote = $('<span class="singletact-note singletact-limit">')
      .text(`up to ${options.limit}`)
      .insertAfter(this.addButton);
    const rows = fromJson(saved);
    if (Array.isArray(rows)) this.fill(rows.filter(isRecord));
    else if (!isBlank(saved)) this.opaque = saved;
    this.addButton.on('click', () => {
      this.changed();
      this.list.children().last().find('input').first().trigger('focus');
    });
    // A row that is being removed fades for a moment, in which the form can be saved.
    this.list.on('input', () => this.changed()).on('click', '.red-ui-editableList-item-remove', () => this.changed());
  }

  /** The rows that are not empty. */
  get rows(): Row[] {
    return this.items
      .map((item) => $(item).children('.red-ui-editableList-item-content').data('data') as Row)
      .filter((row) => !Object.values(row).every(isBlank));
  }

  /** What to save. */
  get value(): unknown {
    return this.edited ? (this.source ?? structuredClone(this.rows)) : this.saved;
  }

  /** What stands in for the rows while there are none. */
  get source(): unknown {
    return this.rows.length === 0 ? this.opaque : undefined;
  }

  replace(rows: object[]): void {
    this.list.editableList('empty');
    this.fill(rows);
    this.changed();
  }

  private get items(): HTMLElement[] {
    return this.list.children().not('.red-ui-editableList-item-deleting').toArray();
  }

  /** The last one is this list's own: a row can hold another list. */
  private get addButton(): JQuery {
    return this.box.find('.red-ui-editableList-addButton').last();
  }

  private fill(rows: object[]): void {
    for (const row of rows) this.list.editableList('addItem', structuredClone(row));
    this.limitRows();
  }

  private changed(): void {
    this.edited = true;
    this.limitRows();
    this.options.onChange();
  }

  private limitRows(): void {
    const { limit, noun } = this.options;
    const full = this.items.length >= limit;
    this.addButton
      .prop('disabled', full)
      .children('span')
      .text(full ? ` ${limit} ${noun}s at most` : ` add ${noun}`);
    this.limitNote.toggle(!full);
  }
}
