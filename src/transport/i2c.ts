import { closeSync, openSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { I2CBus } from 'i2c-bus';
import { errnoOf, messageOf, SingleTactError } from '../errors';
import { encodeI2cRead, encodeI2cWrite } from '../protocol/i2c';
import { FRAME_LOCATION, SHARED_ADDRESS } from '../protocol/registers';
import { monotonic } from '../time';
import type { Reading, Transport } from './transport';

/** These mean that the adapter has gone. Any other error concerns one transfer. */
const FATAL = ['ENODEV', 'ENOENT', 'EBADF', 'EACCES', 'ESHUTDOWN', 'ENOTTY'];

const REMEDIES: Record<string, string> = {
  ENOENT: 'Enable I2C (on a Raspberry Pi: sudo raspi-config, Interface Options), or correct the bus number.',
  EACCES: 'Give the user that runs Node-RED access (sudo usermod -aG i2c <user>, then log in again).',
};

/** Boards wired straight to a Linux I2C adapter. Transfers block, which is harmless in the acquisition process. */
export class I2cTransport implements Transport {
  readonly depth = 1;
  readonly immediate = true;
  readonly slowWhenAbsent = false;
  readonly usbSensor = false;
  readonly ended: Promise<SingleTactError>;
  errors = 0;

  /** Boards whose last request was for the frame. A bare read, which takes 7 bytes instead of 12, is right for them. */
  private readonly aimedAtFrame = new Set<number>();
  private failure?: SingleTactError;
  private announceEnd: (reason: SingleTactError) => void = () => undefined;

  private constructor(private readonly bus: I2CBus, private readonly device: string) {
    this.ended = new Promise((resolve) => (this.announceEnd = resolve));
  }

  static async open(busNumber: number): Promise<I2cTransport> {
    const device = `/dev/i2c-${busNumber}`;
    const addon = await import('i2c-bus').catch((error: unknown) => {
      throw new SingleTactError('LINK_UNAVAILABLE', `The i2c-bus package is missing or not built (${messageOf(error).split('\n')[0]}). `
        + 'It needs Linux and a compiler: run "sudo apt install build-essential", then "npm install i2c-bus" in Node-RED\'s user directory.');
    });
    try {
      // The addon opens the device only at the first transfer.
      closeSync(openSync(device, 'r+'));
    } catch (error) {
      const remedy = REMEDIES[errnoOf(error)] ?? 'Check the I2C adapter.';
      throw new SingleTactError('LINK_UNAVAILABLE', `Cannot open ${device} (${errnoOf(error)}). ${remedy}`);
    }
    return new I2cTransport(addon.openSync(busNumber), device);
  }

  async read(address: number, location: number, count: number): Promise<Reading> {
    await nextTurn();
    const first = this.readOnce(address, location, count);
    if (!first.fault) return first;
    const second = this.readOnce(address, location, count);
    // An empty address is no fault of the wire.
    if (second.fault !== 'absent') this.errors++;
    return second;
  }

  async write(address: number, location: number, data: Uint8Array): Promise<void> {
    await nextTurn();
    try {
      this.send(address, encodeI2cWrite(location, data));
    } catch (error) {
      this.failIfFatal(error);
      this.errors++;
    }
  }

  private readOnce(address: number, location: number, count: number): Reading {
    const data = Buffer.allocUnsafe(count);
    try {
      if (this.failure) throw this.failure;
      if (location !== FRAME_LOCATION || !this.aimedAtFrame.has(address)) this.send(address, encodeI2cRead(location, count));
      const time = monotonic();
      if (this.bus.i2cReadSync(address, count, data) === count && !data.every((byte) => byte === 0xff)) {
        if (location === FRAME_LOCATION) this.aimedAtFrame.add(address);
        return { data, time };
      }
      this.aimedAtFrame.delete(address);
      // Settings that a board never used may really be all FF. The page and the frame never are.
      return location === 0 || location === FRAME_LOCATION ? { fault: 'garbled' } : { data, time };
    } catch (error) {
      this.failIfFatal(error);
      this.aimedAtFrame.delete(address);
      // EBUSY: a kernel driver owns the address.
      return { fault: errnoOf(error) === 'EBUSY' ? 'garbled' : 'absent' };
    }
  }

  private send(address: number, packet: Buffer): void {
    if (this.failure) throw this.failure;
    // Address 4 is every board's second name.
    if (address === SHARED_ADDRESS && packet[1] !== FRAME_LOCATION) this.aimedAtFrame.clear();
    if (packet[1] !== FRAME_LOCATION) this.aimedAtFrame.delete(SHARED_ADDRESS);
    this.aimedAtFrame.delete(address);
    if (this.bus.i2cWriteSync(address, packet.length, packet) !== packet.length) throw new Error('short write');
  }

  private failIfFatal(error: unknown): void {
    if (!this.failure && FATAL.includes(errnoOf(error))) {
      this.failure = new SingleTactError('LINK_LOST', `${this.device} went away (${errnoOf(error)}). Check the adapter; it is reopened automatically.`);
      try {
        this.bus.closeSync();
      } catch {
        // Its descriptors went with the adapter.
      }
      this.announceEnd(this.failure);
    }
    if (this.failure) throw this.failure;
  }
}
