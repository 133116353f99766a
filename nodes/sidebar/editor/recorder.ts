import { busPath, request } from '../../shared/editor/client';
import type { BusSummary, FramePage } from '../api';
import { Trace } from './trace';

/** One for each sensor that can be charted at once. They tell apart on light and on dark. */
const COLORS = ['#2f8fdd', '#e8812c', '#b065d6', '#e0526a', '#1fae9c', '#b39b1c', '#8b8f99', '#d968b0'];
export const TRACE_LIMIT = COLORS.length;

function keyOf(bus: string, address: number): string {
  return `${address} ${bus}`;
}

/** Fetches and keeps the frames of the charted sensors. */
export class Recorder {
  private readonly charted = new Map<string, Trace>();
  private readonly seen = new Set<string>();
  private readonly positions = new Map<string, string>();

  get traces(): Trace[] {
    return [...this.charted.values()];
  }

  traceOf(bus: string, address: number): Trace | undefined {
    return this.charted.get(keyOf(bus, address));
  }

  chart(bus: BusSummary, address: number, on: boolean): void {
    const key = keyOf(bus.id, address);
    const color = COLORS.find((candidate) => !this.traces.some((trace) => trace.color === candidate));
    if (!on) this.charted.delete(key);
    else if (color && !this.charted.has(key)) this.charted.set(key, new Trace(`${bus.name} ${address}`, color));
  }

  /** A sensor that a flow streams is charted from the start, since that costs the bus nothing. */
  follow(buses: BusSummary[]): void {
    const listed = new Set(buses.flatMap(({ id, sensors }) => sensors.map(({ address }) => keyOf(id, address))));
    // What was recorded of a sensor that has gone can still be saved, until the chart is cleared.
    for (const key of this.seen) {
      if (listed.has(key) || this.charted.get(key)?.samples.length) continue;
      this.seen.delete(key);
      this.charted.delete(key);
    }
    for (const bus of buses) {
      for (const { address, streamed } of bus.sensors) {
        if (streamed && !this.seen.has(keyOf(bus.id, address))) this.chart(bus, address, true);
        this.seen.add(keyOf(bus.id, address));
      }
    }
  }

  async fetch({ id, sensors }: BusSummary): Promise<void> {
    const addresses = sensors.map(({ address }) => address).filter((address) => this.traceOf(id, address));
    if (addresses.length === 0) return void this.positions.delete(id);
    const query = $.param({ addresses: addresses.join(), after: this.positions.get(id) ?? '' });
    const { next, frames, overrun } = await request<FramePage>(busPath(id, `frames?${query}`));
    this.positions.set(id, next);
    for (const address of addresses)
      this.traceOf(id, address)?.add(
        frames.filter((frame) => frame.address === address),
        overrun,
      );
  }
}
