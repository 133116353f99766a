import { RECIPE_LIMIT, WINDOW_LIMIT } from '../../../src/judging/monitor-options';
import { isBlank } from '../../../src/options/fields';
import { cell, type Row, RowList } from '../../shared/editor/row-list';

const WINDOW_CELLS = { from: 'From, ms', to: 'To, ms', low: 'Low', high: 'High' };
const MAIN_CELLS = { trigger: 'Trigger', low: 'Low', high: 'High' };
const MORE_CELLS = {
  number: 'Number, for a PLC',
  settle: 'Settle, ms',
  hysteresis: 'Hysteresis',
  minDuration: 'Min. duration, ms',
  maxDuration: 'Max. duration, ms',
  zeroTolerance: 'Zero tolerance',
  maxMissed: 'Max. missed',
  timeout: 'Timeout, ms',
  partTimeout: 'Part timeout, ms',
};
const SWITCHES = {
  requirePart: 'Needs a part',
  requireEnvelope: 'Needs an envelope',
  lockOnFailure: 'Locks on a failure',
};
/** In a longer list, each recipe only names what it has folded away. */
const MOST_UNFOLDED = 5;

function isLeftOut(value: unknown): boolean {
  return isBlank(value) || (Array.isArray(value) && value.length === 0);
}

function labelled(caption: string, field: JQuery): JQuery {
  return $('<label>').text(caption).append(field.removeAttr('aria-label'));
}

function cells(row: Row, captions: Record<string, string>): JQuery {
  return $('<div class="singletact-cells">').append(
    Object.entries(captions).map(([key, caption]) => labelled(caption, cell(row, key))),
  );
}

/** Yes, no, or left to the node. A value such as `${ENV}` is kept. */
function switches(recipe: Row): JQuery {
  const switchOf = (key: string): JQuery => {
    const choices = { '': 'as the node', true: 'yes', false: 'no' };
    const saved = isBlank(recipe[key]) ? '' : String(recipe[key]);
    const list = $('<select>').append(
      Object.entries({ [saved]: saved, ...choices }).map(([value, text]) => new Option(text, value)),
    );
    return list.val(saved).on('input', () => {
      const value = String(list.val());
      if (value === '') delete recipe[key];
      else recipe[key] = value in choices ? value === 'true' : value;
    });
  };
  return $('<div class="singletact-cells">').append(
    Object.entries(SWITCHES).map(([key, caption]) => labelled(caption, switchOf(key))),
  );
}

export function windowList(box: JQuery, saved: unknown, onChange: () => void): RowList {
  return new RowList(box, saved, {
    noun: 'window',
    limit: WINDOW_LIMIT,
    build: (element, row) => element.addClass('singletact-window').append(cells(row, WINDOW_CELLS)),
    onChange,
  });
}

/** A recipe without windows of its own has the node's. */
function addOwnWindows(box: JQuery, recipe: Row): void {
  const rows = $(
    '<div class="singletact-own-windows"><p class="singletact-note">Windows, in place of the node\'s</p></div>',
  ).appendTo(box);
  const list = windowList(rows, recipe.windows, () => {
    if (isLeftOut(list.value)) delete recipe.windows;
    else recipe.windows = list.value;
    rows.trigger('input');
  });
}

/** What is folded away is built when it is first shown, so that a long list opens quickly. */
function moreOf(recipe: Row, unfold: boolean): JQuery {
  const more = $(
    '<details class="singletact-more"><summary>More<span class="singletact-note"></span></summary></details>',
  );
  const inUse = (): string[] =>
    Object.entries({ ...MORE_CELLS, ...SWITCHES, windows: 'Windows' })
      .filter(([key]) => !isLeftOut(recipe[key]))
      .map(([, caption]) => caption.split(',')[0].toLowerCase());
  const summarise = (): JQuery => more.children('summary').children().text(inUse().join(', '));
  more
    .on('input', summarise)
    .one('toggle', () => addOwnWindows(more.append(cells(recipe, MORE_CELLS), switches(recipe)), recipe));
  summarise();
  return more.prop('open', unfold && inUse().length > 0);
}

export function recipeList(box: JQuery, saved: unknown, onChange: () => void): RowList {
  const unfold = !Array.isArray(saved) || saved.length <= MOST_UNFOLDED;
  return new RowList(box, saved, {
    noun: 'recipe',
    limit: RECIPE_LIMIT,
    build(element, recipe) {
      // A name such as 007 is no number.
      const name = labelled(
        'Name',
        cell(recipe, 'name', (text) => text.trim()),
      );
      element.addClass('singletact-recipe').append(cells(recipe, MAIN_CELLS).prepend(name), moreOf(recipe, unfold));
    },
    onChange,
  });
}
