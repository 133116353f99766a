import { monotonic } from '../time';
import { chance, type Habits, rateAt, stretchFor, torn } from './habits';
import { OutputStage } from './output-stage';

/** The force on a sensor, in counts at unity scaling, when its board makes a frame. Both arguments count from the start. */
export type Load = (seconds: number, frame: number) => number;

export interface BoardOptions {
  address?: number;
  firmwareRevision?: number;
  calibrated?: boolean;
  factorySerialNumber?: number;
  /** None by default, which is the board of the manual. */
  habits?: Habits;
  /** Frames per second, whatever the accumulator says. */
  rate?: number;
  /** With the habit `tornIndex`, the share of frames that are torn. */
  tornShare?: number;
  firstIndex?: number;
  load?: Load;
  /** Holds the output at this value, whatever the load and the settings. */
  raw?: number;
  /** One frame in this many reads as zero, whatever the load. */
  falseZeroEvery?: number;
  /** A read without a request starts where the last request did, instead of at 128. The manual allows either. */
  stickyLocation?: boolean;
  /** False makes a read without a request repeat the bytes of the last one that had one. */
  bareReads?: boolean;
  /** When it was switched on, on the monotonic clock. */
  startedAt?: number;
}

const FLASH_MS = 50;
const QUICKEST_RESET_MS = 23;
/** The share of a transfer's time that is lost to making frames. */
const TRANSFER_COST = 1 - 243 / 265;
const RESTING_CAPACITANCE = 8000;
const KEPT_WRITES = 1000;

/**
 * An interface board as its I2C pins show it. The register numbers are spelled out here rather than shared with the
 * driver, so that a mistake in one cannot hide in the other. Every method takes the time, so tests need no waiting.
 */
export class SimulatedBoard {
  readonly registers = Buffer.alloc(192);
  readonly habits: Habits;
  /** Frames per second while nobody reads it. */
  rate: number;
  /** The latest write packets that reached the board, whether or not it accepted them. */
  readonly writes: { location: number; data: Buffer }[] = [];
  load: Load;
  raw?: number;
  /** Fault switch: false is a pulled data wire. The board keeps counting. */
  connected = true;
  /** Fault switch: writes are acknowledged and forgotten. */
  writeProtected = false;
  /** Until when it holds SCL low. That is Infinity once it hangs. */
  holdsClockUntil = -Infinity;

  private readonly createdAt: number;
  private readonly falseZeroEvery: number;
  private readonly stickyLocation: boolean;
  private readonly bareReads: boolean;
  private readonly tornShare: number;
  private readonly fixedRate?: number;
  /** The rate at which the load's frames are counted, whatever the board's own becomes. */
  private readonly loadRate: number;
  private readonly seed: number;
  private readonly stage: OutputStage;
  private poweredAt: number | undefined;
  private firstIndex: number;
  private location = 128;
  private busyUntil = -Infinity;
  /** The milliseconds that transfers have cost it since its start. */
  private lag = 0;
  private output = 0;
  private wasRead = false;
  private addressBytes = 0;
  private lastRequest?: number;
  /** Without `bareReads`: what the last request brought. */
  private lastAnswer?: Buffer;

  constructor(options: BoardOptions = {}) {
    const { address = 4, firmwareRevision = 0, calibrated = false } = options;
    this.registers.set([address, 0, 0, 0, 0, 4, 1, firmwareRevision, 3, 0, 0, 100, 1, Number(calibrated), 0xff]);
    this.registers.writeUInt16BE(options.factorySerialNumber ?? 0, 3);
    this.registers.writeUInt16BE(RESTING_CAPACITANCE, 41);
    this.registers[40] = this.registers[91] = 0xff;
    this.habits = options.habits ?? {};
    this.fixedRate = options.rate ?? (this.habits.rateByAccumulator ? undefined : 140);
    this.loadRate = this.rate = this.fixedRate ?? rateAt(this.registers[5]);
    this.stage = new OutputStage(this.habits, calibrated);
    this.seed = address;
    this.tornShare = options.tornShare ?? 0.4;
    this.bareReads = options.bareReads ?? true;
    this.firstIndex = options.firstIndex ?? 0;
    this.load = options.load ?? (() => 0);
    this.raw = options.raw;
    this.falseZeroEvery = options.falseZeroEvery ?? Infinity;
    this.stickyLocation = options.stickyLocation ?? false;
    this.createdAt = this.poweredAt = options.startedAt ?? monotonic();
  }

  get address(): number {
    return this.registers[0];
  }

  powerOff(): void {
    this.poweredAt = undefined;
    this.holdsClockUntil = -Infinity;
  }

  /** Flash is kept, the counters start over, and whatever rests on the sensor becomes its zero. */
  powerOn(now = monotonic()): void {
    this.holdsClockUntil = -Infinity;
    this.start(now);
  }

  answers(address: number, now: number): boolean {
    return (
      this.connected &&
      this.poweredAt !== undefined &&
      now >= this.busyUntil &&
      (address === 4 || address === this.address)
    );
  }

  /** How many milliseconds it holds the next address byte up. */
  stretch(): number {
    if (!this.habits.stretchesClock || !this.connected || this.poweredAt === undefined) return 0;
    return stretchFor(chance(this.addressBytes++, this.seed));
  }

