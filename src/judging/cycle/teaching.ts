import { SingleTactError } from '../../errors';
import type { CurvePoint } from '../press/curve';
import { type Envelope, learnEnvelope } from '../checks/envelope/envelope';
import type { Terms } from '../press/press';
import { RECIPE_LIMIT } from './recipes';

/** One for each recipe, and one for the node's own limits. */
const ENVELOPE_LIMIT = RECIPE_LIMIT + 1;

/** What is being taught, for the recipe with this key. */
export interface Lesson {
  key: string;
  presses: number;
  margin: number;
}

/** One sensor's envelopes by recipe, and the teaching of a new one. */
export class Teaching {
  readonly envelopes = new Map<string, Envelope>();
  private current?: { lesson: Lesson; curves: CurvePoint[][] };

  constructor(private readonly onTaught: () => void) {}

  get lesson(): Lesson | undefined {
    return this.current?.lesson;
  }

  get progress(): { done: number; presses: number } | undefined {
    return this.current && { done: this.current.curves.length, presses: this.current.lesson.presses };
  }

  begin(lesson: Lesson): void {
    if (!this.envelopes.has(lesson.key) && this.envelopes.size >= ENVELOPE_LIMIT) {
      throw new SingleTactError(
        'BUSY',
        `This sensor already has ${ENVELOPE_LIMIT} envelopes. Choose a recipe that is no longer made, and send msg.teach = false.`,
      );
    }
    this.current = { lesson, curves: [] };
  }

  /** Presses of another recipe must not get into an envelope. The old one, if any, stays. */
  cancelUnless(key: string | undefined): void {
    if (this.lesson?.key !== key) this.current = undefined;
  }

  forget(key: string): void {
    this.current = undefined;
    this.envelopes.delete(key);
  }

  /** While a recipe is taught, its old envelope does not apply: it would turn away the presses that are to replace it. */
  termsFor(key: string): Pick<Terms, 'envelope' | 'learn'> {
    const { current } = this;
    if (current?.lesson.key !== key) return { envelope: this.envelopes.get(key) };
    return {
      learn: (curve) => {
        if (current !== this.current || current.curves.push(curve) < current.lesson.presses) return;
        this.envelopes.set(key, learnEnvelope(current.curves, current.lesson.margin));
        this.current = undefined;
        this.onTaught();
      },
    };
  }
}
