import { monotonic } from '../time';

/** The force on a sensor, in counts at unity scaling, when its board makes a frame. Both arguments count from the start. */
export type Load = (seconds: number, frame: number) => number;

export interface BoardOptions {
  address?: number;
  firmwareRevision?: number;
  calibrated?: boolean;
  factorySerialNumber?: number;
  /** Frames per second. */
  rate?: number;
  firstIndex?: number;
  load?: Load;
  /** Holds the output at this value, whatever the load and the settings. */
  raw?: number;
  /** One frame in this many reads as zero, whatever the load. */
  falseZeroEvery?: number;
  /** A read without a request starts where the last request did, instead of at 128. The manual allows either. */
  stickyLocation?: boolean;
  /** When it was switched on, on the monotonic clock. */
  startedAt?: number;
}

const FLASH_MS = 50;
const RESTING_CAPACITANCE = 8000;
const KEPT_WRITES = 1000;

/**
 * An interface board as its I2C pins show it. The register numbers are spelled out here rather than shared with the
 * driver, so that a mistake in one cannot hide in the other. Every method takes the time, so tests need no waiting.
 */
export class SimulatedBoard {
  readonly registers = Buffer.alloc(192);
  readonly rate: number;
  /** The latest write packets that reached the board, whether or not it accepted them. */
  readonly writes: { location: number; data: Buffer }[] = [];
  load: Load;
  raw?: number;
  /** Fault switch: false is a pulled data wire. The board keeps counting. */
  connected = true;
  /** Fault switch: writes are acknowledged and forgotten. */
  writeProtected = false;

  private readonly createdAt: number;
  private readonly falseZeroEvery: number;
  private readonly stickyLocation: boolean;
  private poweredAt: number | undefined;
  private firstIndex: number;
  private location = 128;
  private busyUntil = -Infinity;

  constructor(options: BoardOptions = {}) {
    const { address = 4, firmwareRevision = 0, calibrated = false } = options;
    this.registers.set([address, 0, 0, 0, 0, 4, 1, firmwareRevision, 3, 0, 0, 100, 1, Number(calibrated), 0xff]);
    this.registers.writeUInt16BE(options.factorySerialNumber ?? 0, 3);
    this.registers.writeUInt16BE(RESTING_CAPACITANCE, 41);
    this.registers[40] = this.registers[91] = 0xff;
    this.rate = options.rate ?? 140;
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
  }

  /** Flash is kept, the counters start over, and whatever rests on the sensor becomes its zero. */
  powerOn(now = monotonic()): void {
    this.poweredAt = now;
    this.firstIndex = 0;
    this.location = 128;
    this.takeZero(now);
  }

  answers(address: number, now: number): boolean {
    return (
      this.connected &&
      this.poweredAt !== undefined &&
      now >= this.busyUntil &&
      (address === 4 || address === this.address)
    );
  }

  /** The frame counter without its 16-bit wrap. */
  framesMade(now = monotonic()): number {
    return this.firstIndex + Math.floor((Math.max(0, now - (this.poweredAt ?? now)) * this.rate) / 1000);
  }

  receive(packet: Buffer, now: number): void {
    const [command, location, count] = packet;
    if (command === 1) this.location = location;
    if (command !== 2) return;
    const data = Buffer.from(packet.subarray(3, 3 + count));
    if (this.writes.push({ location, data }) > KEPT_WRITES) this.writes.shift();
    if (this.writeProtected || count < 1 || count > 28 || packet[3 + count] !== 0xff || location + count > 128) return;

    const revision = this.registers[7];
    if (revision >= 2 && revision <= 254) {
      const sum = data.subarray(0, 15).reduce((total, byte) => total + byte, 0) % 256;
      if (location !== 0 || count !== 16 || data[15] !== sum) return;
      this.registers.set(data.subarray(0, 15));
    } else {
      this.registers.set(data, location);
    }
    this.busyUntil = now + FLASH_MS;
    this.takeZero(now);
  }

  transmit(count: number, now: number): Buffer {
    const frame = this.framesMade(now);
    const scaling = this.registers.readUInt16BE(10) / 100;
    const falseZero = frame % this.falseZeroEvery === this.falseZeroEvery - 1;
    const output = falseZero
      ? 255
      : Math.round((this.capacitance(now) - this.registers.readUInt16BE(41)) / scaling) + 255;
    this.registers.writeUInt16BE(frame % 65_536, 128);
    this.registers.writeUInt16BE(Math.floor((frame * 10_000) / this.rate) % 65_536, 130);
    this.registers.writeUInt16BE(this.raw ?? Math.min(1022, Math.max(0, output || 0)), 132);

    const data = Buffer.alloc(count, 0xff);
    this.registers.copy(data, 0, Math.min(this.location, 192), this.location + count);
    if (!this.stickyLocation) this.location = 128;
    return data;
  }

  private capacitance(now: number): number {
    const frame =
      this.framesMade(now) -
      this.firstIndex +
      Math.round((((this.poweredAt ?? now) - this.createdAt) * this.rate) / 1000);
    return RESTING_CAPACITANCE + this.load(frame / this.rate, frame);
  }

  private takeZero(now: number): void {
    this.registers.writeUInt16BE(Math.min(65_535, Math.max(0, Math.round(this.capacitance(now)))), 41);
  }
}
