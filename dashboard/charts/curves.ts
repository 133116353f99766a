import type { CurvePoint } from '../../src/judging/press/curve';
import type { BandPoint } from '../../src/judging/result';
import { number } from '../shared/formats';
import { type Line, type Plot, rangeOf } from './plot';

export function lineOf(points: CurvePoint[], colour: string, style?: Line['style']): Line {
  return { x: points.map(({ time }) => time), y: points.map(({ value }) => value), colour, style };
}

/** Force over the time of a press. `alsoShown` are further times and forces that must lie within it. */
export function curvePlot(
  lines: Line[],
  envelopes: BandPoint[][],
  alsoShown: { times?: number[]; forces?: number[] },
): Plot {
  const bands = envelopes.map((band) => ({
    x: band.map(({ time }) => time),
    low: band.map(({ low }) => low),
    high: band.map(({ high }) => high),
  }));
  const times = [0, 10, ...(alsoShown.times ?? []), ...[...lines, ...bands].flatMap(({ x }) => x)];
  const forces = [0, ...(alsoShown.forces ?? []), ...lines.flatMap(({ y }) => y as number[])];
  const [first, last] = rangeOf(times, 0);
  const [lowest, highest] = rangeOf([...forces, ...bands.flatMap(({ high }) => high)], 0);
  return {
    x: { range: [first, 1.12 * last], label: (ms) => (last >= 500 ? `${number(ms / 1000)} s` : `${number(ms)} ms`) },
    y: { range: [lowest, 1.18 * highest || 1], label: number },
    lines,
    bands,
  };
}
