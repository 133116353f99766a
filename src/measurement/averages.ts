export function meanOf(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** Of two in the middle, the lower. */
export function medianOf(values: number[]): number {
  return [...values].sort((a, b) => a - b)[(values.length - 1) >> 1];
}

export function spreadOf(values: number[]): number {
  return Math.max(...values) - Math.min(...values);
}
