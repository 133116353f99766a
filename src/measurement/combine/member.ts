import { input } from '../../options/fields';
import { NOISE_COUNTS, ZERO_RAW } from '../../protocol/registers';
import type { Trust } from '../trust';
import type { MemberOptions } from './options';
import { Point, Track } from './track';

/** A member is silent after this many ms without a message, or after this many times its last batch's length. */
const SILENCE = { ms: 2000, batches: 2.5 };
const BOARD_ZERO = { raw: ZERO_RAW, value: 0 };

export interface MemberReading extends Trust {
  value: number;
  /** Epoch milliseconds. */
  time: number;
  restart?: true;
  raw?: number;
  /** If the member is a sum itself. */
  still?: number;
  unit?: string;
  address?: number;
}

/** One sensor of a sum. Every `now` is on a monotonic clock. */
export class Member {
  readonly track = new Track();
  unit?: string;
  /** Undefined until its first reading. */
  heardAt?: number;
  private patience = SILENCE.ms;
  private lost = 0;
  private last?: MemberReading;
  private still = 0;
  private address?: number;
  private shared?: { until: number; addresses: number[] };
  /** Two readings that are far apart, which tell how much force a count is. */
  private lowest?: MemberReading;
  private highest?: MemberReading;

  constructor(readonly options: MemberOptions) {}

  /** How far it may wander with nothing on it. 0 if its frames do not tell. */
  get noise(): number {
    const { highest } = this;
    // Until two readings differ, the board's zero stands in for the other.
    const other = this.lowest?.raw === highest?.raw ? BOARD_ZERO : this.lowest;
    if (!other || !highest || other.raw === highest.raw) return 0;
    return Math.abs((highest.value - other.value) / (Number(highest.raw) - Number(other.raw))) * (NOISE_COUNTS / 2);
  }

  isSilent(now: number): boolean {
    return this.heardAt === undefined || now - this.heardAt > this.patience;
  }

  /** Frames of this member were refused. Its next one counts them as missed. */
  lose(frames: number): void {
    this.lost += frames;
  }

  /** Throws unless the readings are of one sensor and in one unit. */
  check(readings: MemberReading[], now: number): void {
    const { topic } = this.options;
    const alone = this.isSilent(now) && now > (this.shared?.until ?? -Infinity);
    if (alone) this.address = undefined;
    for (const { address, unit } of readings) {
      if (unit !== readings[0].unit)
        throw input.error(`One message of ${topic} has frames in different units. Convert them all to one.`);
      this.address ??= address;
      if (address !== undefined && address !== this.address) {
        this.shared = {
          until: now + this.patience,
          addresses: [address, this.address as number].sort((a, b) => a - b),
        };
        this.address = address;
      }
    }
    if (this.shared && now <= this.shared.until) {
      throw input.error(
        `Sensors ${this.shared.addresses.join(' and ')} both send as ${topic}. Put {address} in the topic of their in node, and make each a member.`,
      );
    }
  }

  add(readings: MemberReading[], now: number): void {
    this.heardAt = now;
    for (const reading of readings) this.follow(reading);
    const length = readings[readings.length - 1].time - readings[0].time;
    // A batch that spans an outage or a change of the clock is no sign that the next will take as long.
    this.patience = Math.max(
      SILENCE.ms,
      SILENCE.batches * Math.min(length, readings.length * (this.track.period ?? 0)),
    );
  }

  /** Its readings are in another unit from now on. */
  changeUnit(unit: string): void {
    this.unit = unit;
    this.lowest = this.highest = undefined;
  }

  private follow(reading: MemberReading): void {
    const { time, value, range, missed, zeroMoved, restart, raw } = reading;
    const { last } = this;
    const hasMoved = !last || (raw ?? value) !== (last.raw ?? last.value);
    this.still = hasMoved ? 0 : this.still + Math.max(0, time - last.time);
    this.last = reading;
    const zeroed = zeroMoved && !restart ? true : undefined;
    const point = new Point(time, value, range, Math.max(missed, this.lost), restart, zeroed);
    point.still = Math.max(this.still, reading.still ?? 0);
    this.track.add(point);
    this.lost = 0;
    if (raw === undefined) return;
    if (zeroMoved) this.lowest = this.highest = undefined;
    if (raw < (this.lowest?.raw ?? Infinity)) this.lowest = reading;
    if (raw > (this.highest?.raw ?? -Infinity)) this.highest = reading;
  }
}
