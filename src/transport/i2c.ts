import { closeSync, openSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { I2CBus } from 'i2c-bus';
import { errnoOf, messageOf, SingleTactError } from '../errors';
import { encodeI2cRead, encodeI2cWrite } from '../protocol/i2c';
import { FRAME_LENGTH, FRAME_LOCATION, SHARED_ADDRESS } from '../protocol/registers';
import { monotonic } from '../time';
import { BareReads } from './bare-reads';
import type { ReadFault, Reading, Transport } from './transport';

/** These mean that the adapter has gone. Any other error concerns one transfer. */
const FATAL = ['ENODEV', 'ENOENT', 'EBADF', 'EACCES', 'ESHUTDOWN', 'ENOTTY'];

/** What adapters give when a line is held low, most of them after blocking for a second. */
const STUCK = ['ETIMEDOUT', 'EBUSY'];
/** The bus is stuck once several transfers in a row have ended so, over this long. */
const STUCK_MS = 900;
/** How long an address that a kernel driver owns is left alone. */
const OWNED_MS = 1000;

const REMEDIES: Record<string, string> = {
  ENOENT: 'Enable I2C (on a Raspberry Pi: sudo raspi-config, Interface Options), or correct the bus number.',
  EACCES: 'Give the user that runs Node-RED access (sudo usermod -aG i2c <user>, then log in again).',
};

/** Boards wired straight to a Linux I2C adapter. Transfers block, which is harmless in the acquisition process. */
export class I2cTransport implements Transport {
  readonly depth = 1;
  readonly immediate = true;
  readonly pacedByReplies = false;
  readonly slowWhenAbsent = false;
  readonly ended: Promise<SingleTactError>;
  errors = 0;

  private readonly bare = new BareReads();
  private readonly ownedUntil = new Map<number, number>();
  /** When the first of the transfers began that have all timed out since. */
  private stuckSince?: number;
  private failure?: SingleTactError;
  private announceEnd: (reason: SingleTactError) => void = () => undefined;

  private constructor(
    private readonly bus: I2CBus,
    private readonly device: string,
  ) {
    this.ended = new Promise((resolve) => (this.announceEnd = resolve));
  }

  static async open(busNumber: number): Promise<I2cTransport> {
    const device = `/dev/i2c-${busNumber}`;
    const addon = await import('i2c-bus').catch((error: unknown) => {
      throw new SingleTactError(
        'LINK_UNAVAILABLE',
        `The i2c-bus package is missing or not built (${messageOf(error).split('\n')[0]}). ` +
          'It needs Linux and a compiler: run "sudo apt install build-essential", then "npm install i2c-bus" in Node-RED\'s user directory. ' +
          'From npm 12 on, which builds nothing unless it is allowed to, follow that with "npm approve-scripts i2c-bus && npm rebuild i2c-bus".',
      );
    });
    try {
      // The addon opens the device only at the first transfer.
      closeSync(openSync(device, 'r+'));
    } catch (error) {
      const remedy = REMEDIES[errnoOf(error)] ?? 'Check the I2C adapter.';
      throw new SingleTactError('LINK_UNAVAILABLE', `Cannot open ${device} (${errnoOf(error)}). ${remedy}`);
    }
    const transport = new I2cTransport(addon.openSync(busNumber), device);
    // A bus with a stuck line opens like any other.
    await transport.read(SHARED_ADDRESS, FRAME_LOCATION, FRAME_LENGTH).catch((error: unknown) => {
      throw new SingleTactError('LINK_UNAVAILABLE', messageOf(error));
    });
    transport.errors = 0;
    return transport;
  }

  now(): number {
    return monotonic();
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
    const startedAt = monotonic();
    try {
      this.send(address, encodeI2cWrite(location, data));
    } catch (error) {
      this.faultOf(error, address, startedAt);
      this.errors++;
    }
  }

  private readOnce(address: number, location: number, count: number, wasStale = false): Reading {
    const data = Buffer.allocUnsafe(count);
    const startedAt = monotonic();
    if (this.failure) throw this.failure;
    if (startedAt < (this.ownedUntil.get(address) ?? 0)) return { fault: 'garbled' };
    try {
      const isBare = location === FRAME_LOCATION && !wasStale && this.bare.serves(address);
      if (!isBare) this.send(address, encodeI2cRead(location, count));
      const time = monotonic();
      const received = this.bus.i2cReadSync(address, count, data);
      this.stuckSince = undefined;
      if (received === count && !data.every((byte) => byte === 0xff)) {
        if (isBare && this.bare.isStale(address, data, time)) return this.readOnce(address, location, count, true);
        if (location === FRAME_LOCATION) this.bare.gave(address, data, time, wasStale);
        return { data, time };
      }
      this.bare.loseAim(address);
      // Settings that a board never used may really be all FF. The page and the frame never are.
      return location === 0 || location === FRAME_LOCATION ? { fault: 'garbled' } : { data, time };
    } catch (error) {
      this.bare.loseAim(address);
      return { fault: this.faultOf(error, address, startedAt) };
    }
  }

  private send(address: number, packet: Buffer): void {
    if (this.failure) throw this.failure;
    this.bare.asked(address, packet[1] === FRAME_LOCATION);
    if (this.bus.i2cWriteSync(address, packet.length, packet) !== packet.length) throw new Error('short write');
  }

  /** What a failed transfer says about its address. It throws if the whole bus is lost. */
  private faultOf(error: unknown, address: number, startedAt: number): ReadFault {
    const errno = errnoOf(error);
    if (this.failure) throw this.failure;
    if (FATAL.includes(errno))
      throw this.fail(`${this.device} went away (${errno}). Check the adapter; it is reopened automatically.`);
    if ((error as NodeJS.ErrnoException).syscall === 'setAddrSync') {
      // A kernel driver owns the address. The addon would keep the descriptor, which is still aimed at 0, the general call.
      // Closing drops them all, and it opens new ones as it needs them.
      this.bus.closeSync();
      this.ownedUntil.set(address, monotonic() + OWNED_MS);
      return 'garbled';
    }
    if (!STUCK.includes(errno)) {
      this.stuckSince = undefined;
      return 'absent';
    }
    if (this.stuckSince !== undefined && monotonic() - this.stuckSince >= STUCK_MS) {
      throw this.fail(
        `A line of ${this.device} is stuck: SCL or SDA is held low (${errno}). ` +
          'Check both for a short and for their pull-ups, and switch the boards off and on. It is tried again automatically.',
      );
    }
    this.stuckSince ??= startedAt;
    return 'garbled';
  }

  private fail(message: string): SingleTactError {
    this.failure = new SingleTactError('LINK_LOST', message);
    try {
      this.bus.closeSync();
    } catch {
      // Its descriptors went with the adapter.
    }
    this.announceEnd(this.failure);
    return this.failure;
  }
}
