import { readFileSync, statSync } from 'node:fs';
import { input } from '../options/fields';
import { type Header, parseHeader } from './header';
import { Series } from './series';
import { eachLine, encodingOf, NumberReader, splitCells } from './text';
import { convertToCounts, scaleToCounts } from './units';

/** Half a day of one sensor is 12 million samples, and about 280 MB in newtons. */
const BYTE_LIMIT = 512 * 1024 * 1024;
const SAMPLE_LIMIT = 40_000_000;
const PREAMBLE_LIMIT = 100;
const RESTART_LIMIT = 10_000;
const WARNING_LIMIT = 100;
const BLANK = /^[\s,;|"]*$/;
/** But not a row whose time a spreadsheet has replaced with an error, such as #VALUE!. */
const COMMENT = /^\s*"?#(?![^\s,;|]*[,;\t|]"?(-?\d|null))/;
const NUMBERS = /^"?[\d.]+"?[,;\t|]"?-?\d[\d.,;\s"|-]*$/;

export interface Column {
  name: string;
  times: Float64Array;
  counts: Float64Array;
}

export interface Table {
  fsr?: number;
  warnings: string[];
  columns: Column[];
}

function checkSize(bytes: number): void {
  if (bytes > BYTE_LIMIT)
    throw input.error(
      `The recording has ${Math.ceil(bytes / 2 ** 20)} MiB, and the limit is ${BYTE_LIMIT / 2 ** 20}. Split it into several files.`,
    );
}

class Warnings {
  readonly list: string[] = [];
  private readonly kinds = new Set<string>();

  add(text: string): void {
    if (this.list.length < WARNING_LIMIT) this.list.push(text);
    else this.list[WARNING_LIMIT] = `There are more than ${WARNING_LIMIT} warnings. The rest are left out.`;
  }

  once(kind: string, text: string): void {
    if (!this.kinds.has(kind)) this.add(text);
    this.kinds.add(kind);
  }
}

/** Takes in the lines below the header. */
class Rows {
  readonly series: Series[];
  private readonly numbers = new NumberReader();
  private readonly dataColumns: Set<number>;
  private samples = 0;
  private restarts = 0;
  private lastCellTime = -Infinity;
  private offset = 0;
  private time = -Infinity;
  private endedInSeparator = false;

  constructor(
    readonly header: Header,
    private readonly warnings: Warnings,
  ) {
    this.series = header.sensors.map(() => new Series());
    this.dataColumns = new Set([header.timeColumn, ...header.sensors.map(({ column }) => column)]);
  }

  add(text: string, line: number, ended: boolean): void {
    const { header, warnings } = this;
    const cells = splitCells(text, header.separator);
    if (/^(start\s+)?time/i.test(cells[header.timeColumn] ?? '')) return this.skipRepeatedHeading(text, line);
    const endsInSeparator = cells.at(-1) === '';
    if (!ended && this.endedInSeparator && !endsInSeparator)
      return warnings.add(`Line ${line} is cut short, and was left out.`);
    this.endedInSeparator = endsInSeparator;
    this.checkOtherCells(cells, line);

    const time = this.advance(this.numbers.read(cells[header.timeColumn] ?? '', line), line);
    header.sensors.forEach(({ column }, sensor) => {
      const cell = cells[column];
      if (cell === undefined)
        return warnings.once(
          'short',
          `Line ${line} is the first with too few cells. The missing ones were taken as null.`,
        );
      if (cell === '' || cell.toLowerCase() === 'null') return;
      if (++this.samples > SAMPLE_LIMIT)
        throw input.error(
          `Line ${line}: the recording has more than ${SAMPLE_LIMIT} samples. Split it into several files.`,
        );
      this.series[sensor].push(time, this.numbers.read(cell, line), line);
    });
  }

