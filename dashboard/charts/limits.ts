import { number } from '../shared/formats';
import type { Words } from '../shared/words';

export interface LimitLine {
  side: 'min' | 'max';
  value: number;
  text: string;
}

type Given = { low?: number | null; high?: number | null } | null | undefined;

export function limitLines({ say }: Words, limits: Given, unit: string | null | undefined): LimitLine[] {
  return (['min', 'max'] as const).flatMap((side) => {
    const value = side === 'min' ? limits?.low : limits?.high;
    if (typeof value !== 'number') return [];
    return { side, value, text: say(`curve.${side}`, { force: `${number(value)} ${unit ?? ''}` }) };
  });
}
