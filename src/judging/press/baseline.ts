import type { CycleOptions } from '../cycle/cycle-options';
import type { Reading } from '../readings/readings';
import type { Doubt } from '../result';
import type { Press } from './press';
import { Rest } from './rest';
import { isOffZero, type ZeroAlarm, ZeroWatch } from './zero-watch';

/** Levels at rest are the same within this share of the trigger. */
const BAND_SHARE = 1 / 20;
/** How long a preload may take to come off after its press: if the level lies flat above zero, and at most. */
const PRELOAD_MS = { flat: 800, most: 3000 };
/** By then the swing after a release has died away, so a level need not lie flat to be believed. */
const SWING_MS = 200;

/** The zero may move during a press, or too shortly before it to be seen. A press that settles has the time to show that. */
function looksAfter({ options, first }: Press): boolean {
  return options.settle > 0 && options.zeroTolerance !== undefined && first?.stamped === true;
}

/** What is known of a sensor's zero around its presses. */
export class Baseline {
  private readonly rest = new Rest();
  private readonly watch = new ZeroWatch();
  /** The ms of readings so far, which no setting of the clock moves. */
  private clock = 0;
  /** When the force last came off. Undefined while it is on. */
  private offSince?: number = 0;
  /** No good press has ended on this zero. If it was taken under a load, that load may come off with the first. */
  private isNew = false;
  /** Why the zero may have moved while the sensor could not be seen at rest. */
  private unsure?: Doubt;
  /** Where the sensor last lay flat at zero. A level above that may be a machine's preload. */
  private zeroSeen?: number;

  get alarm(): ZeroAlarm | undefined {
    return this.watch.alarm;
  }

  private get offFor(): number {
    return this.clock - (this.offSince ?? this.clock);
  }

  private get levelAfter(): number | undefined {
    return this.offFor < SWING_MS ? this.rest.flat : this.rest.latest;
  }

  advance(ms: number): void {
    this.clock += ms;
  }

  /** The zero has moved, or may have in a gap. */
  interrupt({ zeroMoved, stamped }: Reading, isBlind: boolean): void {
    if (isBlind) this.unsure = 'frames missed';
    this.isNew ||= zeroMoved && stamped;
    this.zeroSeen = undefined;
    this.rest.restart('new zero');
    if (isBlind) this.rest.restart('overload or gap');
    if (zeroMoved) this.watch.reset();
  }

  loaded({ value, range }: Reading, options: CycleOptions, inPress: boolean): void {
    this.offSince = undefined;
    if (range === 'over' || range === 'saturated') this.unsure ??= 'zero off';
    this.watch.loaded(this.clock, value, options, inPress);
  }

  unloaded({ value }: Reading, options: CycleOptions): void {
    const { rest, clock } = this;
    if (this.offSince === undefined) rest.restart(this.unsure ? 'overload or gap' : 'release');
    this.offSince ??= clock;
    rest.add(clock, value, BAND_SHARE * options.trigger);
    if (rest.flat !== undefined && !isOffZero(rest.flat, options)) this.zeroSeen = rest.flat;
    this.watch.resting(clock, rest.level, options);
  }

  /** Gives a press that starts now its level at rest. */
  begin(press: Press): void {
    const { trigger, zeroTolerance } = press.options;
    press.rest = this.rest.before(this.clock, BAND_SHARE * trigger);
    if (press.rest !== null) this.unsure = undefined;
    else if (zeroTolerance !== undefined) press.doubt(this.unsure ?? 'start not seen');
  }

  /** Whether the level after a press has yet to show that its zero was right. `isGood`: nothing else is against it. */
  isAwaited(press: Press, isGood: boolean): boolean {
    const { rest } = this;
    // No preload lies below zero. What lifts such a level to zero is the next part.
    const hasSunk = rest.level !== undefined && rest.level < 0 && isOffZero(rest.level, press.options);
    const mayComeBack = !hasSunk && this.offFor < ((rest.flat ?? 0) > 0 ? PRELOAD_MS.flat : PRELOAD_MS.most);
    if (this.isPreloaded(press)) return mayComeBack && (rest.flat === undefined || isOffZero(rest.flat, press.options));
    if (isGood && looksAfter(press) && isOffZero(this.levelAfter ?? Infinity, press.options)) return mayComeBack;
    if (!this.isNew || !isGood) return false;
    // An undershoot also lies flat for a moment, so a level that is off must have lasted.
    const level = rest.flatLevel(2 * BAND_SHARE * press.options.trigger);
    return level === undefined || (rest.level === undefined && level < 0 && isOffZero(level, press.options));
  }

  /** Holds a press against what has been seen since it ended. */
  conclude(press: Press, isGood: boolean): void {
    const { rest, isNew } = this;
    const { options } = press;
    const isOff = this.offSince !== undefined;
    this.isNew &&= !isGood;
    if (isGood && isOff && looksAfter(press) && isOffZero(this.levelAfter ?? 0, options)) press.doubt('zero off');
    if (this.isPreloaded(press)) {
      if (!isOff || rest.flat === undefined || isOffZero(rest.flat, options)) this.zeroSeen = undefined;
      else {
        this.watch.wasPreload(press.rest as number);
        press.rest = this.zeroSeen as number;
      }
    }
    if (!isNew || !isGood || !isOff) return;
    // The wait may be cut short while the force still falls, as by a board's second zero.
    const level = rest.flatLevel(2 * BAND_SHARE * options.trigger) ?? rest.lowest;
    if (level < 0 && isOffZero(level, options)) press.doubt('zero off');
  }

  private isPreloaded({ rest, options, doubted }: Press): boolean {
    return this.zeroSeen !== undefined && !doubted && rest !== null && rest > 0 && isOffZero(rest, options);
  }
}
