import { monotonic } from '../../time';
import { judge, looksGood, type Terms, unmeasured } from '../checks/verdict';
import { Baseline } from '../press/baseline';
import { Press } from '../press/press';
import type { ZeroAlarm } from '../press/zero-watch';
import { Dips } from '../readings/dips';
import { doubtOf, type Step, Steps } from '../readings/steps';
import type { Reading } from '../readings/readings';
import type { CycleResult, Doubt } from '../result';
import type { CycleBy, CycleOptions } from './cycle-options';
import { type Part, WaitingPart } from './parts';
import type { Recipe } from './recipes';
import { isOpen, type Open, type Releasing, type Shown, type State } from './states';

/** A good verdict says nothing of a station that has stood idle this long. */
const GOOD_SHOWN_MS = 60_000;
/** A failure is shown this long, even if the next part is announced at once. */
const FAILURE_SHOWN_MS = 3000;
/** Bare numbers may come only on a change, so their silence stands for the last one. */
const BARE_CONFIRM_MS = 500;
/** An undershoot has left the end of the output by then. */
const DEAF_MS = 100;

export interface CycleListener {
  /** What holds for a press that begins now. */
  terms(recipe: Recipe): Terms;
  result(result: CycleResult, recipe: Recipe): void;
}

function isFailure(shown: Shown | undefined): shown is Shown {
  return shown !== undefined && shown.result.verdict !== 'ok' && !shown.result.setup;
}

/**
 * A part's way through the station, for one sensor: the only place where its state changes. Readings and commands must
 * come in the order in which they happened. It has no timers, so whoever feeds it says when time passes without readings.
 */
export class Cycle {
  state: State = { name: 'waiting' };
  /** The `start` of the latest press. */
  lastStart?: number;
  private readonly next = new WaitingPart((part) => this.giveUp(part));
  private readonly baseline = new Baseline();
  private readonly dips = new Dips();
  private readonly steps = new Steps();
  /** The part of the open press. */
  private pressed?: Part;
  /** The time of the latest reading that began or ended a press, or a gap which could hold one. */
  private lastBusy = -Infinity;
  /** For how many ms the output has lain at its lower end, where it shows no press. */
  private deafFor?: number;

  /** `recipe` holds for the next press. */
  constructor(
    private recipe: Recipe,
    private readonly listener: CycleListener,
    private readonly cycleBy: CycleBy = 'force',
  ) {}

  get alarm(): ZeroAlarm | undefined {
    return this.baseline.alarm;
  }

  /** Those of the open press, or else of the next. */
  get options(): CycleOptions {
    return isOpen(this.state) ? this.state.press.options : this.recipe.options;
  }

  get waiting(): Part | undefined {
    return this.next.part;
  }

  /** Those that have no verdict yet, the oldest first. */
  get parts(): Part[] {
    return [this.pressed, this.next.part].flatMap((part) => part ?? []);
  }

  add(reading: Reading): void {
    const { state } = this;
    const isOn = state.name === 'pressing' || (state.name === 'releasing' && state.offFor === undefined);
    const mayDip = isOn && this.cycleBy === 'force';
    for (const each of this.dips.add(reading, mayDip ? this.options : undefined)) this.take(each);
  }

  choose(recipe: Recipe): void {
    this.recipe = recipe;
    this.outdate();
  }

  /** Null names no part, but says that another has come. `since` is the earliest that it may have been announced. */
  announce(part: Part | null, since?: number): void {
    const { state } = this;
    const known = isOpen(state) ? [state.terms.part] : state.name === 'releasing' ? [state.part, state.late] : [];
    // A scanner that reads one label twice.
    if (part && [...known, this.next.part?.name].includes(part.name)) return;
    if (state.name === 'pressing' && this.cycleBy === 'force' && state.press.isOnlyZero) {
      this.finish(state);
      return this.announce(part, since);
    }
    const isNameless = isOpen(state) && state.name !== 'confirming' && state.terms.part === undefined;
    // Under a force that has had its verdict, a press goes unseen.
    const isHidden = state.name === 'releasing' && this.cycleBy === 'force';
    const isLate = isNameless || isHidden || this.isBusySince(since);
    if (isHidden) state.late = part?.name;
    this.next.replace(part && isLate ? { ...part, late: true } : (part ?? undefined));
    if (isLate && !isOpen(state)) this.next.replace(undefined);
    this.outdate();
  }

  /** Whether a command that may have been sent as early as `since` may belong before a press that has come since. */
  isBusySince(since = Infinity): boolean {
    return this.lastBusy >= since;
  }

