/** A chart as the pages describe it, and its translation for uPlot. */
import uPlot from 'uplot';

export type Range = [number, number];

export interface Line {
  x: number[];
  /** Null breaks the line. */
  y: (number | null)[];
  /** The name of a CSS variable. */
  colour: string;
  style?: 'thin' | 'dashed' | 'dots' | 'bars';
}

export interface Band {
  x: number[];
  low: number[];
  high: number[];
}

export interface Axis {
  range: Range;
  /** `step` is the distance between two labels. */
  label(value: number, step: number): string;
  /** The room that a label needs, in em. */
  room?: number;
  /** Epoch milliseconds, with labels at whole hours and days. */
  isTime?: boolean;
  isWhole?: boolean;
}

export interface Plot {
  x: Axis;
  y: Axis;
  lines: Line[];
  bands?: Band[];
}

/** Around the drawing, in em: top, right, bottom and left. */
export const MARGINS = [0.7, 1.5, 1.7, 3.3];

export const COLOURS = ['--blue', '--violet', '--text', '--orange', '--teal', '--pink'];

const WHOLE_STEPS = [1, 10, 100, 1e3, 1e4, 1e5, 1e6].flatMap((decade) => [decade, 2 * decade, 5 * decade]);

/** The range of some values, with a share of it as room on each side. */
export function rangeOf(values: number[], room: number): Range {
  const low = values.reduce((a, b) => Math.min(a, b), Infinity);
  const high = values.reduce((a, b) => Math.max(a, b), -Infinity);
  if (low > high) return [0, 1];
  const margin = room * (high - low || Math.abs(high) || 1);
  return [low - margin, high + margin];
}

export function dataOf({ lines, bands = [] }: Plot): uPlot.AlignedData {
  const edges = bands.flatMap(({ x, low, high }): uPlot.AlignedData[] => [
    [x, high],
    [x, low],
  ]);
  const tables = [...edges, ...lines.map(({ x, y }): uPlot.AlignedData => [x, y])];
  return tables.length > 0 ? uPlot.join(tables) : [[]];
}

function seriesOf({ style }: Line, colour: string, em: number): uPlot.Series {
  const plain = { stroke: colour, points: { show: false } };
  if (style === 'bars')
    return { ...plain, width: 0, fill: colour, paths: uPlot.paths.bars?.({ size: [0.85, 3 * em] }) };
  if (style === 'dots') return { ...plain, width: 1, points: { show: true, size: 0.3 * em, width: 0, fill: colour } };
  if (style === 'thin') return { ...plain, width: 0.06 * em };
  return { ...plain, width: 0.13 * em, dash: style === 'dashed' ? [0.5 * em, 0.35 * em] : undefined };
}

/** Ranges and labels are read from `current` at each drawing, so that new data needs no new chart. */
export function optionsOf(current: () => Plot, element: HTMLElement): uPlot.Options {
  const { x, lines, bands = [] } = current();
  const style = getComputedStyle(element);
  const em = parseFloat(style.fontSize);
  const colour = (name: string): string => style.getPropertyValue(name).trim();
  const [top, right, bottom, left] = MARGINS.map((margin) => margin * em);
  const axis = (name: 'x' | 'y', size: number, room: number): uPlot.Axis => ({
    size,
    gap: 0.4 * em,
    space: (current()[name].room ?? room) * em,
    font: `${Math.round(0.85 * em)}px ${style.fontFamily}`,
    stroke: colour('--dim'),
    ticks: { show: false },
    grid: { stroke: colour('--raised'), width: 1 },
    values: (_chart, ticks, _axis, _space, step) => ticks.map((tick) => current()[name].label(tick, step)),
    ...(current()[name].isWhole && { incrs: WHOLE_STEPS }),
  });
  const edge: uPlot.Series = { stroke: colour('--band-edge'), width: 1, points: { show: false } };
  return {
    width: element.clientWidth,
    height: element.clientHeight,
    ms: 1,
    padding: [top, right, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: { x: { time: x.isTime ?? false, range: () => current().x.range }, y: { range: () => current().y.range } },
    axes: [axis('x', bottom, 3.6), axis('y', left, 1.9)],
    series: [
      {},
      ...bands.flatMap(() => [{ ...edge }, { ...edge }]),
      ...lines.map((line) => seriesOf(line, colour(line.colour), em)),
    ],
    bands: bands.map((_, i) => ({ series: [2 * i + 1, 2 * i + 2], fill: colour('--band') })),
  };
}
