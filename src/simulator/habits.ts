/** What the board's firmware of 2016 does and its manual does not say. Today's boards may differ, so each is a switch. */
export interface Habits {
  /** The accumulator setting decides the frame rate: 265 a second as it leaves the factory. */
  rateByAccumulator?: boolean;
  /** Transfers take its time, so that it makes 243 frames a second when polled without pause. */
  slowsWhenPolled?: boolean;
  /** Each output is the mean of the last one and the new reading, rounded down. */
  averaging?: boolean;
  /** Only a calibrated board is clamped. Any other climbs to 1310, and then wraps to near 0. */
  wraps?: boolean;
  /** The high byte of the index can be one frame old. */
  tornIndex?: boolean;
  /** The zero is taken at frame 0, again at frame 102, and again after the first read. */
  zeroing?: boolean;
  /** The first outputs are 0, 192, 224, 240. */
  ramp?: boolean;
  /** A write resets the chip. It is away for 23 to 50 ms, and its index starts again. */
  resetsAtWrite?: boolean;
  /** It holds SCL low while a write keeps it away. */
  holdsClockAtWrite?: boolean;
  /** A write that is cut short leaves it holding SCL low until it is switched off. */
  hangsOnCutWrite?: boolean;
  /** A write of no bytes makes it repeat its last request. */
  repeatsOnProbe?: boolean;
  /** It stretches the clock on every address byte, whoever is meant. */
  stretchesClock?: boolean;
}

export const REAL_HABITS: Required<Habits> = {
  rateByAccumulator: true,
  slowsWhenPolled: true,
  averaging: true,
  wraps: true,
  tornIndex: true,
  zeroing: true,
  ramp: true,
  resetsAtWrite: true,
  holdsClockAtWrite: true,
  hangsOnCutWrite: true,
  repeatsOnProbe: true,
  stretchesClock: true,
};

/** Frames per second by accumulator. Those for 1 to 3 are interpolated from the conversions that each one sums. */
const RATES = [3900, 1675, 950, 510, 265, 140];
export const FACTORY_RATE = RATES[4];

export function rateAt(accumulator: number): number {
  return RATES[Math.min(accumulator, RATES.length - 1)];
}

/** A number from 0 up to 1 that is always the same for the same two. */
export function chance(turn: number, seed: number): number {
  let mixed = Math.imul(turn + Math.imul(seed, 0x632be5ab), 0x9e3779b1);
  mixed = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
}

/** In ms: 32 µs on average and 200 at most, which is the worst that the firmware was seen to do. */
const STRETCH = { least: 0.028, most: 0.2, busyShare: 0.05 };

/** How long a board holds one address byte up, for a `luck` from 0 to 1. */
export function stretchFor(luck: number): number {
  return STRETCH.least + (STRETCH.most - STRETCH.least) * Math.max(0, 1 - luck / STRETCH.busyShare);
}

/** The index of a frame whose high byte is that of the frame before. */
export function torn(index: number): number {
  return ((index - 1) & 0xff00) | (index & 0xff);
}