  /** A signal opens a cycle. `doubt` is what is already known against it. */
  start(cycle: number, doubt?: Doubt): void {
    if (this.state.name === 'confirming') this.finish(this.state);
    this.stop('cycle aborted');
    this.open(cycle).press.doubt(doubt);
  }

  /** A signal ends the open cycle. `after` is the first reading since, which tells of a gap before the signal. */
  stop(doubt?: Doubt, after?: Reading): void {
    const { state } = this;
    if (!isOpen(state) || state.name === 'confirming') return;
    const { last } = this.steps;
    state.press.doubt(doubt);
    if (after) state.press.doubt(doubtOf(this.steps.to(after, this.options), this.options));
    if (state.name === 'pressing' && last) state.press.cut(last);
    if (state.name === 'settling' && after) this.confirm(state);
    else this.finish(state);
  }

  /** No reading has come for longer than `timeout`, so a press may have come and gone. */
  stopped(): void {
    for (const each of this.dips.flush()) this.take(each);
    this.breakOff();
    this.next.replace(undefined);
    this.outdate();
  }

  /** The failure has been seen. */
  acknowledge(): void {
    this.show(undefined);
  }

  /** Takes a good verdict off the lamp, as something has changed since. */
  outdate(): void {
    const { state } = this;
    if (!isOpen(state)) this.show(isFailure(state.shown) ? state.shown : undefined);
  }

  expire(): void {
    this.next.expire(this.recipe.options.partTimeout);
  }

  /** `silence` is the ms since the last reading arrived. */
  tick(silence: number): void {
    this.expire();
    const { state } = this;
    if (isOpen(state)) {
      const wait = { settling: this.options.settle, confirming: BARE_CONFIRM_MS, armed: Infinity, pressing: Infinity };
      if (this.cycleBy === 'force' && !this.steps.last?.stamped && silence >= wait[state.name]) this.finish(state);
      return;
    }
    const age = monotonic() - (state.shown?.since ?? Infinity);
    const isOver = isFailure(state.shown) ? this.next.part && age >= FAILURE_SHOWN_MS : age >= GOOD_SHOWN_MS;
    if (isOver) this.show(undefined);
  }

  private take(reading: Reading): void {
    const step = this.steps.to(reading, this.options);
    if (step.timedOut) this.breakOff();
    this.steps.last = reading;
    this.baseline.advance(step.elapsed);
    if (step.isBlind || reading.zeroMoved) this.interrupt(step);
    const isAtTrigger = reading.value >= this.options.trigger;
    if (isAtTrigger) this.endBefore(step);
    if (isAtTrigger && (step.last?.value ?? 0) < this.options.trigger) this.lastBusy = reading.time;
    // A press that comes out of a gap may be a later part's.
    if (step.isBlind) this.mayHaveMissed(reading);
    const { state } = this;
    if (isOpen(state)) this.follow(state, step, isAtTrigger);
    else if (state.name === 'releasing') this.release(state, step, isAtTrigger);
    else if (!isAtTrigger) this.baseline.unloaded(reading, this.options);
    else if (this.cycleBy === 'force') this.follow(this.open(), step, true);
    else this.release({ name: 'releasing', shown: isFailure(state.shown) ? state.shown : undefined }, step, true);
    if (reading.range !== 'saturated' || isAtTrigger) this.deafFor = undefined;
    else this.deafFor = this.deafFor === undefined ? 0 : this.deafFor + step.elapsed;
    if (step.isBlind || (this.deafFor ?? 0) >= DEAF_MS) this.mayHaveMissed(reading);
  }

  /** A press may have come and gone, so neither the waiting name nor a good verdict is that of the part at the station. */
  private mayHaveMissed({ time }: Reading): void {
    this.lastBusy = time;
    this.next.replace(undefined);
    this.outdate();
  }

  /** The force is on. If it had been off for long enough, what was open is over, and this is another press. */
  private endBefore(step: Step): void {
    const { state, options } = this;
    const isOver = (offFor: number): boolean => offFor + step.elapsed > options.settle;
    if (state.name === 'confirming') this.finish(state);
    else if (state.name === 'releasing' && state.offFor !== undefined && isOver(state.offFor)) this.rest(state.shown);
    else if (state.name === 'settling' && this.cycleBy === 'force' && options.settle > 0) {
      if (!isOver(state.press.offFor)) return;
      state.press.doubt(doubtOf(step, options));
      this.finish(state);
    }
  }

  private interrupt({ reading, isBlind }: Step): void {
    if (this.state.name === 'confirming') this.finish(this.state);
    this.baseline.interrupt(reading, isBlind);
    this.outdate();
  }

