/** The one rule by which anything is deleted for its age. */
import { readFileSync } from 'node:fs';
import { isRecord } from '../options/fields';
import { monotonic } from '../time';
import { replace } from './durable';

const DAY_MS = 86_400_000;
/** A larger difference between the date and the monotonic clock is a leap. */
const LEAP_MS = 60_000;
/** A night or a long weekend with the machine off. It counts once the clock has run for a day after it. */
const REST_MS = 4 * DAY_MS;
/** Seldom, to spare an SD card. A kill forgets this much. */
const SAVE_MS = 3_600_000;
const STRETCH_LIMIT = 1000;
/** An earlier date comes from a clock that was never set. */
const FIRST_DATE = Date.UTC(2020, 0);

/** The dates between which the clock was seen to run evenly. */
type Stretch = [from: number, to: number];

/** Later versions of the package must go on reading this. */
export interface StoredClock {
  version: 1;
  stretches: Stretch[];
}

export interface ClockStore {
  load(): unknown;
  save(stored: StoredClock): void;
}

export function clockFile(file: string): ClockStore {
  return {
    load: () => JSON.parse(readFileSync(file, 'utf8')),
    save: (stored) => replace(file, JSON.stringify(stored)),
  };
}

function stretchesIn(store?: ClockStore): Stretch[] {
  const isStretch = (item: unknown): item is Stretch =>
    Array.isArray(item) && item.length === 2 && item.every(Number.isFinite) && item[0] <= item[1];
  try {
    const stored = store?.load();
    const list = isRecord(stored) && stored.version === 1 ? stored.stretches : undefined;
    return Array.isArray(list) && list.every(isStretch) ? list : [];
  } catch {
    // Without its history the clock has proved nothing, which only keeps things for longer.
    return [];
  }
}

/** Counts the time that was seen to pass. A leap of the date, at a start or later, makes nothing older. */
export class ProvedClock {
  private readonly stretches: Stretch[];
  private lookedAt?: number;
  private savedAt = -Infinity;

  /** `newest` is the latest date among the things that are kept. Without a history, the clock is proved up to there. */
  constructor(
    private readonly store?: ClockStore,
    newest?: number,
  ) {
    this.stretches = stretchesIn(store);
    if (this.stretches.length === 0 && newest !== undefined) this.stretches.push([newest, newest]);
  }

  /** Call it about once a minute. */
  look(): void {
    const { stretches } = this;
    const [date, now] = [Date.now(), monotonic()];
    const last = stretches.at(-1);
    const isEven = last && Math.abs(date - last[1] - (now - (this.lookedAt ?? now))) <= LEAP_MS;
    this.lookedAt = now;
    if (isEven) last[1] = Math.max(last[0], date);
    else if (stretches.push([date, date]) > STRETCH_LIMIT) stretches.shift();
    if (!isEven || now - this.savedAt >= SAVE_MS) this.save();
  }

  /** Notes the time up to now, for the next start. */
  close(): void {
    this.look();
    this.save();
  }

  /** A test for dates. It holds for those from which `days` have surely passed. */
  olderThan(days: number): (date: number) => boolean {
    this.look();
    const { stretches } = this;
    const keep = days * DAY_MS;
    let [index, seen, counted] = [stretches.length - 1, 0, 0];
    let cutoff: number;
    for (; ; index--) {
      const [from, to] = stretches[index];
      cutoff = to - (keep - counted);
      seen += to - from;
      counted += to - from;
      if (counted >= keep || index === 0) break;
      const rest = from - stretches[index - 1][1];
      if (seen >= DAY_MS && rest > 0 && rest <= REST_MS) counted += rest;
      if (counted >= keep) break;
    }
    cutoff = Math.min(cutoff, Date.now() - keep);
    // A clock that was wrong has given old dates to new things.
    const recent = stretches.slice(index + 1);
    const isRecent = (date: number): boolean =>
      date < FIRST_DATE
        ? counted < keep || recent.some(([from]) => from < FIRST_DATE)
        : recent.some(([from, to]) => date >= from - LEAP_MS && date <= to + SAVE_MS + LEAP_MS);
    return (date) => date <= cutoff && !isRecent(date);
  }

  private save(): void {
    this.savedAt = monotonic();
    try {
      this.store?.save({ version: 1, stretches: this.stretches });
    } catch {
      // The time that is not noted does not count. The disk's fault shows in what else is written there.
    }
  }
}