  /** A log that was appended to repeats its heading. */
  private skipRepeatedHeading(text: string, line: number): void {
    const repeated = parseHeader(text, line);
    if (repeated && repeated.cells.join() !== this.header.cells.join()) {
      throw input.error(`Line ${line} starts another recording with other columns. Split the file there.`);
    }
  }

  private checkOtherCells(cells: string[], line: number): void {
    for (let column = 0; column < cells.length; column++) {
      if (cells[column] === '' || this.dataColumns.has(column)) continue;
      if (!this.header.otherColumns.has(column)) {
        throw input.error(
          `Line ${line} has more values than the header has sensors. If the comma is both separator and decimal mark, save the file with ";" between cells.`,
        );
      }
      this.warnings.once(
        `column ${column}`,
        `Line ${line}: the column "${this.header.cells[column]}" was left out, because its name ends in neither (N) nor (NB).`,
      );
    }
  }

  /** The row's time, on an axis that never falls. */
  private advance(cellTime: number, line: number): number {
    if (cellTime < this.lastCellTime && cellTime <= this.lastCellTime / 2) {
      if (++this.restarts > RESTART_LIMIT)
        throw input.error(
          `Line ${line}: the time has started over more than ${RESTART_LIMIT} times. Check the time column.`,
        );
      this.offset = this.time - Math.min(0, cellTime);
      for (const series of this.series) series.startRun();
      this.warnings.add(`Line ${line}: the time starts over. Later times go on from ${this.time} s.`);
    } else if (cellTime < this.lastCellTime) {
      this.warnings.once(
        'falls',
        `Line ${line} is the first whose time is before that of the row above. Such rows keep the time of the row above.`,
      );
    }
    this.lastCellTime = cellTime;
    this.time = Math.max(this.time, this.offset === 0 ? cellTime : Math.round((this.offset + cellTime) * 1e6) / 1e6);
    if (Math.abs(this.time) > 1e12)
      throw input.error(`Line ${line}: ${cellTime} is no time in seconds. Correct or remove it.`);
    return this.time;
  }
}

/** Reads the vendor app's CSV into columns of counts. */
export function readTable(bytes: Uint8Array): Table {
  checkSize(bytes.length);
  const encoding = encodingOf(bytes);
  const warnings = new Warnings();
  const noHeader = (where: string): Error =>
    input.error(
      `${where} no header such as "Time(s),Sensor (NB)". Check that this is a SingleTact recording, with its header line.`,
    );
  let rows: Rows | undefined;
  let preamble = 0;

  eachLine(bytes, encoding, (text, line, ended) => {
    if (BLANK.test(text) || COMMENT.test(text)) return;
    if (rows) return rows.add(text, line, ended);
    const header = parseHeader(text, line);
    if (!header && (NUMBERS.test(text) || ++preamble > PREAMBLE_LIMIT)) throw noHeader(`Before line ${line} there is`);
    if (!header) return;
    rows = new Rows(header, warnings);
    if (encoding === 'windows-1252' && /[^ -~\t]/.test(text))
      warnings.add(`Line ${line}: the file does not name its code page. Names were read as Windows-1252.`);
  });
  if (!rows) throw noHeader('From line 1 on there is');

  const {
    header: { fsr, sensors, converted },
    series,
  } = rows as Rows;
  const columns = sensors.map(({ name, inNewtons }, i) => {
    if (inNewtons && converted && fsr) scaleToCounts(series[i], name, fsr);
    else convertToCounts(series[i], name, inNewtons ? fsr : undefined, (text) => warnings.add(text));
    return {
      name,
      times: series[i].times.subarray(0, series[i].length),
      counts: series[i].values.subarray(0, series[i].length),
    };
  });
  return { ...(fsr && { fsr }), warnings: warnings.list, columns };
}

export function readTableFile(path: string): Table {
  const stats = statSync(path);
  if (!stats.isFile()) throw input.error('It is not a file. Give the path of a CSV recording.');
  checkSize(stats.size);
  return readTable(readFileSync(path));
}
