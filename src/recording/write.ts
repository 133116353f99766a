import { FULL_SCALE_COUNTS } from '../protocol/registers';

export interface TimedChannel {
  name: string;
  /** `timestamp` is in epoch milliseconds. */
  samples: { timestamp: number; counts: number }[];
}

/** A spreadsheet runs a cell that starts like a formula, and an apostrophe keeps it text. */
export function textCell(text: string): string {
  const oneLine = text.replace(/\s+/g, ' ').trim();
  return `"${(/^[=+\-@]/.test(oneLine) ? `'${oneLine}` : oneLine).replaceAll('"', '""')}"`;
}

/** CSV in the layout of the vendor's app: a row per frame, in counts, or in newtons when `fsr` is given. */
export function formatRecording(channels: TimedChannel[], fsr?: number): string {
  const rows = channels
    .flatMap(({ samples }, channel) => samples.map((sample) => ({ ...sample, channel })))
    .sort((a, b) => a.timestamp - b.timestamp);
  const start = rows[0]?.timestamp ?? Date.now();
  const names = channels.map(({ name }) => textCell(`${name} (${fsr ? 'N' : 'NB'})`));
  const lines = [
    `Start Time,${new Date(start).toISOString()}`,
    '',
    ['Time(s)', ...names, fsr ? `(Selected Full Scale Range: ${fsr}N)` : ''].join(),
    ...rows.map(({ timestamp, counts, channel }) => {
      const cells = channels.map((_, i) =>
        i === channel ? (fsr ? (counts * fsr) / FULL_SCALE_COUNTS : counts) : 'null',
      );
      return [((timestamp - start) / 1000).toFixed(4), ...cells, ''].join();
    }),
  ];
  // The byte-order mark makes Excel read the names as UTF-8.
  return `\ufeff${lines.join('\r\n')}\r\n`;
}
