/** What a log's files are called, and what stands in them. */
import type { Range } from '../../protocol/registers';
import { CONVERTED } from '../header';
import { textCell } from '../write';
import type { Rotation } from './options';
import type { Sample, Source } from './samples';

const END = '\r\n';
const HOUR_MS = 3_600_000;
const NAME_LIMIT = 100;
/** Of four bytes each at worst, in a file name of 255. */
const STEM_LIMIT = 48;
/** A file that holds its own name was neither copied nor renamed, and one that ends these lines so was not saved by a spreadsheet. */
const SIGNED = /^\ufeff?Start Time,(\S+Z)\r\n# singletact-record 1 (\S+) until (\S+Z)\r\n/;

/** The times that a file may hold, in epoch milliseconds. */
export interface Span {
  start: number;
  until: number;
}

/** Up to the next full hour or midnight, in local time. */
export function spanFrom(start: number, rotate: Rotation): Span {
  const date = new Date(start);
  if (rotate === 'day') return { start, until: date.setHours(24, 0, 0, 0) };
  // Setting the hour would skip the one that comes twice when summer time ends.
  const pastTheHour = (date.getMinutes() * 60 + date.getSeconds()) * 1000 + date.getMilliseconds();
  return { start, until: date.getTime() - pastTheHour + HOUR_MS };
}

function sensorNameOf({ topic, address }: Source): string {
  if (topic === '' || topic === `singletact/${address}`) return `Sensor ${address ?? ''}`.trim();
  // Where the semicolon separates cells, it would start a new one.
  const name = topic.slice(0, NAME_LIMIT).replace(/[;\p{C}]/gu, ' ');
  return address === undefined || name.match(/\d+/g)?.includes(String(address)) ? name : `${name} ${address}`;
}

/** A file's name, without its owner and ending: the sensor, then the local time. */
export function stemOf(source: Source, start: number): string {
  const words = sensorNameOf(source).match(/[\p{L}\p{M}\p{N}]+/gu) ?? ['Sensor'];
  const local = new Date(start - new Date(start).getTimezoneOffset() * 60_000).toISOString();
  return `${[...words.join('-')].slice(0, STEM_LIMIT).join('')}_${local.slice(0, 10)}_${local.slice(11, 19).replaceAll(':', '-')}`;
}

export function headingOf(fileName: string, source: Source, { start, until }: Span): string {
  const { fsr } = source;
  const column = textCell(`${sensorNameOf(source)} (${fsr ? 'N' : 'NB'})`);
  const lines = [
    `Start Time,${new Date(start).toISOString()}`,
    `# singletact-record 1 ${fileName} until ${new Date(until).toISOString()}`,
    ['Time(s)', column, ...(fsr ? [`(Selected Full Scale Range: ${fsr}N)`, CONVERTED] : [''])].join(),
  ];
  // The byte-order mark makes Excel read the name as UTF-8.
  return `${/[^ -~]/.test(column) ? '\ufeff' : ''}${lines.join(END)}${END}`;
}

/** Undefined unless a log wrote this text, under this name. */
export function spanIn(text: string, fileName: string): Span | undefined {
  const [, start, name, until] = SIGNED.exec(text) ?? [];
  const span = { start: Date.parse(start), until: Date.parse(until) };
  return name === fileName && span.start < span.until ? span : undefined;
}

/** A sample's row, below a comment for each thing that its numbers do not tell. `newRange` is given when that has changed. */
export function rowOf({ time, value, gap }: Sample, start: number, newRange?: Range): string {
  const lines = [];
  if (gap.paused) lines.push('# paused');
  if (gap.unwritten > 0) lines.push(`# ${gap.unwritten} missed: they could not be written`);
  if (gap.missed > 0) lines.push(`# ${gap.missed} missed`);
  if (gap.zeroMoved) lines.push('# the zero may have moved');
  if (newRange) lines.push(`# range: ${newRange}`);
  lines.push(`${((time - start) / 1000).toFixed(4)},${value},`);
  return `${lines.join(END)}${END}`;
}
