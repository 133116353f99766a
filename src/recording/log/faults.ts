import type { SingleTactError } from '../../errors';
import { monotonic } from '../../time';

/** A full disk takes a few more bytes now and then. A fault that is back this soon never went away. */
const RELAPSE_MS = 3000;

/** What is wrong with a log now, by cause. However many causes share a code, an outage is told once. */
export class Faults {
  private readonly byCause = new Map<unknown, SingleTactError>();
  private readonly clearedAt = new Map<string, number>();

  constructor(
    private readonly tell: (error: SingleTactError) => void,
    private readonly changed: () => void,
  ) {}

  get errors(): SingleTactError[] {
    return [...new Map([...this.byCause.values()].map((error) => [error.code, error])).values()];
  }

  has(cause: unknown): boolean {
    return this.byCause.has(cause);
  }

  set(cause: unknown, error: SingleTactError): void {
    const lasts = this.errors.some(({ code }) => code === error.code);
    const relapsed = monotonic() - (this.clearedAt.get(error.code) ?? -Infinity) < RELAPSE_MS;
    const isNew = !this.byCause.has(cause);
    this.byCause.set(cause, error);
    if (!lasts && !relapsed) this.tell(error);
    if (isNew) this.changed();
  }

  clear(cause: unknown): void {
    const error = this.byCause.get(cause);
    if (!error) return;
    this.byCause.delete(cause);
    this.clearedAt.set(error.code, monotonic());
    this.changed();
  }
}
