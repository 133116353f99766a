import { monotonic, sleep } from '../time';

const TRIALS = 7;
/** A timer of 1 ms takes 15.6 on Windows. */
const COARSE_MS = 7;

let verdict: Promise<boolean> | undefined;

async function measureTimers(): Promise<boolean> {
  let late = 0;
  for (let trial = 0; trial < TRIALS; trial++) {
    const start = monotonic();
    await sleep(1);
    if (monotonic() - start > COARSE_MS) late++;
  }
  return late >= TRIALS - 2;
}

/** Whether timers fire too seldom to pace polling. Windows is not asked: there, any traffic makes them look punctual. */
export function timersAreCoarse(): Promise<boolean> {
  verdict ??= process.platform === 'win32' ? Promise.resolve(true) : measureTimers();
  return verdict;
}

/**
 * serialport calls back from outside Node's callback scopes, on every system, so from Node 26.4 the promises that it
 * settles wait for some unrelated event (serialport/bindings-cpp 239). An immediate that is always pending ends each
 * turn of the loop with such an event. Unreferenced, it never wakes the loop itself. Returns the function that stops it.
 */
export function keepPromisesRunning(): () => void {
  let pending: NodeJS.Immediate;
  const renew = (): void => {
    pending = setImmediate(renew).unref();
  };
  renew();
  return () => clearImmediate(pending);
}