  /** It has just taken part in a transfer of this length. */
  spend(ms: number, now: number): void {
    if (!this.habits.slowsWhenPolled) return;
    this.catchUp(now);
    this.lag += ms * TRANSFER_COST;
  }

  /** The frame counter without its 16-bit wrap. */
  framesMade(now = monotonic()): number {
    return this.firstIndex + this.sinceStart(now);
  }

  /** When a frame of that count is made. It is exact for the latest and the next. */
  timeOfFrame(frame: number): number {
    return (this.poweredAt ?? NaN) + this.lag + (1000 * (frame - this.firstIndex)) / this.rate;
  }

  receive(packet: Buffer, now: number): void {
    const [command, location, count] = packet;
    if (packet.length === 0 && this.habits.repeatsOnProbe) this.location = this.lastRequest ?? this.location;
    if (command === 1) {
      this.location = this.lastRequest = location;
      this.lastAnswer = undefined;
    }
    if (command !== 2) return;
    const data = Buffer.from(packet.subarray(3, 3 + count));
    if (this.writes.push({ location, data }) > KEPT_WRITES) this.writes.shift();
    const isWhole = packet[3 + count] === 0xff;
    if (!isWhole && this.habits.hangsOnCutWrite) this.holdsClockUntil = this.busyUntil = Infinity;
    if (this.writeProtected || count < 1 || count > 28 || !isWhole || location + count > 128) return;

    const revision = this.registers[7];
    if (revision >= 2 && revision <= 254) {
      const sum = data.subarray(0, 15).reduce((total, byte) => total + byte, 0) % 256;
      if (location !== 0 || count !== 16 || data[15] !== sum) return;
      this.registers.set(data.subarray(0, 15));
    } else {
      this.registers.set(data, location);
    }
    this.afterWrite(now);
  }

  transmit(count: number, now: number): Buffer {
    const frame = this.framesMade(now);
    const output = this.outputAt(now);
    const isFalseZero = frame % this.falseZeroEvery === this.falseZeroEvery - 1;
    const isTorn = this.habits.tornIndex && frame > 0 && chance(frame, this.seed) < this.tornShare;
    this.registers.writeUInt16BE(isTorn ? torn(frame) : frame % 65_536, 128);
    this.registers.writeUInt16BE(Math.floor((frame * 10_000) / this.rate) % 65_536, 130);
    this.registers.writeUInt16BE(this.raw ?? (isFalseZero ? 255 : output), 132);

    const data = Buffer.alloc(count, 0xff);
    if (this.lastAnswer) this.lastAnswer.copy(data);
    else this.registers.copy(data, 0, Math.min(this.location, 192), this.location + count);
    if (!this.bareReads) this.lastAnswer ??= Buffer.from(data);
    if (!this.stickyLocation) this.location = 128;
    if (!this.wasRead) this.stage.firstRead();
    this.wasRead = true;
    return data;
  }

  private afterWrite(now: number): void {
    const { resetsAtWrite, holdsClockAtWrite } = this.habits;
    const luck = resetsAtWrite ? chance(this.writes.length, this.seed) : 0;
    const backAt = now + FLASH_MS - luck * (FLASH_MS - QUICKEST_RESET_MS);
    if (resetsAtWrite) this.start(backAt);
    else this.takeZero(now);
    this.busyUntil = backAt;
    if (holdsClockAtWrite) this.holdsClockUntil = backAt;
  }

  private start(now: number): void {
    this.poweredAt = now;
    this.rate = this.fixedRate ?? rateAt(this.registers[5]);
    this.firstIndex = this.lag = this.stage.frames = 0;
    this.location = 128;
    this.lastRequest = this.lastAnswer = undefined;
    this.wasRead = false;
    if (this.busyUntil === Infinity) this.busyUntil = now;
    this.takeZero(now);
  }

  /** The number of the latest frame. One that has been made stays made, whatever a transfer then costs. */
  private sinceStart(now: number): number {
    if (this.poweredAt === undefined) return 0;
    return Math.max(0, this.stage.frames - 1, Math.floor(((now - this.poweredAt - this.lag) * this.rate) / 1000));
  }

  private outputAt(now: number): number {
    const { stage, registers } = this;
    stage.baseline = registers.readUInt16BE(41);
    stage.scaling = registers.readUInt16BE(10) / 100;
    if (!stage.remembers) return stage.levelOf(this.capacitance(this.sinceStart(now)));
    for (const latest = this.sinceStart(now); stage.frames <= latest;)
      this.output = stage.next(this.capacitance(stage.frames));
    this.keepBaseline(stage.baseline);
    return this.output;
  }

  private catchUp(now: number): void {
    if (this.stage.remembers) this.outputAt(now);
    else this.stage.frames = this.sinceStart(now) + 1;
  }

  private capacitance(frame: number): number {
    const { loadRate, createdAt } = this;
    const position =
      Math.round((((this.poweredAt ?? createdAt) - createdAt) * loadRate) / 1000) +
      (this.lag * loadRate) / 1000 +
      frame * (loadRate / this.rate);
    return RESTING_CAPACITANCE + this.load(position / loadRate, Math.round(position));
  }

  private takeZero(now: number): void {
    this.keepBaseline(this.capacitance(this.sinceStart(now)));
  }

  private keepBaseline(capacitance: number): void {
    this.registers.writeUInt16BE(Math.min(65_535, Math.max(0, Math.round(capacitance))), 41);
  }
}
