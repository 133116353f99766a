import type { StoredResult } from './entry';

type Column = (result: StoredResult, station: string) => unknown;

/** Spreadsheets read this form as a date, and know no zones. */
function localTime(time: number): string {
  const offset = new Date(time).getTimezoneOffset() * 60_000;
  return new Date(time - offset).toISOString().slice(0, 19).replace('T', ' ');
}

const COLUMNS: Record<string, Column> = {
  id: ({ id }) => id,
  station: (_result, station) => station,
  time: ({ start }) => localTime(Number(start)),
  utc: ({ start }) => new Date(Number(start)).toISOString(),
  topic: ({ topic }) => topic,
  address: ({ address }) => address,
  part: ({ part }) => part,
  recipe: ({ recipe }) => recipe,
  verdict: ({ verdict }) => verdict,
  reason: ({ reason }) => reason,
  peak: ({ peak }) => peak,
  unit: ({ unit }) => unit,
  low: ({ limits }) => limits?.low,
  high: ({ limits }) => limits?.high,
  mean: ({ mean }) => mean,
  impulse: ({ impulse }) => impulse,
  duration: ({ duration }) => duration,
  rest: ({ rest }) => rest,
  frames: ({ frames }) => frames,
  missed: ({ missed }) => missed,
  total: ({ total }) => total,
  violationTime: ({ violation }) => violation?.time,
  violationValue: ({ violation }) => violation?.value,
  trigger: ({ limits }) => limits?.trigger,
  minDuration: ({ limits }) => limits?.minDuration,
  maxDuration: ({ limits }) => limits?.maxDuration,
  zeroTolerance: ({ limits }) => limits?.zeroTolerance,
  windows: ({ limits }) => limits?.windows,
  envelopeId: ({ envelopeId }) => envelopeId,
  attempt: ({ attempt }) => attempt,
  previous: ({ previous }) => previous,
};

/** A spreadsheet that splits at semicolons or tabs sees a cell begin after each of those too. */
const FORMULA_START = /(^|[;\t\r\n])(?=[\s"]*[=+\-@])/g;

function cell(value: unknown): string {
  if (value === undefined || value === null) return '';
  if (typeof value === 'number') return String(value);
  const text = (typeof value === 'string' ? value : JSON.stringify(value)).replace(FORMULA_START, "$1'");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Without the byte order mark, Excel does not take the file for UTF-8. */
export const CSV_HEADER = `\uFEFF${Object.keys(COLUMNS).join(',')}\r\n`;

export function csvRow(result: StoredResult, station: string): string {
  return `${Object.values(COLUMNS)
    .map((column) => cell(column(result, station)))
    .join(',')}\r\n`;
}
