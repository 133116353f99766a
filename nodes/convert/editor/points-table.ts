import { messageOf } from '../../../src/errors';
import { parsePoints, POINT_LIMIT } from '../../../src/measurement/calibration';
import { zeroWarning } from '../../../src/measurement/calibration-guide';
import { cell, RowList } from '../../shared/editor/row-list';

/** The editable calibration table. */
export class PointsTable {
  readonly list: RowList;

  constructor(
    private readonly box: JQuery,
    saved: unknown,
    onChange: () => void,
  ) {
    this.list = new RowList(box.find('.singletact-rows'), saved, {
      noun: 'point',
      limit: POINT_LIMIT,
      build(element, point) {
        element
          .addClass('singletact-point')
          .append(cell(point, 'counts'), '<span>counts are</span>', cell(point, 'newtons'), '<span>N</span>');
      },
      onChange: () => {
        this.showProblem();
        onChange();
      },
    });
    const clear = $(
      '<button type="button" class="red-ui-button red-ui-button-small singletact-clear"><i class="fa fa-trash"></i> clear table</button>',
    );
    clear
      .css('margin-top', 4)
      .appendTo(box.find('.red-ui-editableList'))
      .on('click', () => this.list.replace([]));
    this.showProblem();
  }

  get isOpen(): boolean {
    return this.box[0].isConnected;
  }

  /** The rows, or the text of an environment variable. */
  get points(): unknown {
    return this.list.source ?? this.list.rows;
  }

  private showProblem(): void {
    const { points } = this;
    const isVariable = typeof points === 'string' && points.startsWith('$');
    let problem = '';
    try {
      if (!isVariable) parsePoints(points);
    } catch (error) {
      problem = messageOf(error);
    }
    this.box
      .find('.singletact-source')
      .text(isVariable ? `The table comes from ${points}. Adding a point replaces it.` : '');
    this.box.find('.singletact-problem').text(problem);
    this.box.find('.singletact-warning').text(zeroWarning(points) ?? '');
    this.box.find('.singletact-clear').toggle(this.list.rows.length > 0);
  }
}
