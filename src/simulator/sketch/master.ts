import type { I2cWire } from '../i2c-wire';
import type { Timeline } from './sender';

export const [DONE, ABSENT, GARBLED, STUCK] = [0, 1, 2, 3];

/** In milliseconds, fitted to the compiled sketch: a byte at 100 and at 400 kHz, and what a transfer takes besides. */
const SLOW = { byte: 0.0915, transfer: 0.056 };
const FAST = { byte: 0.024, transfer: 0.041 };
/** How long a transfer may stand still: usually, and soon after a write. */
const PATIENCE_MS = 25;
const RESTART_PATIENCE_MS = 100;
const MAX_OUTPUT = 2047;
const CLEARING_PULSES = 9;

export interface BoardFrame {
  index: number;
  output: number;
}

/** The simulated sketch's I2C side. A transfer gives its bytes, or the number of what went wrong. */
export class Master {
  fast = false;
  /** The line that it could not free: 1 for SDA, 2 for SCL. */
  held = 0;
  cleared = 0;
  /** The boards that were asked for a frame since the last request of the host's. */
  readonly undisturbed = new Set<number>();
  private wroteAt = -Infinity;
  private readonly aimedAtFrame = new Set<number>();

  constructor(
    private readonly wire: I2cWire,
    private readonly time: Timeline,
  ) {}

  isAimedAtFrame(address: number): boolean {
    return this.aimedAtFrame.has(address);
  }

  askForFrame(address: number): BoardFrame | number {
    const asked = this.send(address, [1, 128, 6, 0xff]);
    if (asked !== DONE) {
      this.forget(address);
      return asked;
    }
    this.aimedAtFrame.add(address);
    this.undisturbed.add(address);
    return this.fetchFrame(address);
  }

  fetchFrame(address: number): BoardFrame | number {
    const data = this.fetch(address, 6);
    if (typeof data !== 'number' && data.readUInt16BE(4) <= MAX_OUTPUT && data.readUIntBE(0, 6) > 0)
      return { index: data.readUInt16BE(0), output: data.readUInt16BE(4) };
    this.forget(address);
    return typeof data === 'number' ? data : GARBLED;
  }

  read(address: number, location: number, count: number): Buffer | number {
    this.undisturbed.clear();
    const asked = this.send(address, [1, location, count, 0xff]);
    const data = asked === DONE ? this.fetch(address, count) : asked;
    if (location === 128 && count === 6) return data;
    const worthAiming = typeof data !== 'number' && (address === 4 || this.aimedAtFrame.has(address));
    if (!worthAiming || this.send(address, [1, 128, 6, 0xff]) !== DONE) this.loseAim(address);
    return data;
  }

  write(address: number, location: number, data: Buffer): number {
    this.loseAim(address);
    this.wroteAt = this.time.now;
    return this.send(address, [2, location, data.length, ...data, 0xff]);
  }

  /** A read with no request before it. */
  fetch(address: number, count: number): Buffer | number {
    return this.transfer(address, count, () => this.wire.read(address, count, this.time.now));
  }

  forget(address: number): void {
    this.aimedAtFrame.delete(address);
  }

  private loseAim(address: number): void {
    if (address === 4) this.aimedAtFrame.clear();
    this.aimedAtFrame.delete(address);
    this.aimedAtFrame.delete(4);
  }

  private send(address: number, bytes: number[]): number {
    return this.transfer(address, bytes.length, () =>
      this.wire.write(address, Buffer.from(bytes), this.time.now) ? DONE : undefined,
    );
  }

  private transfer<T>(address: number, count: number, act: () => T | undefined): T | number {
    if (address < 4 || address > 127) return ABSENT;
    const { wire, time } = this;
    const freeAt = Math.max(time.now, wire.clockHeldUntil);
    if (wire.heldLow || freeAt - time.now > this.patience) return this.clear();
    wire.speed = this.fast ? 400 : 100;
    const { byte, transfer } = this.fast ? FAST : SLOW;
    this.held = 0;
    time.now = freeAt + transfer + byte + wire.stretch();
    const result = act();
    if (result === undefined) return ABSENT;
    time.now += count * byte;
    return result;
  }

  private get patience(): number {
    return this.time.now - this.wroteAt <= RESTART_PATIENCE_MS ? RESTART_PATIENCE_MS : PATIENCE_MS;
  }

  private clear(): number {
    this.time.now += this.patience;
    for (let pulse = 0; pulse < CLEARING_PULSES; pulse++) this.wire.pulseClock();
    const line = this.time.now < this.wire.clockHeldUntil ? 'SCL' : this.wire.heldLow;
    this.held = line ? { SDA: 1, SCL: 2 }[line] : 0;
    if (!line) this.cleared++;
    return STUCK;
  }
}
