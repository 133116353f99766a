/** Whose envelope a sensor takes over when an edit has given it another topic or address. */
import type { Slot } from '../../measurement/topics';
import type { Sensor } from './sensor';
import type { SensorId, StoredRecipes } from './stored';

/** How many sensors are remembered, beside those that have envelopes. */
const ROSTER_LIMIT = 200;

/** A round begins whenever a sensor is heard for the first time ever. */
type Stay = NonNullable<StoredRecipes['sensors']>[number];

function keyOf({ topic, address }: SensorId): string {
  return `${address} ${topic}`;
}

/** Two sensors that were ever heard side by side are two. One that fell silent before another came may be that one. */
export class Lineage {
  private readonly stays = new Map<string, Stay>();
  private readonly heardIn = new WeakMap<Sensor, number>();
  private round = 0;

  /** True if there is something new to save. */
  heard(sensor: Sensor, topic: string, address: number | undefined): boolean {
    if (this.heardIn.get(sensor) === this.round) return false;
    const key = keyOf({ topic, address });
    const stay = this.stays.get(key) ?? { topic, address, from: ++this.round, to: 0 };
    const isNews = stay.to !== this.round;
    this.stays.set(key, { ...stay, to: this.round });
    this.heardIn.set(sensor, this.round);
    return isNews;
  }

  /** Those with an envelope under `key` that `slot` may once have been. */
  forerunners(slot: Slot<Sensor>, key: string, all: readonly Slot<Sensor>[]): Slot<Sensor>[] {
    const from = this.stays.get(keyOf(slot))?.from ?? Infinity;
    return all.filter(
      (other) =>
        other.state.teaching.envelopes.has(key) &&
        other !== slot &&
        other.state.pulse.isAway &&
        (this.stays.get(keyOf(other))?.to ?? 0) < from,
    );
  }

  /** The one that it was, by its address or else its topic. `lost`: an envelope has no heir, and may be this one's. */
  forerunner(slot: Slot<Sensor>, key: string, all: readonly Slot<Sensor>[]): Slot<Sensor> | 'lost' | undefined {
    const candidates = this.forerunners(slot, key, all);
    if (candidates.length === 0) return undefined;
    const untaught = all.filter(({ state }) => !state.pulse.isAway && !state.teaching.envelopes.has(key));
    const claims = [...new Set([slot, ...untaught])].map((heir) => ({ heir, of: this.likeness(heir, key, all) }));
    const heirOf = (old: Slot<Sensor>): Slot<Sensor> | undefined => {
      const heirs = claims.filter(({ of }) => of === old);
      return heirs.length === 1 ? heirs[0].heir : undefined;
    };
    return candidates.find((old) => heirOf(old) === slot) ?? (candidates.every(heirOf) ? undefined : 'lost');
  }

  save(taught: readonly SensorId[]): Stay[] {
    const kept = new Set(taught.map(keyOf));
    const latestFirst = [...this.stays.values()].sort((a, b) => b.to - a.to);
    return latestFirst.filter((stay, i) => i < ROSTER_LIMIT || kept.has(keyOf(stay)));
  }

  restore(stays: readonly Stay[], taught: readonly SensorId[]): void {
    for (const { topic, address } of taught)
      this.stays.set(keyOf({ topic, address }), { topic, address, from: 0, to: 0 });
    for (const stay of stays) {
      this.stays.set(keyOf(stay), stay);
      this.round = Math.max(this.round, stay.to);
    }
  }

  private likeness(heir: Slot<Sensor>, key: string, all: readonly Slot<Sensor>[]): Slot<Sensor> | undefined {
    const candidates = this.forerunners(heir, key, all);
    const byAddress = candidates.filter(({ address }) => address !== undefined && address === heir.address);
    const alike = byAddress.length > 0 ? byAddress : candidates.filter(({ topic }) => topic === heir.topic);
    return alike.length === 1 ? alike[0] : undefined;
  }
}
