import { isBlank, toNumber } from '../../../src/options/fields';
import type { RowList } from '../../shared/editor/row-list';
import { recipeList, windowList } from './lists';
import { LISTS, problemOf, STARTING } from './properties';

type ListName = (typeof LISTS)[number];

const FOLDS = ['parts', 'more'] as const;

/** The open form: its lists, its folds, and what it has to say about the settings as a whole. */
export class MonitorForm {
  private readonly lists: Record<ListName, RowList>;

  constructor(
    private readonly form: JQuery,
    saved: Record<ListName, unknown>,
    unit: string,
  ) {
    form.find('.singletact-unit').text(unit);
    const rowsIn = (name: ListName): JQuery => this.fold(name).children('.singletact-rows');
    // Node-RED checks the fields again when any of them changes.
    const changed = (): void => void form.find('#node-input-mode').trigger('change');
    this.lists = {
      windows: windowList(rowsIn('windows'), saved.windows, changed),
      recipes: recipeList(rowsIn('recipes'), saved.recipes, changed),
    };
    form.find('[id^="node-input-"]').on('input change', () => this.update());

    for (const name of LISTS) this.fold(name).prop('open', this.has(name));
    for (const name of FOLDS) this.fold(name).prop('open', this.isInUse(this.fold(name)));
    this.update();
  }

  get isOpen(): boolean {
    return this.form[0].isConnected;
  }

  valueOf(name: string): unknown {
    return name in this.lists ? this.lists[name as ListName].value : this.form.find(`#node-input-${name}`).val();
  }

  private fold(name: ListName | (typeof FOLDS)[number]): JQuery {
    return this.form.find(`[data-fold="${name}"]`);
  }

  /** Whether a fold holds anything but what a new node starts with. */
  private isInUse(fold: JQuery): boolean {
    const isChanged = Object.entries({ ...STARTING, cycleBy: 'force' }).some(([name, starting]) => {
      const field = fold.find(`#node-input-${name}`);
      return field.length > 0 && this.has(name) && field.val() !== starting;
    });
    return isChanged || fold.find('input:checked').length > 0;
  }

  private has(name: string): boolean {
    const list = this.lists[name as ListName] as RowList | undefined;
    return list ? list.rows.length > 0 || list.source !== undefined : !isBlank(this.valueOf(name));
  }

  private update(): void {
    const problem = problemOf((name) => this.valueOf(name));
    for (const name of LISTS) {
      const { rows, source } = this.lists[name];
      const fold = this.fold(name);
      fold
        .children('summary')
        .children()
        .text(rows.length || '');
      fold
        .children('.singletact-source')
        .text(typeof source === 'string' ? `The list comes from ${source}. Adding a row replaces it.` : '');
      fold.children('.singletact-problem').text(problem?.field === name ? problem.text : '');
      if (problem?.field === name) fold.prop('open', true);
    }
    // A field that is still empty is marked, and needs no words.
    this.form
      .children('.singletact-problem')
      .text(problem && problem.field in STARTING && this.has(problem.field) ? problem.text : '');
    if (problem) this.form.find('[data-fold]').has(`[id="node-input-${problem.field}"]`).prop('open', true);
    this.form.find('.singletact-unchecked').text(this.unchecked());
  }

  private unchecked(): string {
    if (this.has('low') || this.has('high')) return '';
    if (this.valueOf('mode') !== 'cycle') return 'Without a low or a high, nothing is checked: any force is ok.';
    if (this.has('windows')) return '';
    // A duration of 0 is no limit.
    const timed = ['minDuration', 'maxDuration'].some((name) => this.has(name) && toNumber(this.valueOf(name)) !== 0);
    const what = timed ? 'nothing is checked but the duration' : 'nothing is checked';
    const until = this.has('recipes') ? 'a recipe with limits is chosen' : 'an envelope is taught';
    return `Without a low or a high, ${what}: a press of any force is ok, until ${until}.`;
  }
}
