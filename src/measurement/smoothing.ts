export const SMOOTHINGS = ['none', 'mean', 'median'] as const;
export const WINDOW_RULE = { min: 1, max: 1000, integer: true };
export type Smoothing = (typeof SMOOTHINGS)[number];

/** A moving average or median over the latest readings. Until the window is full it uses what it has. */
export class Smoother {
  private readonly values: number[] = [];

  constructor(
    private readonly kind: Smoothing,
    readonly size: number,
  ) {}

  add(value: number): number {
    const { values } = this;
    if (this.kind === 'none') return value;
    if (values.push(value) > this.size) values.shift();
    if (this.kind === 'mean') return values.reduce((sum, next) => sum + next) / values.length;
    const sorted = Float64Array.from(values).sort();
    return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
  }

  reset(): void {
    this.values.length = 0;
  }
}
