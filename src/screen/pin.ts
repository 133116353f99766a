import { createHash, timingSafeEqual } from 'node:crypto';
import { monotonic } from '../time';
import type { Refusal } from './messages';

const FREE_TRIES = 3;
const FIRST_WAIT_MS = 5000;
const LAST_WAIT_MS = 300_000;

const digestOf = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Checks PINs. It counts the wrong ones of all browsers together, since a browser can claim to be a new one. */
export class PinGuard {
  private wrong = 0;
  private closedUntil = -Infinity;

  /** Why the try is refused, if it is. During a wait, the right PIN gets the same answer as a wrong one. */
  check(pin: string, given: unknown): Refusal | undefined {
    const left = this.closedUntil - monotonic();
    if (left > 0) return { code: 'wait', seconds: Math.ceil(left / 1000) };
    if (typeof given === 'string' && timingSafeEqual(digestOf(given.trim()), digestOf(pin))) {
      this.wrong = 0;
      return undefined;
    }
    if (++this.wrong >= FREE_TRIES)
      this.closedUntil = monotonic() + Math.min(LAST_WAIT_MS, FIRST_WAIT_MS * 2 ** (this.wrong - FREE_TRIES));
    return { code: 'wrong pin' };
  }
}
