import { input } from '../options/fields';
import { FULL_SCALE_COUNTS, MAX_CLAMPED_RAW, MAX_RAW, ZERO_RAW } from '../protocol/registers';
import type { Series } from './series';

export type Warn = (text: string) => void;

/** The vendor's app writes newtons with about seven digits. */
const WHOLE_WITHIN = 0.01;

function isPossible(counts: number, maxRaw = MAX_RAW): boolean {
  return counts >= -ZERO_RAW && counts <= maxRaw - ZERO_RAW;
}

function isWhole(counts: number): boolean {
  return Math.abs(counts - Math.round(counts)) <= WHOLE_WITHIN;
}

/** Rounded only so far that the noise of floating point goes. */
function exactCounts(newtons: number, fsr: number): number {
  return Math.round((newtons * FULL_SCALE_COUNTS * 1e8) / fsr) / 1e8;
}

function setCounts(series: Series, i: number, name: string, counts: number): void {
  if (!isPossible(counts)) {
    throw input.error(
      `Line ${series.lines[i]}: ${series.values[i]} of ${name} would be ${counts} counts, but a sensor gives -255 to ${MAX_RAW - ZERO_RAW}. ` +
        'Check the unit and FSR in the header, and that no spreadsheet has misread the decimal mark.',
    );
  }
  series.values[i] = counts + 0;
}

/** Whether a run under the heading (N) is in counts after all. Choosing an FSR restarts the time, and keeps earlier rows. */
function holdsCounts(values: Float64Array, isLast: boolean, isOnly: boolean, fsr: number, warn: Warn): boolean {
  const perNewton = FULL_SCALE_COUNTS / fsr;
  if (!values.every(Number.isInteger)) {
    if (!isLast)
      warn(
        `come before a restart of the time, so another FSR may have been selected for them. They were read with ${fsr} N. If that is wrong, remove them.`,
      );
    return false;
  }
  if (values.every((value) => value === 0)) return false;
  if (!isLast) {
    warn('were recorded before the FSR was chosen, and were read as counts.');
    return true;
  }
  // A few counts of noise are likelier than whole newtons beyond ten bits.
  const counts =
    isOnly && !values.every((value) => isPossible(value * perNewton, MAX_CLAMPED_RAW) && isWhole(value * perNewton));
  warn(
    `hold whole numbers only, which may be counts or newtons. They were read as ${counts ? 'counts' : 'newtons'}. If they are counts, head the column (NB).`,
  );
  return counts;
}

/** Turns a sensor's values into counts, in place. `fsr` is given when its column is headed (N). */
export function convertToCounts(series: Series, name: string, fsr: number | undefined, warn: Warn): void {
  const runs = series.runs.filter((start) => start < series.length);
  let rounded = false;
  runs.forEach((start, run) => {
    const end = runs[run + 1] ?? series.length;
    const values = series.values.subarray(start, end);
    const isLast = start === series.runs.at(-1);
    const warnOfRun: Warn = (text) =>
      warn(`Lines ${series.lines[start]} to ${series.lines[end - 1]} of ${name} ${text}`);
    if (fsr === undefined && !isLast && !values.every(Number.isInteger)) {
      warnOfRun(
        'hold fractions and come before a restart of the time, so they may be newtons. They were read as counts. If that is wrong, remove them.',
      );
    }
    const perUnit =
      fsr === undefined || holdsCounts(values, isLast, series.runs.length === 1, fsr, warnOfRun)
        ? undefined
        : FULL_SCALE_COUNTS / fsr;

    for (let i = 0; i < values.length; i++) {
      let counts = values[i] * (perUnit ?? 1);
      if (perUnit !== undefined && isWhole(counts)) {
        counts = Math.round(counts);
      } else if (perUnit !== undefined && !rounded) {
        rounded = true;
        warn(
          `Line ${series.lines[start + i]}: ${values[i]} N of ${name} is no whole number of counts. A spreadsheet may have rounded it, or the FSR in the header is wrong.`,
        );
      }
      setCounts(series, start + i, name, counts);
    }
  });
}

/** Turns converted forces into counts, in place. They may have fractions. */
export function scaleToCounts(series: Series, name: string, fsr: number): void {
  for (let i = 0; i < series.length; i++) setCounts(series, i, name, exactCounts(series.values[i], fsr));
}

/** Whether a reader takes this force under a header with this range. */
export function fitsRange(newtons: number, fsr: number): boolean {
  return isPossible(exactCounts(newtons, fsr));
}
