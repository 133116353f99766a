import { isUtf8 } from 'node:buffer';
import { input } from '../options/fields';

const CHUNK = 1 << 20;
const LINE_LIMIT = 65_536;

/** By its byte-order mark, or by where its zero bytes are. What is not Unicode is taken for the Western code page. */
export function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] === 3)
    throw input.error('This is a workbook or a zip file. Save the recording as CSV.');
  if (bytes.length >= 4 && ((bytes[2] === 0 && bytes[3] === 0) || (bytes[0] === 0 && bytes[1] === 0))) {
    throw input.error('This is UTF-32 or no text at all. Save the recording as CSV in UTF-8.');
  }
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || bytes[1] === 0) return 'utf-16le';
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}

/** Calls back for each line, whatever ends it. It decodes a piece at a time: a whole file may not fit in one string. */
export function eachLine(
  bytes: Uint8Array,
  encoding: string,
  onLine: (line: string, number: number, ended: boolean) => void,
): void {
  const decoder = new TextDecoder(encoding);
  let rest = '';
  let number = 0;
  const checkLength = (line: string): void => {
    if (line.length > LINE_LIMIT)
      throw input.error(
        `Line ${number + 1} is longer than ${LINE_LIMIT} characters. Check that this is a SingleTact recording.`,
      );
  };
  for (let at = 0; at < bytes.length; at += CHUNK) {
    const more = at + CHUNK < bytes.length;
    const text = rest + decoder.decode(bytes.subarray(at, at + CHUNK), { stream: more });
    // A CR at the end of a piece may be half of a CRLF.
    const held = more && text.endsWith('\r') ? '\r' : '';
    const lines = text.slice(0, text.length - held.length).split(/\r\n|\n|\r/);
    rest = lines.pop() + held;
    for (const line of lines) {
      checkLength(line);
      onLine(line, ++number, true);
    }
    checkLength(rest);
  }
  // Old DOS tools end a file with Ctrl-Z.
  if (rest !== '' && rest !== '\x1a') onLine(rest, ++number, false);
}

/** A line's cells, trimmed and without their quotes. */
export function splitCells(line: string, separator: string): string[] {
  if (!line.includes('"')) return line.split(separator).map((cell) => cell.trim());
  const cells = [''];
  let quoted = false;
  for (let at = 0; at < line.length; at++) {
    const char = line[at];
    if (char === '"' && quoted && line[at + 1] === '"') cells[cells.length - 1] += line[++at];
    else if (char === '"' && (quoted || cells[cells.length - 1].trim() === '')) quoted = !quoted;
    else if (char === separator && !quoted) cells.push('');
    else cells[cells.length - 1] += char;
  }
  return cells.map((cell) => cell.trim());
}

const PLAIN = /^[+-]?(?:\d+(?:([.,])\d*)?|([.,])\d+)(?:e[+-]?\d+)?$/i;
const GROUPED = /^[+-]?\d{1,3}([.,' \u00a0\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?$/;

/** Reads the numbers of one file, which must all use one decimal mark. */
export class NumberReader {
  private mark?: string;

  read(cell: string, line: number): number {
    let text = cell.charCodeAt(0) === 0x2212 ? `-${cell.slice(1)}` : cell;
    let match = PLAIN.exec(text);
    if (!match) {
      const group = GROUPED.exec(text)?.[1];
      if (group && group !== this.mark) match = PLAIN.exec((text = text.replaceAll(group, '')));
    }
    const mark = match?.[1] ?? match?.[2];
    const value = match ? Number(mark === ',' ? text.replace(',', '.') : text) : NaN;
    if (!Number.isFinite(value))
      throw input.error(`Line ${line}: ${JSON.stringify(cell.slice(0, 40))} is not a number. Correct or remove it.`);
    if (mark && mark !== (this.mark ??= mark)) {
      throw input.error(
        `Line ${line}: ${cell} has "${mark}" where earlier numbers have "${this.mark}" as the decimal mark, so it could mean two things. ` +
          'Save the file with one decimal mark, and without thousands separators.',
      );
    }
    return value;
  }
}
