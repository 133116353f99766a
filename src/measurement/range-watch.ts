import type { Range } from '../protocol/registers';

export type Concern = 'tension' | 'overload' | 'flat output';

/** How long the readings must point to a concern. */
const LASTS_MS: Record<Concern, number> = {
  // A quick release swings below zero for some frames.
  tension: 250,
  overload: 0,
  // A connected sensor wanders by a count or two. One that is not stays at exactly 0.
  'flat output': 10_000,
};
const LINGER_MS = 2000;
const REPEAT_MS = 3_600_000;

export const ADVICE: Record<Concern, string> = {
  tension:
    'reads well below its zero. Pulling on a sensor can damage it, so check the fixture. If it was loaded at power-on, unload it and switch it off and on.',
  overload:
    'is loaded beyond its full scale range, where readings are not valid. Three times that range can damage it. Lower the load, or use a larger sensor. On an uncalibrated board, raise the scaling if the load is within the range; if it reads so with no load, switch it off and on.',
  'flat output': `has read exactly 0 counts for ${LASTS_MS['flat output'] / 1000} s. If pressing it changes nothing, check that its tail is right in the connector with the pads up, or try another sensor.`,
};

function concernOf(counts: number, range: Range): Concern | undefined {
  if (range !== 'valid') return counts < 0 ? 'tension' : 'overload';
  return counts === 0 ? 'flat output' : undefined;
}

/** Notices readings that point to trouble at the sensor itself. */
export class RangeWatch {
  private latest?: { concern: Concern; time: number };
  private readonly toldAt = new Map<Concern, number>();
  /** What the readings point to, and since when without a break. */
  private spell?: { concern: Concern; since: number };

  /** The concern that a status should show. */
  current(now: number): Concern | undefined {
    return this.latest && now - this.latest.time < LINGER_MS ? this.latest.concern : undefined;
  }

  /** Returns a concern when the user should be told, which is at most once an hour for each. */
  add(counts: number, range: Range, time: number): Concern | undefined {
    const concern = concernOf(counts, range);
    if (concern !== this.spell?.concern) this.spell = concern && { concern, since: time };
    if (!concern || time - (this.spell?.since ?? time) < LASTS_MS[concern]) return undefined;
    this.latest = { concern, time };
    if (time - (this.toldAt.get(concern) ?? -Infinity) < REPEAT_MS) return undefined;
    this.toldAt.set(concern, time);
    return concern;
  }
}
