import { SingleTactError } from '../../errors';
import { type Envelope, learnEnvelope, type Review, reviewOf } from '../checks/envelope/envelope';
import type { Terms } from '../checks/verdict';
import type { CurvePoint } from '../press/curve';
import type { Judging } from '../result';
import { RECIPE_LIMIT } from './recipes';

/** One for each recipe, and one for the node's own limits. */
const ENVELOPE_LIMIT = RECIPE_LIMIT + 1;

/** What is being taught, for the recipe with this key. */
export interface Lesson {
  key: string;
  presses: number;
  margin: number;
  /** Who asked for it. */
  by?: string;
}

export interface TeachingListener {
  /** `before` is the envelope that the new one replaces. */
  taught(lesson: Lesson, review: Review, envelope: Envelope, before?: Envelope): void;
}

/** One sensor's envelopes by recipe, and the teaching of a new one. */
export class Teaching {
  readonly envelopes = new Map<string, Envelope>();
  private current?: { lesson: Lesson; curves: CurvePoint[][] };
  private reviewed?: { key: string; review: Review };

  constructor(private readonly listener: TeachingListener) {}

  get lesson(): Lesson | undefined {
    return this.current?.lesson;
  }

  /** The presses of the latest lesson, also once it is over, and the band that they give. */
  get review(): Review | undefined {
    return this.reviewed?.review;
  }

  get progress(): Judging['teaching'] {
    const { current, review } = this;
    if (!current) return undefined;
    const progress = { done: current.curves.length, presses: current.lesson.presses };
    return review?.varies && review.advised > progress.presses
      ? { ...progress, varies: true, advised: review.advised }
      : progress;
  }

  begin(lesson: Lesson): void {
    if (!this.envelopes.has(lesson.key) && this.envelopes.size >= ENVELOPE_LIMIT) {
      throw new SingleTactError(
        'BUSY',
        `This sensor already has ${ENVELOPE_LIMIT} envelopes. Choose a recipe that is no longer made, and send msg.teach = false.`,
      );
    }
    this.current = { lesson, curves: [] };
    this.reviewed = undefined;
  }

  /** The old envelope, if any, stays. */
  cancel(): void {
    if (this.current) this.current = this.reviewed = undefined;
  }

  /** Presses of another recipe must not get into an envelope. */
  cancelUnless(key: string | undefined): void {
    if (this.lesson?.key !== key) this.current = undefined;
    if (this.reviewed?.key !== key) this.reviewed = undefined;
  }

  /** Returns the envelope that it had. */
  forget(key: string): Envelope | undefined {
    const envelope = this.envelopes.get(key);
    this.current = this.reviewed = undefined;
    this.envelopes.delete(key);
    return envelope;
  }

  /** While a recipe is taught, its old envelope does not apply: it would turn away the presses that are to replace it. */
  termsFor(key: string): Pick<Terms, 'envelope' | 'learn'> {
    const { current } = this;
    if (current?.lesson.key !== key) return { envelope: this.envelopes.get(key) };
    return {
      learn: (curve) => {
        if (current !== this.current) return;
        const { lesson, curves } = current;
        curves.push(curve);
        const review = reviewOf(curves, lesson.margin);
        this.reviewed = { key, review };
        if (curves.length < lesson.presses) return;
        const [before, envelope] = [this.envelopes.get(key), learnEnvelope(curves, lesson.margin)];
        this.envelopes.set(key, envelope);
        this.current = undefined;
        this.listener.taught(lesson, review, envelope, before);
      },
    };
  }
}
