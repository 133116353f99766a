import { type Field, NO_ANSWER } from './fields';

/** So many lines in a row must have one form before the next is believed. */
export const PROOF_LINES = 5;
/** A pause this long, and three times the one before, may be a reset. A banner then follows. */
const RESET_MS = 900;

interface Run {
  form: string;
  lines: number;
  value: number;
  /** The signs of its steps. A clock or a countdown has only one, and it is not 0. */
  signs: Set<number>;
}

/** Tells one sensor's outputs from the numbers of a banner, of a damaged line or of noise, which do not keep a form. */
export class Column {
  private proven?: string;
  private run?: Run;
  private heardAt = -Infinity;
  private pause = Infinity;

  /** Whether the field is an output of this sensor, or says that it does not answer. */
  believes({ form, value }: Field, time: number): boolean {
    const pause = time - this.heardAt;
    if (pause > RESET_MS && pause > 3 * this.pause) this.proven = this.run = undefined;
    this.heardAt = time;
    this.pause = pause;

    if (value === undefined || form === this.proven) {
      this.run = undefined;
      return value !== undefined;
    }
    if (this.run?.form !== form) {
      this.run = { form, lines: 1, value, signs: new Set() };
      return false;
    }
    const { run } = this;
    run.signs.add(value === NO_ANSWER ? 0 : Math.sign(value - run.value));
    run.value = value;
    if (++run.lines <= PROOF_LINES || (run.signs.size === 1 && !run.signs.has(0))) return false;
    this.proven = form;
    return true;
  }

  /** Noise breaks a run. */
  doubt(): void {
    this.run = undefined;
  }
}
