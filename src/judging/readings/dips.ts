import { spreadOf } from '../../measurement/averages';
import type { CycleOptions } from '../cycle/cycle-options';
import type { Reading } from './readings';

/** An undershoot has died away by then. */
const LONGEST_MS = 100;
const FLAT_MS = 30;
/** Readings lie flat within this share of the trigger. */
const FLAT_SHARE = 1 / 10;

/**
 * After a sharp fall the sensor undershoots, and may pass the release while the force is still on. Taken for the end,
 * that would split one press in two, of which one could pass. So the readings after such a fall wait here until they
 * lie flat, or are back at the trigger.
 */
export class Dips {
  private waiting: Reading[] = [];
  private last?: Reading;
  /** When the force last fell by more than the trigger in one step. A board's averaging draws out the rest of the fall. */
  private sharpAt = -Infinity;

  /** Returns the readings that can be judged now. `options` are those of the press that is on, if one is. */
  add(reading: Reading, options: CycleOptions | undefined): Reading[] {
    const { last, waiting } = this;
    this.last = reading;
    if (waiting.length === 0 && !(last && options && this.fell(last, reading, options))) return [reading];
    waiting.push(reading);
    if (!options) return this.flush();
    if (waiting.length === 1) return [];

    const elapsed = reading.time - waiting[0].time;
    const isUnseen = reading.zeroMoved || reading.missed > options.maxMissed;
    const isBack = reading.value >= options.trigger && elapsed <= LONGEST_MS;
    if (isUnseen || isBack) return this.flush().map((each) => (each === reading ? each : { ...each, inDip: true }));
    const standsStill = last !== undefined && reading.time <= last.time;
    return elapsed >= LONGEST_MS || standsStill || this.liesFlat(reading.time, options) ? this.flush() : [];
  }

  flush(): Reading[] {
    return this.waiting.splice(0);
  }

  /** Without a `zeroTolerance`, nobody asked for the level at rest, and the verdict comes with the first low reading. */
  private fell(
    last: Reading,
    { value, time, stamped }: Reading,
    { trigger, hysteresis, zeroTolerance }: CycleOptions,
  ): boolean {
    if (last.value - value > trigger && time - last.time < FLAT_MS) this.sharpAt = time;
    const isSharp = Math.abs(time - this.sharpAt) < FLAT_MS;
    return zeroTolerance !== undefined && stamped && isSharp && value < trigger - hysteresis;
  }

  private liesFlat(now: number, { trigger }: CycleOptions): boolean {
    if (now - this.waiting[0].time < FLAT_MS) return false;
    const latest = this.waiting.filter(({ time }) => time >= now - FLAT_MS).map(({ value }) => value);
    return latest.length > 2 && spreadOf(latest) <= FLAT_SHARE * trigger;
  }
}
