import { messageOf } from '../../../src/errors';
import { parsePoints, rowsOf } from '../../../src/measurement/calibration';
import { isBlank, isRecord, toNumber } from '../../../src/options/fields';

const COLUMNS = ['counts', 'newtons'] as const;

/** What is no number stays as it was typed, for the validator to name. */
function cellValue(text: unknown): unknown {
  return Number.isNaN(toNumber(text)) ? text : toNumber(text);
}

/** The editable calibration table. */
export class PointsTable {
  private readonly list: JQuery;

  constructor(private readonly box: JQuery, private readonly saved: unknown, onChange: () => void) {
    const changed = (): void => {
      this.showProblem();
      onChange();
    };
    this.list = box.find('ol');
    this.list.editableList<Record<string, unknown>>({
      addButton: 'add point',
      removable: true,
      height: 'auto',
      removeItem: changed,
      addItem(row, _index, point) {
        row.addClass('singletact-point');
        for (const column of COLUMNS) {
          $('<input type="text">').attr('aria-label', column).val(String(point[column] ?? '')).on('input', changed).appendTo(row);
          $('<span>').text(column === 'counts' ? 'counts are' : 'N').appendTo(row);
        }
      },
    });
    for (const row of this.savedRows ?? []) this.list.editableList('addItem', row);
    this.showProblem();
  }

  get isOpen(): boolean {
    return this.box[0].isConnected;
  }

  get value(): unknown {
    const rows = this.list.find('.singletact-point').toArray()
      .map((row) => Object.fromEntries(COLUMNS.map((column, i) => [column, cellValue($(row).find('input').eq(i).val())])))
      .filter(({ counts, newtons }) => !isBlank(counts) || !isBlank(newtons));
    // A table that comes from an environment variable cannot be shown, and must not be lost by saving the form.
    return rows.length === 0 && !this.savedRows && !isBlank(this.saved) ? this.saved : rows;
  }

  private get savedRows(): Record<string, unknown>[] | undefined {
    const rows = rowsOf(this.saved);
    return Array.isArray(rows) ? rows.filter(isRecord) : undefined;
  }

  private showProblem(): void {
    const { value } = this;
    let problem = '';
    try {
      if (typeof value === 'string') problem = `The table comes from ${value}. Adding a point replaces it.`;
      else parsePoints(value);
    } catch (error) {
      problem = messageOf(error);
    }
    this.box.find('.singletact-problem').text(problem);
  }
}
