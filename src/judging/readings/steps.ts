import type { CycleOptions } from '../cycle/cycle-options';
import type { Doubt } from '../result';
import type { Reading } from './readings';

/** A time that falls by more than this means that the host's clock was set. */
const CLOCK_STEP_MS = 5;
/** A gap this long could hold a whole press. */
const BLIND_MS = 100;
/** A board that takes this long from one frame to the very next has stood still, and its index with it. */
const FROZEN_MS = 500;

/** The way from one reading to the next. */
export interface Step {
  reading: Reading;
  last?: Reading;
  elapsed: number;
  timedOut: boolean;
  isFrozen: boolean;
  /** A press may have come and gone unseen. */
  isBlind: boolean;
}

export class Steps {
  last?: Reading;

  to(reading: Reading, { timeout, maxMissed }: CycleOptions): Step {
    const { last } = this;
    const { time, clockStep = 0, missed, restart, stamped, index } = reading;
    const elapsed = last ? Math.max(0, time - last.time - clockStep) : 0;
    const timedOut = elapsed > timeout;
    const isFrozen = elapsed >= FROZEN_MS && stamped && index !== undefined && missed === 0;
    const isBlind = timedOut || isFrozen || (elapsed >= BLIND_MS && (missed > maxMissed || restart === true));
    return { reading, last, elapsed, timedOut, isFrozen, isBlind };
  }
}

/** Why a press that holds this step cannot be trusted. */
export function doubtOf({ reading, last, isFrozen }: Step, { maxMissed }: CycleOptions): Doubt | undefined {
  if (reading.zeroMoved) return 'zero moved';
  if (reading.missed > maxMissed || isFrozen) return 'frames missed';
  return reading.clockStep || (last && reading.time < last.time - CLOCK_STEP_MS) ? 'clock was set' : undefined;
}
