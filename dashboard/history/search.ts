/** One browser's search, and what it has found. */
import { shallowReactive } from 'vue';
import type { Search } from '../../src/screen/messages';
import type { StoredResult } from '../../src/station/entry';
import type { StoredEvent } from '../../src/station/events';
import type { Statistics } from '../../src/station/statistics';
import type { Trend } from '../../src/station/trend';
import { COLOURS } from '../charts/plot';
import type { Screen } from '../link/screen';

export const PAGE_ROWS = 100;
export const COMPARE_LIMIT = COLOURS.length;
const EVENT_LIMIT = 200;

interface Found {
  rows: StoredResult[];
  /** The last id of each page that was turned. */
  turned: number[];
  /** The ids that were chosen, and those of their results that have come. */
  picked: number[];
  shown: StoredResult[];
  events: StoredEvent[];
  stats?: Statistics;
  trend?: Trend;
  tab: 'results' | 'events';
}

export class HistorySearch {
  readonly found = shallowReactive<Found>({ rows: [], turned: [], picked: [], shown: [], events: [], tab: 'results' });
  private filter: Search = {};
  private readonly latest = new Map<string, Promise<unknown>>();

  constructor(private readonly screen: Screen) {}

  search(filter: Search): void {
    const { link } = this.screen;
    const { from, to } = filter;
    this.filter = filter;
    Object.assign(this.found, { rows: [], stats: undefined, trend: undefined, events: [] });
    this.pick([]);
    this.turn([]);
    this.take('events', link.ask('events', { from, to, limit: EVENT_LIMIT }));
    this.take('trend', link.ask('trend', filter));
    this.take('stats', link.ask('stats', filter));
  }

  turn(turned: number[]): void {
    const page = { ...this.filter, limit: PAGE_ROWS, before: turned.at(-1) };
    this.take('rows', this.screen.link.ask('find', page), (rows) => {
      this.found.turned = turned;
      // A comparison may span pages.
      if (this.found.picked.length < 2) this.pick(rows.slice(0, 1).map(({ id }) => id));
    });
  }

  pick(ids: number[]): void {
    this.found.picked = ids;
    const fetch = async (id: number): Promise<StoredResult> =>
      this.found.shown.find((result) => result.id === id) ?? this.screen.link.ask('get', id);
    this.take('shown', Promise.all(ids.map(fetch)));
  }

  toggle(id: number): void {
    const { picked } = this.found;
    this.pick(picked.includes(id) ? picked.filter((other) => other !== id) : [...picked, id]);
  }

  showTab(tab: Found['tab']): void {
    this.found.tab = tab;
  }

  async download(filter: Search): Promise<void> {
    const { link, state, desk, say } = this.screen;
    try {
      const anchor = document.createElement('a');
      anchor.href = URL.createObjectURL(new Blob([await link.ask('export', filter)], { type: 'text/csv' }));
      anchor.download = `${state.welcome?.station} ${say('history.results').toLowerCase()}.csv`;
      anchor.click();
      setTimeout(() => URL.revokeObjectURL(anchor.href), 60_000);
    } catch (error) {
      desk.notify(error);
    }
  }

  /** An answer to an earlier question is dropped. */
  private take<Key extends keyof Found>(
    key: Key,
    asked: Promise<Found[Key]>,
    then?: (answer: Found[Key]) => void,
  ): void {
    this.latest.set(key, asked);
    asked.then(
      (answer) => {
        if (this.latest.get(key) !== asked) return;
        this.found[key] = answer;
        then?.(answer);
      },
      (error) => this.screen.desk.notify(error),
    );
  }
}
