const LIMITS = [
  { writes: 12, ms: 60_000, per: 'minute' },
  { writes: 100, ms: 86_400_000, per: 'day' },
];

/** Limits how often each board's flash is written, so that a flow that loops cannot wear it out. */
export class FlashBudget {
  private readonly times = new Map<number, number[]>();

  /** Why this board may not be written now, if so. */
  refusal(address: number, now: number): string | undefined {
    const times = this.times.get(address) ?? [];
    for (const { writes, ms, per } of [...LIMITS].reverse()) {
      const wait = (times.at(-writes) ?? -Infinity) + ms - now;
      if (wait > 0) {
        return (
          `The board at address ${address} has had its ${writes} flash writes for this ${per}, so nothing was written. ` +
          `Try again in ${Math.ceil(wait / 1000)} s. To zero a sensor often, send msg.tare to a convert node, which writes nothing.`
        );
      }
    }
    return undefined;
  }

  spend(address: number, now: number): void {
    this.times.set(address, [...(this.times.get(address) ?? []), now].slice(-LIMITS[1].writes));
  }

  /** A board takes its record to its new address, and the next new board at address 4 starts afresh. */
  move(from: number, to: number): void {
    if (from === to) return;
    const times = [...(this.times.get(from) ?? []), ...(this.times.get(to) ?? [])];
    this.times.delete(from);
    this.times.set(to, times.sort((a, b) => a - b).slice(-LIMITS[1].writes));
  }
}
