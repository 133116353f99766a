/** Whose tare, recipe or envelope concerns a sensor to which an edit has given another topic or address. */
import { isRecord } from '../options/fields';
import type { Slot } from './topics';

/** How many sensors are remembered, beside those for which something is kept. */
const ROSTER_LIMIT = 200;

type Id = Omit<Slot<unknown>, 'state'>;

/** The first and the last round in which a sensor was heard. A round begins whenever a new one is heard. */
export interface Stay extends Id {
  from: number;
  to: number;
}

/** Whether a sensor has the thing that is looked for. */
export type Holds<T> = (slot: Slot<T>) => boolean;

function keyOf({ topic, address }: Id): string {
  return `${address} ${topic}`;
}

export function isRoster(list: unknown): list is Stay[] {
  const isStay = (item: unknown): boolean =>
    isRecord(item) && typeof item.topic === 'string' && [item.from, item.to].every(Number.isSafeInteger);
  return Array.isArray(list) && list.every(isStay);
}

/** Two sensors that were ever heard side by side are two. One that fell silent before another came may be that one. */
export class Lineage<T extends object> {
  private readonly stays = new Map<string, Stay>();
  private readonly heardIn = new WeakMap<T, number>();
  private round = 0;

  constructor(
    private readonly topics: { all(): readonly Slot<T>[] },
    private readonly isAway: (sensor: T) => boolean,
  ) {}

  /** True if there is something new to save. */
  heard(sensor: T, topic: string, address: number | undefined): boolean {
    if (this.heardIn.get(sensor) === this.round) return false;
    const key = keyOf({ topic, address });
    const known = this.stays.get(key);
    const stay = known && !this.isBack(known, sensor) ? known : { topic, address, from: ++this.round, to: 0 };
    const isNews = stay.to !== this.round;
    this.stays.set(key, { ...stay, to: this.round });
    this.heardIn.set(sensor, this.round);
    return isNews;
  }

  wasHeard(id: Id): boolean {
    return (this.stays.get(keyOf(id))?.to ?? 0) > 0;
  }

  /** Those that hold it, and that `slot` may once have been. */
  forerunners(slot: Slot<T>, holds: Holds<T>): Slot<T>[] {
    const from = this.stays.get(keyOf(slot))?.from ?? Infinity;
    return this.topics
      .all()
      .filter(
        (other) =>
          other !== slot &&
          holds(other) &&
          this.isAway(other.state) &&
          (this.stays.get(keyOf(other))?.to ?? Infinity) < from,
      );
  }

  /** The one that it was, by its address or else its topic. `lost`: one has no heir, and may be this one. */
  forerunner(slot: Slot<T>, holds: Holds<T>): Slot<T> | 'lost' | undefined {
    const candidates = this.forerunners(slot, holds);
    if (candidates.length === 0) return undefined;
    const lacking = this.topics.all().filter((other) => !this.isAway(other.state) && !holds(other));
    const claims = [...new Set([slot, ...lacking])].map((heir) => ({ heir, of: this.likeness(heir, holds) }));
    const heirOf = (old: Slot<T>): Slot<T> | undefined => {
      const heirs = claims.filter(({ of }) => of === old);
      return heirs.length === 1 ? heirs[0].heir : undefined;
    };
    return candidates.find((old) => heirOf(old) === slot) ?? (candidates.every(heirOf) ? undefined : 'lost');
  }

  /** A person has decided that this sensor needs nothing of an earlier one. */
  settle(id: Id): void {
    const stay = this.stays.get(keyOf(id));
    if (stay) stay.from = 0;
  }

  save(holders: readonly Id[]): Stay[] {
    const kept = new Set(holders.map(keyOf));
    const latestFirst = [...this.stays.values()].sort((a, b) => b.to - a.to);
    return latestFirst.filter((stay, i) => i < ROSTER_LIMIT || kept.has(keyOf(stay)));
  }

  /** `earlier` count as having come before all others, unless they have a stay. Without either, a sensor is nobody's forerunner. */
  restore(stays: readonly Stay[], earlier: readonly Id[] = []): void {
    for (const { topic, address } of earlier)
      this.stays.set(keyOf({ topic, address }), { topic, address, from: 0, to: 0 });
    for (const stay of stays) {
      this.stays.set(keyOf(stay), stay);
      this.round = Math.max(this.round, stay.to);
    }
  }

  /** An edit was undone: one that came after this sensor has gone again, so this is now the later of the two. */
  private isBack({ to }: Stay, sensor: T): boolean {
    const isLater = (other: Slot<T>): boolean =>
      other.state !== sensor && this.isAway(other.state) && (this.stays.get(keyOf(other))?.from ?? 0) > to;
    return to < this.round && this.topics.all().some(isLater);
  }

  private likeness(heir: Slot<T>, holds: Holds<T>): Slot<T> | undefined {
    const candidates = this.forerunners(heir, holds);
    const byAddress = candidates.filter(({ address }) => address !== undefined && address === heir.address);
    const alike = byAddress.length > 0 ? byAddress : candidates.filter(({ topic }) => topic === heir.topic);
    return alike.length === 1 ? alike[0] : undefined;
  }
}
