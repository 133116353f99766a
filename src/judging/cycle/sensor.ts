import { monotonic } from '../../time';
import { idOf } from '../checks/envelope/envelope';
import type { Terms } from '../checks/verdict';
import type { ZeroAlarm } from '../press/zero-watch';
import { Intake } from '../readings/intake';
import { Pulse } from '../readings/pulse';
import type { Reading, spannedBy } from '../readings/readings';
import { type CycleResult, type Judging, type Lamp, summaryOf } from '../result';
import { Cycle } from './cycle';
import { type CycleBy, limitsOf } from './cycle-options';
import type { Part } from './parts';
import type { Recipe } from './recipes';
import { isOpen, lampOf, type Shown, type State } from './states';
import { Teaching, type TeachingListener } from './teaching';

const QUEUE_LIMIT = 1000;
const STRAY_MESSAGES = 5;
/** The longest that a command waits for the readings from before it, where `timeout` is longer. */
const LONGEST_WAIT_MS = 10_000;
const FAILURE_KEPT_MS = 60_000;

/** What a sensor needs of its monitor. */
export interface SensorListener extends TeachingListener {
  result(result: CycleResult, recipe: Recipe): void;
  isLocked(): boolean;
  /** A recipe was sent for a sensor that this one may once have been, and none since. */
  lacksRecipe(): boolean;
  /** For a recipe that it was not taught: the envelope of the sensor that it once was, or that this cannot be told. */
  inherited(key: string): Terms['envelope'] | 'lost';
}

/** `part: null` names no part, but ends the wait of one. `since`: after a stall, the earliest that it may have been sent. */
export type Order =
  | { recipe: Recipe }
  | { setup: boolean }
  | { part: Part | null; since?: number }
  | { cycle: 'start'; id: number; since?: number }
  | { cycle: 'stop' | 'abort'; since?: number };

/** One sensor in cycle mode. It puts readings and commands in the order in which they happened, and says where it stands. */
export class Sensor {
  readonly pulse = new Pulse();
  readonly teaching: Teaching;
  /** The latest verdict since readings began or came back. */
  latest?: CycleResult;
  /** The latest message said that its values are smoothed. */
  smoothed = false;
  /** The latest cycle by signal, which the state machine may not have come to yet. */
  signal?: { id: number; isOpen: boolean };
  private readonly intake = new Intake();
  private readonly cycle: Cycle;
  /** Commands that wait for the readings that were taken before them. */
  private readonly queue: { order: Order; at: number; due: number }[] = [];
  private isSetupInForce: boolean;
  private failure?: Shown;
  private last?: Reading;
  private messages = 0;
  /** The time of the latest command that could not wait for the readings from before it. */
  private overtakenAt = -Infinity;

  /** `recipe` and `setup` are the latest choices. */
  constructor(
    public recipe: Recipe,
    private setup: boolean,
    private readonly cycleBy: CycleBy,
    private readonly listener: SensorListener,
  ) {
    this.isSetupInForce = setup;
    this.teaching = new Teaching(listener);
    this.cycle = new Cycle(
      recipe,
      { terms: (inForce) => this.termsOf(inForce, this.isSetupInForce), result: (...judged) => this.emit(...judged) },
      cycleBy,
    );
  }

  get state(): State {
    return this.cycle.state;
  }

  get alarm(): ZeroAlarm | undefined {
    return this.cycle.alarm;
  }

  get lastStart(): number | undefined {
    return this.cycle.lastStart;
  }

  get hasFrames(): boolean {
    return this.last?.stamped === true;
  }

  /** It sent a few bare numbers and fell silent, as a button or a dropdown does. */
  get isStray(): boolean {
    return this.pulse.stale && !this.hasFrames && this.messages <= STRAY_MESSAGES;
  }

  get unit(): string {
    return this.last?.unit ?? 'counts';
  }

  /** Those that have no verdict yet, the oldest first. */
  get parts(): Part[] {
    const queued = this.queue.flatMap(({ order }) => ('part' in order && order.part) || []);
    return [...this.cycle.parts, ...queued].filter(({ name }, i, all) => name !== all[i - 1]?.name);
  }

  /** The part of the next press. */
  get waiting(): Part | undefined {
    const queued = this.queue.flatMap(({ order }) => ('part' in order ? [order.part] : []));
    return queued.length > 0 ? (queued.at(-1) ?? undefined) : this.cycle.waiting;
  }

  /** What holds for the next press. */
  get terms(): Terms {
    return this.termsOf(this.recipe, this.setup);
  }

  get standing(): Omit<Judging, 'topic' | 'address' | 'recipes'> {
    const { recipe, state, terms, failure, signal } = this;
    const { envelope } = terms;
    const locked = this.listener.isLocked();
    const lamp = this.lampOf(terms);
    const shown = isOpen(state) || lamp === 'waiting' ? undefined : state.shown;
    const isFailureKept = failure && (locked || monotonic() - failure.since < FAILURE_KEPT_MS);
    return {
      state: state.name,
      lamp,
      shown: shown?.result.start,
      recipe: recipe.name,
      number: recipe.number,
      limits: limitsOf(recipe.options),
      unit: this.unit,
      part: this.waiting?.name,
      requirePart: recipe.options.requirePart,
      pressing: isOpen(state),
      lastStart: this.lastStart,
      cycleBy: this.cycleBy,
      cycle: signal?.id,
      setup: terms.setup === true,
      locked,
      ...(isFailureKept && { failure: summaryOf(failure.result) }),
      ...(this.smoothed && { smoothed: true }),
      teaching: this.teaching.progress,
      taught: envelope !== undefined || (terms.learn !== undefined && this.teaching.envelopes.has(recipe.key)),
      envelopeId: envelope && idOf(envelope),
    };
  }

