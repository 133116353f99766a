import { input } from '../../options/fields';
import type { Doubts } from './doubts';
import { Member, type MemberReading } from './member';
import type { MemberOptions } from './options';
import { type Moment, Sweep } from './sweep';

/** Frames that may wait for the other members: for each, which is more than a batch of a minute, and for all. */
const WAITING_LIMIT = { each: 20_000, all: 500_000 };

export interface SumFrame extends Doubts {
  timestamp: number;
  value: number;
  unit: string;
  /** By topic. */
  values: Record<string, number>;
  /** The ms for which one of the members has not moved by a count. A dead one adds nothing, and the sum reads low. */
  still?: number;
  /** The centre of force in mm, like `y`. */
  x?: number;
  y?: number;
}

/** Sums sensors whose frames come at different moments and rates. Every `now` is on a monotonic clock. */
export class Combiner {
  /** Frames were dropped since the last sum, because they had waited too long. */
  overflowed = false;
  private readonly members: Member[];
  private readonly byTopic: Map<string, Member>;
  private readonly sweep: Sweep;
  private readonly waitingLimit: number;
  /** Copied for each frame's `values`, so that a topic such as `__proto__` is a key like any other. */
  private readonly blankValues: Record<string, number>;
  private mixed?: Member[];

  constructor(members: MemberOptions[]) {
    this.members = members.map((options) => new Member(options));
    this.byTopic = new Map(this.members.map((member) => [member.options.topic, member]));
    this.sweep = new Sweep(this.members.map(({ track }) => track));
    this.waitingLimit = Math.min(WAITING_LIMIT.each, Math.floor(WAITING_LIMIT.all / members.length));
    this.blankValues = Object.fromEntries(members.map(({ topic }) => [topic, NaN]));
  }

  /** Frames that wait for the other members. */
  get waiting(): number {
    return this.members.reduce((sum, { track }) => sum + track.length, 0);
  }

  has(topic: string): boolean {
    return this.byTopic.has(topic);
  }

  /** The members that send nothing, and whether they ever did. */
  silent(now: number): { topic: string; heard: boolean }[] {
    return this.members
      .filter((member) => member.isSilent(now))
      .map(({ options, heardAt }) => ({ topic: options.topic, heard: heardAt !== undefined }));
  }

  /** A message of this member could not be read. The sums over its frames count them as missed. */
  lose(topic: string, frames: number): void {
    this.byTopic.get(topic)?.lose(frames);
  }

  /** Takes one message's readings, and returns the sums that they complete. */
  add(topic: string, readings: MemberReading[], now: number): SumFrame[] {
    const member = this.byTopic.get(topic);
    if (!member)
      throw input.error(
        `${topic || 'A message without a topic'} is no member, so it is not in the sum. Add it to the members, or keep it from this node.`,
      );
    if (readings.length === 0) return [];
    member.check(readings, now);
    const unit = readings[0].unit ?? 'counts';
    if (unit !== member.unit) this.changeUnit(member, unit);
    member.add(readings, now);
    try {
      if (this.mixed) {
        const [one, other] = this.mixed.map((each) => `${each.options.topic} is in ${each.unit}`);
        throw input.error(`${one}, but ${other}. Convert all members to one unit.`);
      }
      const sums = this.sweep.take(member.track).map((moment) => this.frameOf(moment, unit));
      if (sums.length > 0) this.overflowed = false;
      return sums;
    } finally {
      this.limit(member);
    }
  }

  private limit({ track }: Member): void {
    if (track.length <= this.waitingLimit) return;
    this.sweep.drop(track, track.length - this.waitingLimit);
    this.overflowed = true;
  }

  private changeUnit(member: Member, unit: string): void {
    if (member.unit !== undefined)
      this.sweep.drop(member.track, member.track.length, { missed: 0, range: 'valid', zeroed: true });
    member.changeUnit(unit);
    const [first, ...others] = this.members.filter((each) => each.unit !== undefined);
    const odd = others.find((other) => other.unit !== first.unit);
    this.mixed = odd && [first, odd];
  }

  private frameOf({ time, values, still, ...doubts }: Moment, unit: string): SumFrame {
    const frame: SumFrame = { timestamp: time, value: 0, unit, values: { ...this.blankValues }, ...doubts };
    if (still > 0) frame.still = Math.ceil(still);
    let noise = 0;
    let pulling = 0;
    let xMoment = 0;
    let yMoment = 0;
    this.members.forEach((member, i) => {
      const { topic, x = 0, y = 0 } = member.options;
      frame.values[topic] = values[i];
      frame.value += values[i];
      noise += member.noise;
      pulling -= Math.min(0, values[i]);
      xMoment += values[i] * x;
      yMoment += values[i] * y;
    });
    // Noise, or members that nearly cancel out, would put the centre anywhere.
    if (frame.value <= Math.max(noise, pulling)) return frame;
    const { x, y } = this.members[0].options;
    if (x !== undefined) frame.x = xMoment / frame.value;
    if (y !== undefined) frame.y = yMoment / frame.value;
    return frame;
  }
}
