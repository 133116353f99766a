import type { I2cWire } from '../i2c-wire';
import type { Timeline } from './sender';

export const [DONE, ABSENT, GARBLED, STUCK] = [0, 1, 2, 3];

/** In milliseconds, fitted to the compiled sketch: a byte at 100 and at 400 kHz, and what a transfer takes besides. */
const SLOW = { byte: 0.093, transfer: 0.115 };
const FAST = { byte: 0.027, transfer: 0.062 };
const PATIENCE_MS = 25;
const CLEARING_PULSES = 9;

/** The simulated sketch's I2C side. A transfer gives its bytes, or the number of what went wrong. */
export class Master {
  fast = false;
  /** The line that it could not free: 1 for SDA, 2 for SCL. */
  held = 0;
  cleared = 0;
  private readonly aimedAtFrame = new Set<number>();

  constructor(
    private readonly wire: I2cWire,
    private readonly time: Timeline,
  ) {}

  read(address: number, location: number, count: number): Buffer | number {
    const isFrame = location === 128 && count === 6;
    const asked = isFrame && this.aimedAtFrame.has(address) ? DONE : this.send(address, [1, location, count, 0xff]);
    const data = asked === DONE ? this.fetch(address, count) : asked;
    const failed = typeof data === 'number';
    const worthAiming = !failed && (address === 4 || this.aimedAtFrame.has(address));
    if (isFrame && failed) this.forget(address);
    else if (isFrame) this.aimedAtFrame.add(address);
    else if (!worthAiming || this.send(address, [1, 128, 6, 0xff]) !== DONE) this.loseAim(address);
    return data;
  }

  write(address: number, location: number, data: Buffer): number {
    this.loseAim(address);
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
    if (this.wire.heldLow) return this.clear();
    const { byte, transfer } = this.fast ? FAST : SLOW;
    this.held = 0;
    this.time.now += transfer + byte;
    const result = act();
    if (result === undefined) return ABSENT;
    this.time.now += count * byte;
    return result;
  }

  private clear(): number {
    this.time.now += PATIENCE_MS;
    for (let pulse = 0; pulse < CLEARING_PULSES; pulse++) this.wire.pulseClock();
    const line = this.wire.heldLow;
    this.held = line ? { SDA: 1, SCL: 2 }[line] : 0;
    if (!line) this.cleared++;
    return STUCK;
  }
}
