import { medianOf, spreadOf } from '../../measurement/averages';

/** After a release the sensor may undershoot, and lags behind. */
const SETTLE_MS = 250;
const BLOCK_MS = 50;
const KNOWN_BLOCKS = 4;
const MEMORY_MS = 10_000;
/** How many blocks make a new level: after a step, and otherwise. */
const RUN = { stepped: 6, gradual: 20 };
/** A pause between presses says something of the level once it has lasted this long. */
const GLIMPSE_MS = 150;
/** In a pause too short for that, readings that lie flat for this long do. */
const BRIEF_MS = 30;
const FLAT_MS = 80;
const EARLY_LIMIT = 2000;

interface Level {
  time: number;
  value: number;
}

/**
 * The level at which a sensor rests. It is the lowest of late, so that a slow approach does not count, until the
 * readings have come to lie flat on a higher one. Times are on a clock that never leaps.
 */
export class Rest {
  /** Undefined until the sensor has rested for long enough. */
  level?: number;
  /** Medians, which neither noise nor a lone reading moves. */
  private blocks: Level[] = [];
  private block: number[] = [];
  private blockStart = 0;
  /** The readings until the level is known. */
  private early: Level[] = [];
  private settling = false;
  /** The median of the latest block. */
  latest?: number;
  /** Where the readings last lay flat for two blocks, also while they settled. */
  flat?: number;
  /** The level before an earlier press, for presses that follow each other closely. */
  private carried?: Level;
  /** The zero may have moved unseen, so only readings that lie flat will do: others may be the approach of a press. */
  private unsure = false;

  /** The readings that follow start afresh. After a `release` they need time to settle. */
  restart(cause: 'release' | 'new zero' | 'overload or gap'): void {
    this.level = undefined;
    this.blocks = [];
    this.block = [];
    this.early = [];
    this.latest = this.flat = undefined;
    this.settling = cause !== 'new zero';
    if (cause !== 'release') this.carried = undefined;
    this.unsure ||= cause === 'overload or gap';
  }

  /** `band` is how far apart levels may lie and still be one. */
  add(time: number, value: number, band: number): void {
    const { early } = this;
    if (this.level === undefined && early.length < EARLY_LIMIT) early.push({ time, value });
    if (this.block.length > 0 && (time - this.blockStart >= BLOCK_MS || this.block.length >= EARLY_LIMIT))
      this.closeBlock(band);
    if (this.block.push(value) === 1) this.blockStart = time;
  }

  /** The level for a press that starts now. Null when it was not seen. */
  before(time: number, band: number): number | null {
    // After a short rest, all that counts as settled may be the next press's approach.
    const { carried, early, flat = Infinity } = this;
    const isGlimpsed = early.length > 0 && early[early.length - 1].time - early[0].time >= GLIMPSE_MS;
    if (this.level === undefined && carried && time - carried.time <= MEMORY_MS) {
      const seen = this.briefLevel(2 * band) ?? (isGlimpsed ? Math.min(...this.earlyValues) : -Infinity);
      return Math.min(flat, Math.max(carried.value, seen));
    }
    const level = this.guess;
    const isSeen = !this.unsure || this.flat !== undefined;
    if (level === undefined || !isSeen) return null;
    this.carried = { time, value: Math.min(flat, level) };
    this.unsure = false;
    return this.carried.value;
  }

  /** The best that the readings since the restart can say. */
  get guess(): number | undefined {
    if (this.level !== undefined || this.early.length === 0) return this.level;
    return this.settling ? medianOf(this.earlyValues) : Math.min(...this.earlyValues);
  }

  /** The lowest reading since the restart, until the level is known. */
  get lowest(): number {
    return Math.min(...this.earlyValues);
  }

  /** The level, as soon as the latest readings lie flat. */
  flatLevel(band: number): number | undefined {
    const { early, level } = this;
    const from = (early.at(-1)?.time ?? 0) - FLAT_MS;
    if (level !== undefined || early.length === 0 || early[0].time > from) return level;
    const latest = early.filter(({ time }) => time >= from).map(({ value }) => value);
    return latest.length > 1 && spreadOf(latest) <= band ? medianOf(latest) : undefined;
  }

  /** The middle one of the levels at which the readings since the restart lay flat for a moment. */
  private briefLevel(band: number): number | undefined {
    const { early } = this;
    const levels: number[] = [];
    for (let from = 0, to = 0; to < early.length; to++) {
      if (to - from < 2 || early[to].time - early[from].time < BRIEF_MS) continue;
      const values = early.slice(from++, to + 1).map(({ value }) => value);
      if (spreadOf(values) <= band) levels.push(medianOf(values));
    }
    return levels.length > 0 ? medianOf(levels) : undefined;
  }

  private get earlyValues(): number[] {
    return this.early.map(({ value }) => value);
  }

  private closeBlock(band: number): void {
    const { blocks, blockStart } = this;
    const value = medianOf(this.block);
    if (Math.abs(value - (this.latest ?? Infinity)) <= band) this.flat = value;
    this.latest = value;
    this.block = [];
    if (this.settling && blockStart - this.early[0].time < SETTLE_MS) return;
    blocks.push({ time: blockStart, value });
    while (blocks.length > KNOWN_BLOCKS && blockStart - blocks[0].time > MEMORY_MS) blocks.shift();
    if (blocks.length < KNOWN_BLOCKS) return;
    this.dropOlderLevel(band);
    let lowest = Infinity;
    for (let i = 1; i < blocks.length; i++) lowest = Math.min(lowest, Math.max(blocks[i - 1].value, blocks[i].value));
    this.level = lowest;
  }

  private dropOlderLevel(band: number): void {
    const { blocks, level = Infinity } = this;
    const latest = (count: number): number[] => blocks.slice(-count).map(({ value }) => value);
    const beforeStep = blocks.at(-RUN.stepped - 2)?.value;
    if (beforeStep === undefined) return;
    const run = latest(RUN.stepped);
    const step = Math.min(...run) - beforeStep;
    if (step > band && step >= 2 * spreadOf(run)) return void blocks.splice(0, blocks.length - RUN.stepped);
    if (blocks.length <= RUN.gradual) return;
    const long = latest(RUN.gradual);
    // Noise may be wider than the band, and still small beside a real shift.
    if (spreadOf(long) <= Math.max(band, (Math.min(...long) - level) / 8))
      blocks.splice(0, blocks.length - RUN.gradual);
  }
}
