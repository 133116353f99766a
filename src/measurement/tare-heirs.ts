import { Lineage, type Stay } from './lineage';
import type { Slot, Topics } from './topics';
import type { Zero } from './zero';

interface Sensor {
  zero: Zero;
}

function isTared({ state }: Slot<Sensor>): boolean {
  return state.zero.tare !== undefined;
}

/** Lends a tare to the sensor that an edit has renamed. It stays its owner's, who may only be late. */
export class TareHeirs {
  private readonly lineage: Lineage<Sensor>;
  private heardSinceDeploy = new WeakSet<Sensor>();
  /** Those for which nothing has changed since their forerunner was looked for. */
  private current = new WeakSet<Sensor>();

  constructor(private readonly topics: Pick<Topics<Sensor>, 'all' | 'matching'>) {
    this.lineage = new Lineage(topics, (sensor) => this.isAway(sensor));
  }

  isAway(sensor: Sensor): boolean {
    return !this.heardSinceDeploy.has(sensor);
  }

  deployed(): void {
    this.heardSinceDeploy = new WeakSet();
  }

  /** Call it before the sensor's zero is given a reading. True if there is something new to save. */
  heard(sensor: Sensor, topic: string, address: number | undefined): boolean {
    const isNews = this.lineage.heard(sensor, topic, address);
    // One that is read seldom is still there beside the new one.
    if (isNews)
      for (const other of this.topics.all())
        if (!this.isAway(other.state)) this.lineage.heard(other.state, other.topic, other.address);
    if (isNews || this.isAway(sensor)) this.current = new WeakSet();
    this.heardSinceDeploy.add(sensor);
    if (this.current.has(sensor)) return false;
    this.current.add(sensor);
    const slot = this.slotOf(sensor.zero, topic);
    const former = isTared(slot) ? undefined : this.forerunnerOf(slot);
    sensor.zero.inherit(former === 'unmatched' ? former : former?.state.zero.tare);
    return isNews && this.topics.all().some(isTared);
  }

  /** This zero has been set or cleared, so no earlier tare may come back in its place. */
  replaced(zero: Zero, topic: string): void {
    const slot = this.slotOf(zero, topic);
    this.current = new WeakSet();
    if (!this.lineage.wasHeard(slot)) return;
    const former = this.forerunnerOf(slot);
    if (former !== 'unmatched') return former?.state.zero.handOver();
    for (const { state } of this.lineage.forerunners(slot, isTared)) state.zero.cancelTare();
    this.lineage.settle(slot);
  }

  save(): Stay[] {
    return this.lineage.save(this.topics.all().filter(isTared));
  }

  restore(stays: readonly Stay[]): void {
    this.lineage.restore(stays);
  }

  private slotOf(zero: Zero, topic: string): Slot<Sensor> {
    return this.topics.matching(topic).find(({ state }) => state.zero === zero) as Slot<Sensor>;
  }

  /** A tare is one sensor's own. Under another address there is another sensor, or a board that has taken a new zero. */
  private forerunnerOf(slot: Slot<Sensor>): Slot<Sensor> | 'unmatched' | undefined {
    const former = this.lineage.forerunner(slot, isTared);
    return former === 'lost' || (former && former.address !== slot.address) ? 'unmatched' : former;
  }
}