  /** A cycle by signal stays open for its stop. */
  private breakOff(): void {
    const { state } = this;
    if (!isOpen(state)) return;
    if (state.name !== 'confirming') state.press.doubt('readings stopped');
    if (this.cycleBy === 'force' || state.name === 'confirming') this.finish(state);
  }

  private open(cycle?: number): Open {
    this.pressed = this.next.take();
    const terms = { ...this.listener.terms(this.recipe), part: this.pressed?.name, cycle };
    const press = new Press(this.recipe.options, Boolean(terms.envelope ?? terms.learn));
    return (this.state = { name: 'armed', press, terms });
  }

  private follow(state: Open, step: Step, isAtTrigger: boolean): void {
    const { press } = state;
    const { options } = press;
    const { reading, elapsed } = step;
    // A gap before the first reading, or while the press settles, could hide a peak too.
    if (state.name !== 'confirming') press.doubt(doubtOf(step, options));
    if (isAtTrigger || (state.name === 'pressing' && !this.isReleased(reading))) {
      if (state.name === 'armed') this.begin(press, step);
      state.name = 'pressing';
      press.on(reading, elapsed);
      this.baseline.loaded(reading, options, true);
      if (this.cycleBy === 'force' && press.duration > options.maxDuration) this.finish(state);
      return;
    }
    this.baseline.unloaded(reading, this.recipe.options);
    if (state.name === 'armed') return press.idle(reading);
    if (state.name !== 'confirming') {
      state.name = 'settling';
      press.off(reading, elapsed);
      if (this.cycleBy === 'signal' || !press.hasSettled) return;
    }
    this.confirm(state);
  }

  /** The press is over. Its verdict waits only if the level after it has yet to bear out its zero. */
  private confirm(state: Open): void {
    const { press, terms } = state;
    state.name = 'confirming';
    press.close();
    if (!this.baseline.isAwaited(press, looksGood(press, terms))) this.finish(state);
  }

  private begin(press: Press, { reading, last, timedOut }: Step): void {
    this.lastStart = this.lastBusy = reading.time;
    // A new recipe's trigger may lie below a force that is already on.
    if (!last || timedOut || last.value >= press.options.trigger) press.doubt('start not seen');
    this.baseline.begin(press);
  }

  private release(state: Releasing, { reading, elapsed }: Step, isAtTrigger: boolean): void {
    const { options } = this;
    this.state = state;
    if (isAtTrigger || (state.offFor === undefined && !this.isReleased(reading))) {
      // The part has been pressed harder, or again, than its verdict knows.
      if (reading.value > options.high || state.offFor !== undefined) this.outdate();
      state.offFor = undefined;
      return this.baseline.loaded(reading, options, false);
    }
    this.baseline.unloaded(reading, options);
    state.offFor = state.offFor === undefined ? 0 : state.offFor + elapsed;
    if (state.offFor >= options.settle) this.rest(state.shown);
  }

  private isReleased({ value, inDip }: Reading): boolean {
    const { trigger, hysteresis } = this.options;
    return !inDip && value < trigger - hysteresis;
  }

  private finish({ name, press, terms }: Open): void {
    press.close();
    this.baseline.conclude(press, looksGood(press, terms));
    const result = press.peak
      ? judge(press, press.peak, terms)
      : unmeasured(terms.barred ?? press.doubted ?? 'frames missed', Date.now(), terms, this.steps.last);
    this.pressed = undefined;
    this.lastBusy = this.steps.last?.time ?? this.lastBusy;
    this.lastStart = result.start;
    this.state = name === 'pressing' ? { name: 'releasing', part: terms.part } : { name: 'waiting' };
    this.show({ result, since: monotonic() });
    this.listener.result(result, terms.recipe);
    // A second hit that spoilt the press may have been the waiting part's.
    if (this.next.part?.late || (press.hits > 1 && result.verdict !== 'ok')) this.next.replace(undefined);
    else if (this.next.part) this.outdate();
  }

  private giveUp({ name, at, late }: Part): void {
    const { state } = this;
    const { recipe, setup } = this.listener.terms(this.recipe);
    const result = unmeasured(late ? 'part late' : 'no press', at, { recipe, setup, part: name }, this.steps.last);
    // What the press itself was found to be says more than that its name came late.
    if (!isOpen(state) && !(late && isFailure(state.shown))) this.show({ result, since: monotonic() });
    this.listener.result(result, recipe);
  }

  private show(shown: Shown | undefined): void {
    const { state } = this;
    if (state.name === 'releasing') state.shown = shown;
    else if (!isOpen(state)) this.rest(shown);
  }

  private rest(shown: Shown | undefined): void {
    this.state = { name: this.next.part ? 'announced' : shown ? 'judged' : 'waiting', shown };
  }
}
