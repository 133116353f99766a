import { input } from '../options/fields';
import { splitCells } from './text';

const SEPARATORS = [';', '\t', ',', '|'];
const SENSOR_LIMIT = 128;
const TIME = /^time\s*(\(\s*s\s*\))?$/i;
const UNIT = /\(\s*(NB?)\s*\)$/i;
const FSR = /full\s+scale\s+range\s*:\s*(\d+(?:[.,]\d+)?)\s*N/i;
/** The last header cell explains the unit, and heads no column. */
const LEGEND = /full\s+scale|\bPSI\b|^\d*\s*N\)$|^$/i;
/** Older versions of the vendor's app name the scale so. Their columns hold counts, even those that say PSI. */
const OLD_LEGEND = /\(\s*0\s*=\s*0\s*PSI\b.*\b51[12]\s*=\s*full\s+scale\s+range\s*\)/i;
const OLD_UNIT = /\(\s*PSI\s*\)$|(?<=^value\s*)\(\s*0\s*=.*$/i;
/** A header cell that says the newtons were tared, calibrated or summed, and so need not be whole counts. */
export const CONVERTED = '(converted forces)';

export interface Header {
  separator: string;
  cells: string[];
  timeColumn: number;
  sensors: { column: number; name: string; inNewtons: boolean }[];
  /** Columns with a name but no unit, such as notes added in a spreadsheet. */
  otherColumns: Set<number>;
  fsr?: number;
  converted: boolean;
}

/** Undefined for a line that is not the header. */
export function parseHeader(text: string, line: number): Header | undefined {
  const separator = SEPARATORS.find((candidate) => {
    const cells = splitCells(text, candidate);
    return cells.length > 1 && cells.some((cell) => TIME.test(cell));
  });
  if (!separator) return undefined;

  const cells = splitCells(text, separator);
  const converted = cells.some((cell) => cell.toLowerCase() === CONVERTED);
  const header: Header = {
    separator,
    cells,
    timeColumn: cells.findIndex((cell) => TIME.test(cell)),
    sensors: [],
    otherColumns: new Set(),
    converted,
  };
  const units = OLD_LEGEND.test(text) && !cells.some((cell) => UNIT.test(cell)) ? OLD_UNIT : UNIT;
  cells.forEach((cell, column) => {
    const unit = units.exec(cell);
    if (unit) header.sensors.push({ column, name: cell.slice(0, unit.index).trim(), inNewtons: unit[1]?.length === 1 });
    else if (column !== header.timeColumn && !LEGEND.test(cell) && cell.toLowerCase() !== CONVERTED)
      header.otherColumns.add(column);
  });
  const legend = cells.filter((cell) => !UNIT.test(cell)).join(separator);
  header.fsr = Number(FSR.exec(legend)?.[1].replace(',', '.')) || undefined;
  if (header.fsr === Infinity) header.fsr = undefined;

  if (header.sensors.length === 0)
    throw input.error(
      `Line ${line}: no column says what it holds. End each sensor's name in (NB) for counts or (N) for newtons.`,
    );
  if (header.sensors.length > SENSOR_LIMIT)
    throw input.error(`Line ${line} names more than ${SENSOR_LIMIT} sensors. Split the recording.`);
  if (!header.fsr && header.sensors.some(({ inNewtons }) => inNewtons)) {
    throw input.error(
      `Line ${line}: the columns are in newtons, but the sensor's range is not given. Add a last cell such as (Selected Full Scale Range: 10N).`,
    );
  }
  return header;
}
