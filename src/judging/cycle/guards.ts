import type { SensorId, StoredGuards } from './stored';

type Lock = StoredGuards['locks'][number];

function isOf(lock: Lock, { topic, address }: SensorId): boolean {
  return lock.topic === topic && (lock.address ?? address) === address;
}

/** What keeps parts from passing until a person says otherwise: the locks after a failure, and set-up. */
export class Guards {
  private locks: Lock[] = [];
  /** By topic. The empty one is for all others. */
  private setups = new Map<string, boolean>();

  /** `present` gives the sensors that are there. */
  constructor(private readonly present: () => SensorId[]) {}

  /** The reason of the first failure that has not been acknowledged. */
  get reason(): string | undefined {
    return this.locks[0]?.reason;
  }

  /** The lock of a sensor that is not there holds for all, since any of them may be that one under a new name. */
  isLocked(sensor: SensorId): boolean {
    return this.locks.some((lock) => isOf(lock, sensor) || this.isOrphan(lock));
  }

  /** True if that is news. */
  lock({ topic, address }: SensorId, reason: string): boolean {
    if (this.locks.some((lock) => lock.topic === topic && lock.address === address)) return false;
    this.locks.push({ topic, address, reason });
    return true;
  }

  /** Returns the locks that it has lifted. */
  acknowledge(topic: string): Lock[] {
    const isPresent = this.present().some((sensor) => sensor.topic === topic);
    const lifted = this.locks.filter(
      (lock) => topic === '' || lock.topic === topic || (isPresent && this.isOrphan(lock)),
    );
    this.locks = this.locks.filter((lock) => !lifted.includes(lock));
    return lifted;
  }

  isSetup(topic: string): boolean {
    return this.setups.get(topic) ?? this.setups.get('') ?? false;
  }

  /** True if that is news. */
  setSetup(topic: string, on: boolean): boolean {
    const topics = topic === '' ? ['', ...this.setups.keys()] : [topic];
    const isNews = topics.some((each) => this.isSetup(each) !== on);
    if (topic === '') this.setups.clear();
    this.setups.set(topic, on);
    return isNews;
  }

  save(): StoredGuards {
    return { version: 1, locks: this.locks, setup: [...this.setups].map(([topic, on]) => ({ topic, on })) };
  }

  restore({ locks, setup }: StoredGuards): void {
    this.locks = [...locks];
    this.setups = new Map(setup.map(({ topic, on }) => [topic, on]));
  }

  private isOrphan(lock: Lock): boolean {
    return !this.present().some((sensor) => isOf(lock, sensor));
  }
}
