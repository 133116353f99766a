import { isBlank, isRecord, property } from '../options/fields';

export const POINT_LIMIT = 1024;

export interface CalibrationPoint {
  counts: number;
  newtons: number;
}

/** From an environment variable, the table arrives as JSON text. */
export function rowsOf(given: unknown): unknown {
  try {
    return typeof given === 'string' ? JSON.parse(given) : given;
  } catch {
    return given;
  }
}

/** The points in rising order, or undefined when there are none. Rows left empty are skipped. */
export function parsePoints(given: unknown): CalibrationPoint[] | undefined {
  if (isBlank(given)) return undefined;
  const rows = rowsOf(given);
  if (!Array.isArray(rows) || rows.length > POINT_LIMIT || !rows.every(isRecord)) {
    throw property.refuse('points', given, `a list of at most ${POINT_LIMIT} {counts, newtons} pairs`);
  }
  const points = rows
    .flatMap(({ counts, newtons }, row) =>
      isBlank(counts) && isBlank(newtons)
        ? []
        : {
            counts: property.number(`points: counts in row ${row + 1}`, counts, { min: -1023, max: 1023 }),
            newtons: property.number(`points: newtons in row ${row + 1}`, newtons, { min: -1e9, max: 1e9 }),
          },
    )
    .sort((a, b) => a.counts - b.counts);
  if (points.length === 0) return undefined;
  if (points.length === 1)
    throw property.error('points has one row, but a line needs two. Add another, such as 0 counts for 0 newtons.');
  points.slice(1).forEach((point, i) => {
    if (point.counts === points[i].counts)
      throw property.error(`points has two rows for ${point.counts} counts. Keep one.`);
    if (point.newtons < points[i].newtons)
      throw property.error(
        `points has less force at ${point.counts} counts than at ${points[i].counts}. Correct one of those rows.`,
      );
  });
  return points;
}

/** Piecewise linear. Beyond the table, its first and last segments go on. */
export function interpolate(points: CalibrationPoint[], counts: number): number {
  let upper = 1;
  while (upper < points.length - 1 && points[upper].counts < counts) upper++;
  const [a, b] = [points[upper - 1], points[upper]];
  return a.newtons + ((counts - a.counts) * (b.newtons - a.newtons)) / (b.counts - a.counts);
}

/** Where the table's line crosses 0 N. Of several such counts, it is those nearest 0. */
export function countsAtZero(points: CalibrationPoint[]): number {
  const zeros = points.filter(({ newtons }) => newtons === 0);
  if (zeros.length > 0) return Math.min(Math.max(0, zeros[0].counts), zeros[zeros.length - 1].counts);
  const above = points.findIndex(({ newtons }) => newtons > 0);
  const upper = above < 0 ? points.length - 1 : Math.max(1, above);
  const [a, b] = [points[upper - 1], points[upper]];
  return a.newtons === b.newtons ? 0 : a.counts - (a.newtons * (b.counts - a.counts)) / (b.newtons - a.newtons);
}
