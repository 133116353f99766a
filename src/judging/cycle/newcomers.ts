import { monotonic } from '../../time';
import type { Reading } from '../readings/readings';
import { type Part, WaitingPart } from './parts';
import type { Sensor } from './sensor';
import type { Lesson } from './teaching';

/** Bare numbers have no time of their own. Those that begin this soon after another sensor's began with them. */
const TOGETHER_MS = 1000;
/** Frames whose time lies this near to their arrival are on the host's clock. */
const LIVE_MS = 10_000;
const HELD_UP_MS = 250;

/** A part and a lesson that came for all sensors are also for those whose first reading has yet to come. */
export class Newcomers {
  lesson?: Lesson;
  /** The part while no sensor has it. */
  private readonly waiting: WaitingPart;
  private part?: Part;
  private firstCameAt = -Infinity;

  constructor(giveUp: (part: Part) => void) {
    this.waiting = new WaitingPart(giveUp);
  }

  get unclaimed(): Part | undefined {
    return this.waiting.part;
  }

  announce(part: Part | null, isClaimed: boolean): void {
    if (part && part.name === this.waiting.part?.name) return;
    this.part = part ?? undefined;
    this.waiting.replace(isClaimed ? undefined : this.part);
  }

  expire(timeout: number): void {
    const { unclaimed } = this;
    this.waiting.expire(timeout);
    if (unclaimed && !this.unclaimed) this.part = undefined;
  }

  /** Call it before the sensor is given its first `readings`. */
  welcome(sensor: Sensor, readings: Reading[], others: Sensor[]): void {
    const [first] = readings;
    const { part, lesson } = this;
    if (others.length === 0) this.firstCameAt = monotonic();
    if (!first.stamped && others.some(({ hasFrames }) => hasFrames)) return;
    if (lesson && (others.length === 0 || others.some(({ teaching }) => teaching.lesson?.key === lesson.key)))
      if (sensor.recipe.key === lesson.key) sensor.teaching.begin(lesson);
    if (!part || !(this.waiting.take() ?? others.some((other) => this.isAhead(first, part, other)))) return;
    sensor.order({ part });
    // The sensor was not there for a while after the part came, and its press may be over.
    const isLive = first.stamped && Math.abs(Date.now() - first.time) < LIVE_MS;
    const wasAway = first.time - part.at > sensor.recipe.options.timeout;
    // Or its readings were held up, and a press in them is an earlier part's.
    const isHeldUp = part.at - readings[readings.length - 1].time > HELD_UP_MS;
    if (isLive && (wasAway || isHeldUp)) sensor.order({ part: null });
  }

  /** Whether a sensor that starts with this reading can still see the part's press, going by another sensor. */
  private isAhead(first: Reading, part: Part, other: Sensor): boolean {
    if (other.waiting?.name === part.name) return true;
    const isOfPart = other.parts.some(({ name }) => name === part.name) || other.latest?.part === part.name;
    if (!isOfPart) return false;
    return first.stamped ? first.time <= (other.lastStart ?? -Infinity) : monotonic() - this.firstCameAt < TOGETHER_MS;
  }
}
