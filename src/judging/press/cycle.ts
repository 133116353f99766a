import type { CycleOptions } from '../cycle/cycle-options';
import { Dips } from '../readings/dips';
import { isOffZero, Press, type Terms } from './press';
import type { Reading } from '../readings/readings';
import { Rest } from './rest';
import type { CycleResult, Doubt } from '../result';
import { type ZeroAlarm, ZeroWatch } from './zero-watch';

/** A time that falls by more than this means that the host's clock was set. */
const CLOCK_STEP_MS = 5;
/** A gap this long could hold a whole press. */
const BLIND_MS = 100;
/** Levels at rest are the same within this share of the trigger. */
const BAND_SHARE = 1 / 20;

export interface CycleListener {
  /** A press begins. */
  terms(): Terms;
  /** A press may have come and gone unseen. */
  blind(): void;
  result(result: CycleResult): void;
}

/**
 * Finds presses and judges each once. A press runs from the first reading at the trigger to the first below its
 * release. It has no timers: whoever feeds it says when readings have stopped.
 */
export class CycleJudge {
  private press?: Press;
  /** A good press on a new zero. If that zero was taken under a load that came off with the press, the level now shows it. */
  private held?: Press;
  private isZeroNew = false;
  /** The press has had its verdict early, and the force is still on. */
  private awaitingRelease = false;
  /** Why the zero may have moved while the sensor could not be seen at rest. */
  private unsure?: Doubt;
  private last?: Reading;
  /** The ms of readings so far, which no setting of the clock moves. */
  private clock = 0;
  private readonly dips = new Dips();
  private readonly rest = new Rest();
  private readonly watch = new ZeroWatch();

  constructor(private readonly listener: CycleListener) {}

  /** The press that has no verdict yet. */
  get open(): Press | undefined {
    return this.press ?? this.held;
  }

  get alarm(): ZeroAlarm | undefined {
    return this.watch.alarm;
  }

  /** `next` holds for a press that has yet to begin. */
  add(reading: Reading, next: CycleOptions): void {
    const loadedBy = this.press?.options ?? (this.awaitingRelease ? next : undefined);
    for (const each of this.dips.add(reading, loadedBy)) this.take(each, next);
  }

  stopped(next: CycleOptions): void {
    for (const each of this.dips.flush()) this.take(each, next);
    this.breakOff();
  }

  private take(reading: Reading, next: CycleOptions): void {
    const { last } = this;
    const elapsed = last ? Math.max(0, reading.time - last.time - (reading.clockStep ?? 0)) : 0;
    const timedOut = elapsed > (this.press?.options ?? next).timeout;
    if (timedOut) this.breakOff();
    const options = this.press?.options ?? next;
    const isBlind =
      timedOut || (elapsed >= BLIND_MS && (reading.missed > options.maxMissed || reading.restart === true));
    const released = !reading.inDip && reading.value < options.trigger - options.hysteresis;
    this.last = reading;
    this.clock += elapsed;
    if (isBlind || reading.zeroMoved) this.interrupt(reading, isBlind);

    if (!this.press && !this.awaitingRelease && reading.value >= options.trigger) this.begin(reading, last, timedOut);
    else if (isBlind) this.listener.blind();
    const loaded = this.press !== undefined || this.awaitingRelease;
    if (this.press) this.follow(this.press, reading, last, elapsed, released);
    if (loaded && (reading.range === 'over' || reading.range === 'saturated') && !released) this.unsure ??= 'zero off';
    if (loaded && released) this.release();
    if (!loaded || released) this.atRest(reading, next);
    else this.watch.loaded(this.clock, reading.value, options, this.press !== undefined);
  }

  private breakOff(): void {
    this.confirm(this.rest.guess);
    if (!this.press) return;
    this.press.doubt('readings stopped');
    this.finish(this.press);
  }

  private interrupt({ zeroMoved, stamped }: Reading, isBlind: boolean): void {
    this.confirm(this.rest.guess);
    if (isBlind) this.unsure = 'frames missed';
    this.isZeroNew ||= zeroMoved && stamped;
    this.rest.restart('new zero');
    if (isBlind) this.rest.restart('overload or gap');
    if (zeroMoved) this.watch.reset();
  }

  private begin(reading: Reading, last: Reading | undefined, timedOut: boolean): void {
    this.confirm(this.rest.guess);
    const rest = this.rest.before(this.clock);
    const press = (this.press = new Press(this.listener.terms(), reading, rest));
    const { trigger, zeroTolerance } = press.options;
    press.doubt(this.doubtOf(reading, last, press.options));
    // A new recipe's trigger may lie below a force that is already on.
    if (!last || timedOut || last.value >= trigger) press.doubt('start not seen');
    if (rest === null && zeroTolerance !== undefined) press.doubt(this.unsure ?? 'start not seen');
    if (rest !== null) this.unsure = undefined;
  }

  /** A gap before the first or the closing reading could hide a peak too. */
  private follow(press: Press, reading: Reading, last: Reading | undefined, elapsed: number, released: boolean): void {
    press.doubt(this.doubtOf(reading, last, press.options));
    press.add(reading, elapsed, released);
    if (!released && press.duration <= press.options.maxDuration) return;
    if (this.isZeroNew && press.looksGood) [this.held, this.press] = [press, undefined];
    else this.finish(press);
    this.isZeroNew = false;
  }

  private doubtOf(reading: Reading, last: Reading | undefined, { maxMissed }: CycleOptions): Doubt | undefined {
    if (reading.zeroMoved) return 'zero moved';
    if (reading.missed > maxMissed) return 'frames missed';
    return reading.clockStep || (last && reading.time < last.time - CLOCK_STEP_MS) ? 'clock was set' : undefined;
  }

  private release(): void {
    this.awaitingRelease = false;
    this.rest.restart(this.unsure ? 'overload or gap' : 'release');
  }

  private atRest({ value }: Reading, options: CycleOptions): void {
    const { rest, held } = this;
    const band = BAND_SHARE * options.trigger;
    rest.add(this.clock, value, band);
    this.watch.resting(this.clock, rest.level, options);
    if (!held) return;
    // An undershoot also lies flat for a moment, so a level that is off must have lasted.
    const level = rest.flatLevel(2 * band);
    if (level !== undefined && (rest.level !== undefined || level >= 0 || !isOffZero(level, held.options)))
      this.confirm(level);
  }

  private confirm(levelAfter = 0): void {
    const { held } = this;
    if (!held) return;
    this.held = undefined;
    if (levelAfter < 0 && isOffZero(levelAfter, held.options)) held.doubt('zero off');
    this.listener.result(held.result());
  }

  private finish(press: Press): void {
    this.press = undefined;
    this.awaitingRelease = true;
    this.listener.result(press.result());
  }
}
