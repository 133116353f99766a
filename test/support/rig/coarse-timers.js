/** Imitates the timers of Windows, which fire only every 15.6 ms. */
const TICK_MS = 15.625;

/** Returns the function that undoes it. */
function coarsenTimers() {
  const { setTimeout: fineTimeout, setInterval: fineInterval } = globalThis;
  globalThis.setTimeout = (callback, ms = 1, ...args) => {
    const now = performance.now();
    return fineTimeout(callback, Math.ceil(Math.ceil((now + Math.max(1, ms)) / TICK_MS) * TICK_MS - now), ...args);
  };
  globalThis.setInterval = (callback, ms = 1, ...args) =>
    fineInterval(callback, Math.ceil(ms / TICK_MS) * TICK_MS, ...args);
  return () => Object.assign(globalThis, { setTimeout: fineTimeout, setInterval: fineInterval });
}

module.exports = { coarsenTimers };
