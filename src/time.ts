/** In steps of a binary fraction, so that whole milliseconds add to it without a rounding error. */
const origin = Math.round(1024 * (Number(process.hrtime.bigint()) / 1e6 - performance.now())) / 1024;

/** Milliseconds on the system's monotonic clock. Setting the date does not move it, and all processes share it. */
export function monotonic(): number {
  return origin + performance.now();
}

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
