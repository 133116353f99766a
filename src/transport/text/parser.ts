import { Column } from './column';
import { fieldsOf, NO_ANSWER } from './fields';
import { type Line, LineSplitter } from './lines';

/** What has been learnt of a sketch. It outlasts a connection, since opening the port again mends no sensor. */
export interface Layout {
  /** The most unlabelled columns that it has kept printing. */
  columns: number;
}

/** Finds the sensors' outputs in what a sketch prints. */
export class TextParser {
  /** Lines that were garbled or too long. */
  errors = 0;
  /** The latest line, for an error to quote. */
  last?: Line;
  /** Set while the sketch prints only this many of its columns. Any of them could be any sensor's. */
  shrunkTo?: number;

  private readonly splitter = new LineSplitter();
  private readonly columns = new Map<number, Column>();

  constructor(readonly layout: Layout = { columns: 0 }) {}

  /** By address: the raw outputs, or `NO_ANSWER`, in the lines that this chunk ends. */
  push(chunk: Buffer, time: number): Map<number, number[]> {
    const outputs = new Map<number, number[]>();
    for (const line of this.splitter.push(chunk, time)) {
      this.last = line;
      if (line.fault) {
        this.errors++;
        for (const column of this.columns.values()) column.doubt();
        continue;
      }
      for (const field of fieldsOf(line.text)) {
        const { address, columns, value = NO_ANSWER } = field;
        if (!this.column(address).believes(field, time) || !this.fits(columns)) continue;
        if (!outputs.has(address)) outputs.set(address, []);
        outputs.get(address)?.push(value);
      }
    }
    return outputs;
  }

  private column(address: number): Column {
    if (!this.columns.has(address)) this.columns.set(address, new Column());
    return this.columns.get(address) as Column;
  }

  private fits(columns: number | undefined): boolean {
    if (columns === undefined) return true;
    this.layout.columns = Math.max(this.layout.columns, columns);
    this.shrunkTo = columns < this.layout.columns ? columns : undefined;
    return this.shrunkTo === undefined;
  }
}