  /** It takes effect at this time by the frames' clock: a press that began before may still be on its way here. */
  order(order: Order): void {
    const { queue, pulse } = this;
    if ('recipe' in order) {
      this.recipe = order.recipe;
      this.teaching.cancelUnless(order.recipe.refusal === undefined ? order.recipe.key : undefined);
    }
    if ('setup' in order) this.setup = order.setup;
    if ('cycle' in order)
      this.signal =
        order.cycle === 'start' ? { id: order.id, isOpen: true } : this.signal && { ...this.signal, isOpen: false };
    const wait = Math.max(pulse.inFlight, Math.min(this.cycle.options.timeout, LONGEST_WAIT_MS));
    queue.push({ order, at: Date.now(), due: monotonic() + wait });
    while (queue.length > (pulse.inFlight === 0 ? 0 : QUEUE_LIMIT)) this.applyNext();
  }

  acknowledge(): void {
    this.failure = undefined;
    this.cycle.acknowledge();
  }

  /** Takes a good verdict off the lamp. */
  outdate(): void {
    this.cycle.outdate();
  }

  feed(readings: Reading[], spanned: ReturnType<typeof spannedBy>): void {
    const { queue, pulse } = this;
    this.messages++;
    if (pulse.stale) this.latest = undefined;
    const latest = readings[readings.length - 1];
    pulse.beat(latest.stamped ? latest.time : undefined);
    this.cycle.expire();
    for (const given of readings) {
      for (const reading of this.intake.forPresses(given, spanned)) {
        if (this.isOvertaken(reading)) continue;
        while (queue.length > 0 && this.isAfter(reading, queue[0].at)) this.applyNext(reading);
        this.last = reading;
        this.cycle.add(reading);
      }
    }
  }

  tick(): void {
    const { queue, pulse, cycle } = this;
    const fellSilent = pulse.fellSilent(cycle.options.timeout);
    if (fellSilent || (queue.length > 0 && queue[0].due <= monotonic())) {
      // The readings from before these commands never came, nor those of the presses that they were for.
      cycle.stopped();
      if (queue.length > 0) {
        while (queue.length > 0) this.applyNext(undefined, true);
        cycle.stopped();
      }
    }
    cycle.tick(pulse.silence);
  }

  /** Readings that keep no time with the host come after whatever came before them. */
  private isAfter({ time }: Reading, at: number): boolean {
    return this.pulse.inFlight === 0 || time >= at || time < (this.last?.time ?? -Infinity);
  }

  /** Readings that were held up for so long would be judged under a part or a recipe that came after them. */
  private isOvertaken({ time }: Reading): boolean {
    return time < this.overtakenAt && time >= (this.last?.time ?? Infinity);
  }

  /** `after` is the first reading since the command. */
  private applyNext(after?: Reading, isSilent = this.pulse.stale): void {
    const { cycle } = this;
    const { order, at } = this.queue.shift() as { order: Order; at: number };
    if (!after && this.pulse.live) this.overtakenAt = at;
    const since = 'since' in order && this.pulse.inFlight > 0 ? order.since : undefined;
    const isAmiss = cycle.isBusySince(since);
    if ('recipe' in order) cycle.choose(order.recipe);
    else if ('part' in order) cycle.announce(order.part, since);
    else if ('setup' in order) {
      this.isSetupInForce = order.setup;
      cycle.outdate();
    } else if (order.cycle === 'start')
      cycle.start(order.id, isSilent ? 'readings stopped' : isAmiss ? 'start not seen' : undefined);
    else cycle.stop(order.cycle === 'abort' || isAmiss ? 'cycle aborted' : undefined, after);
  }

  private termsOf(recipe: Recipe, setup: boolean): Terms {
    if (recipe.refusal !== undefined || this.listener.lacksRecipe()) return { recipe, setup, barred: 'no recipe' };
    const { learn, envelope: own } = this.teaching.termsFor(recipe.key);
    const found = learn ? undefined : (own ?? this.listener.inherited(recipe.key));
    const envelope = found === 'lost' ? undefined : found;
    const isUntaught = !learn && !envelope && (found === 'lost' || recipe.options.requireEnvelope);
    const barred = this.listener.isLocked() ? 'locked' : isUntaught ? 'not taught' : undefined;
    return { recipe, setup: setup || learn !== undefined, barred, envelope, learn };
  }

  /** A command that still waits for its readings has already made a good verdict old. */
  private lampOf({ barred, setup }: Terms): Lamp {
    if (barred || this.alarm || this.pulse.stale) return 'not ready';
    if (setup) return 'setup';
    const lamp = lampOf(this.state);
    return lamp === 'ok' && this.queue.length > 0 ? 'waiting' : lamp;
  }

  private emit(result: CycleResult, recipe: Recipe): void {
    this.latest = result;
    // While it is locked, the failure to see is the one that locked it.
    if (result.verdict !== 'ok' && !result.setup && !(this.failure && this.listener.isLocked()))
      this.failure = { result, since: monotonic() };
    this.listener.result(result, recipe);
  }
}
