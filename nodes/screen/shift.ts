import type { Node, NodeAPI } from 'node-red';
import type { Shift, ShownResult } from '../../src/screen/messages';
import { readPage } from '../../src/station/filter';
import type { StationOptions } from '../../src/station/options';
import type { Station } from '../../src/station/station';
import { joinShifts } from '../shared/shifts';
import { useStation } from '../station/station-node';

const ROWS = 12;

/** A station's counts and latest results. They go on while its database cannot be written. */
export class ShiftWatch {
  readonly station: Station;
  /** Tells the health nodes, which take the green off. */
  readonly began: () => void;
  private recent: ShownResult[] = [];
  private told = '';

  constructor(
    RED: NodeAPI,
    node: Node,
    readonly options: StationOptions,
    private readonly changed: (shift: Shift) => void,
  ) {
    this.station = useStation(RED, node, options, { changed: () => this.look() });
    this.began = joinShifts(node, this.station);
    // The results node reports a database that cannot be read.
    this.station.query('find', readPage({ limit: ROWS })).then(
      (stored) => this.keep([...this.recent, ...stored.filter(({ id }) => !this.recent.some((row) => row.id === id))]),
      () => undefined,
    );
  }

  get shift(): Shift {
    return { counts: { ...this.station.queue.counts }, recent: this.recent };
  }

  add(result: ShownResult): void {
    if (!result.setup) this.keep([{ ...result, curve: undefined, envelope: undefined }, ...this.recent]);
  }

  private keep(results: ShownResult[]): void {
    this.recent = results.slice(0, ROWS);
    this.look();
  }

  private look(): void {
    const news = JSON.stringify(this.shift);
    if (news !== this.told) this.changed(this.shift);
    this.told = news;
  }
}
