import { MAX_ADDRESS, SHARED_ADDRESS } from '../../protocol/registers';

/** What the vendor's demo, and the sketches made from it, print for a board that does not answer. */
export const NO_ANSWER = -1;
/** An uncalibrated board reaches about 1310. */
const HIGHEST_OUTPUT = 2047;

const SEPARATORS = /[\s,;|]+/;
const NUMBER = /^([-+]?\d+(\.\d+)?|nan|inf|ovf)$/i;
const LABELLED = /([^:=]+)[:=]\s*([^\s,;|]+)[\s,;|]*/y;
/** A label with any other word may be that of a force, a baseline or a setting. */
const RAW_LABEL = /^(singletact|sensor|data|raw|reading|value|output|channel|ch|s)+$/;

/** A place in a line that stands for a sensor. */
export interface Field {
  address: number;
  /** The same for this field in every line that the same statements printed. */
  form: string;
  /** How many numbers the line has, if only their order tells the sensors apart. */
  columns?: number;
  /** A raw output or `NO_ANSWER`. Left out for anything else, such as a force with decimals. */
  value?: number;
}

function valueOf(text: string): number | undefined {
  return /^(-1|\d{1,4})$/.test(text) && Number(text) <= HIGHEST_OUTPUT ? Number(text) : undefined;
}

function inColumns(numbers: string[]): Field[] {
  const columns = numbers.length;
  return numbers.map((text, i) => ({ address: SHARED_ADDRESS + i, form: `${columns}`, columns, value: valueOf(text) }));
}

function addressOf(label: string): number | undefined {
  const words = label.toLowerCase().replace(/i2c|[\s_#]/g, '');
  const [number = '1', another] = words.match(/\d+/g) ?? [];
  if (another || Number(number) < 1 || !RAW_LABEL.test(words.replace(/\d+/, ''))) return undefined;
  return SHARED_ADDRESS + Number(number) - 1;
}

function byLabels(line: string): Field[] {
  const fields: Field[] = [];
  for (LABELLED.lastIndex = 0; LABELLED.lastIndex < line.length;) {
    const [, label, text] = LABELLED.exec(line) ?? [];
    if (label === undefined) return [];
    const address = addressOf(label);
    if (address === undefined) continue;
    if (fields.some((field) => field.address === address)) return [];
    fields.push({ address, form: label.trim(), value: valueOf(text) });
  }
  return fields;
}

/** The sensors' fields in a line such as `300`, `300, 412` or `I2C Sensor 2 Data:412`. Other text has none. */
export function fieldsOf(line: string): Field[] {
  // An empty cell between commas keeps its place, or the columns after it would move.
  const cells = line
    .replace(/[\s,;|]+$/, '')
    .replace(/(^|[,;]) *(?=[,;])/g, '$1nan')
    .trim()
    .split(SEPARATORS);
  const fields = cells.every((cell) => NUMBER.test(cell)) ? inColumns(cells) : byLabels(line.trim());
  return fields.filter(({ address }) => address <= MAX_ADDRESS);
}
