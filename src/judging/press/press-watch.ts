import { monotonic } from '../../time';
import { CycleJudge } from './cycle';
import { limitsOf } from '../cycle/cycle-options';
import { Intake } from '../readings/intake';
import { type Part, WaitingPart } from '../cycle/parts';
import type { Terms } from './press';
import { Pulse } from '../readings/pulse';
import type { Reading, spannedBy } from '../readings/readings';
import type { Recipe } from '../cycle/recipes';
import type { CycleResult, Judging } from '../result';
import { Teaching } from '../cycle/teaching';
import type { ZeroAlarm } from './zero-watch';

const QUEUE_LIMIT = 1000;
const STRAY_MESSAGES = 5;

export interface PressListener {
  result(result: CycleResult): void;
  /** What is to outlast a restart has changed. */
  changed(what: 'recipes' | 'parts'): void;
}

/** A command, waiting for the readings that were taken before it. `part: null` names no part, but ends the wait of one. */
interface Queued {
  at: number;
  due: number;
  recipe?: Recipe;
  part?: Part | null;
}

export function noPress(
  { name, at }: Part,
  recipe: Recipe,
  { unit = 'counts', address }: Partial<Reading> = {},
): CycleResult {
  return {
    verdict: 'unknown',
    reason: 'no press',
    peak: null,
    peakAt: null,
    mean: null,
    impulse: null,
    start: at,
    duration: 0,
    frames: 0,
    missed: 0,
    unit,
    ...(address !== undefined && { address }),
    rest: null,
    limits: limitsOf(recipe.options),
    ...(recipe.name !== undefined && { recipe: recipe.name }),
    part: name,
  };
}

/** One sensor in cycle mode: which recipe and part each of its presses gets. */
export class PressWatch {
  readonly pulse = new Pulse();
  readonly teaching = new Teaching(() => this.listener.changed('recipes'));
  /** The latest verdict since readings began or came back. */
  latest?: CycleResult;
  private readonly intake = new Intake();
  private readonly judge: CycleJudge;
  private readonly waiting = new WaitingPart((part) => this.emit(noPress(part, this.inForce, this.last)));
  private readonly queue: Queued[] = [];
  private inForce: Recipe;
  private pressed?: Part;
  private last?: Reading;
  private lastStart?: number;
  private messages = 0;

  /** `recipe` is the latest choice. */
  constructor(
    public recipe: Recipe,
    private readonly listener: PressListener,
  ) {
    this.inForce = recipe;
    this.judge = new CycleJudge({
      terms: () => this.begin(),
      blind: () => this.waiting.replace(undefined),
      result: (result) => {
        this.pressed = undefined;
        this.emit(result);
      },
    });
  }

  get alarm(): ZeroAlarm | undefined {
    return this.judge.alarm;
  }

  get pressing(): boolean {
    return this.judge.open !== undefined;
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
    return [this.pressed, this.waiting.part, ...this.queue.map(({ part }) => part)].flatMap((part) => part ?? []);
  }

  get standing(): Omit<Judging, 'topic' | 'address' | 'recipes'> {
    const { recipe, teaching, lastStart } = this;
    const queued = this.queue.filter(({ part }) => part !== undefined).at(-1);
    return {
      recipe: recipe.name,
      limits: limitsOf(recipe.options),
      part: (queued ? queued.part : this.waiting.part)?.name,
      pressing: this.pressing,
      lastStart,
      teaching: teaching.progress,
      taught: recipe.refusal === undefined && teaching.envelopes.has(recipe.key),
    };
  }

  choose(recipe: Recipe): void {
    this.recipe = recipe;
    this.teaching.cancelUnless(recipe.refusal === undefined ? recipe.key : undefined);
    this.enqueue({ recipe });
  }

  announce(part: Part | null): void {
    this.enqueue({ part });
  }

  feed(readings: Reading[], spanned: ReturnType<typeof spannedBy>): void {
    this.messages++;
    if (this.pulse.stale) this.latest = undefined;
    const latest = readings[readings.length - 1];
    this.pulse.beat(latest.stamped ? latest.time : undefined);
    this.waiting.expire(this.inForce.options.partTimeout);
    for (const given of readings) {
      for (const reading of this.intake.forPresses(given, spanned)) {
        const keepsTime = this.pulse.inFlight > 0 && reading.time >= (this.last?.time ?? -Infinity);
        if (this.queue.length > 0) this.apply(({ at }) => !keepsTime || at <= reading.time);
        this.last = reading;
        this.judge.add(reading, this.inForce.options);
      }
    }
  }

  tick(): void {
    this.apply(({ due }) => due <= monotonic());
    this.waiting.expire(this.inForce.options.partTimeout);
    if (!this.pulse.fellSilent((this.judge.open?.options ?? this.inForce.options).timeout)) return;
    this.judge.stopped(this.inForce.options);
    this.waiting.replace(undefined);
  }

  /** A press that began before a command may still be on its way here, and is not the next one. */
  private enqueue(change: Pick<Queued, 'recipe' | 'part'>): void {
    const {
      queue,
      pulse: { inFlight },
    } = this;
    queue.push({ ...change, at: Date.now(), due: monotonic() + inFlight });
    this.apply(() => inFlight === 0 || queue.length > QUEUE_LIMIT);
  }

  private apply(isDue: (queued: Queued) => boolean): void {
    while (this.queue.length > 0 && isDue(this.queue[0])) {
      const { recipe, part } = this.queue.shift() as Queued;
      if (recipe) this.inForce = recipe;
      if (part !== undefined) this.waiting.replace(part ?? undefined);
    }
  }

  private begin(): Terms {
    const { inForce: recipe } = this;
    this.pressed = this.waiting.take();
    this.lastStart = this.last?.time;
    return {
      recipe,
      part: this.pressed?.name,
      ...(recipe.refusal === undefined && this.teaching.termsFor(recipe.key)),
    };
  }

  private emit(result: CycleResult): void {
    this.latest = result;
    this.listener.result(result);
    if (result.part !== undefined) this.listener.changed('parts');
  }
}
