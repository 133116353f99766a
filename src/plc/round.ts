import type { Judge, Outcome, Result } from './station';
import type { Reason } from './words';

/** The first that any result has stands for all. */
const WORST_FIRST = ['nok', 'unknown', 'ok'];
/** How long the results may take once the cycle has stopped. A sensor that has died takes 2 s to be given up. */
const ANSWER_MS = 5000;
/** By force nobody promises a result, so a sensor that is not being pressed is given up sooner. */
const STRAGGLER_MS = 1000;
/** By force, a last hit just before the stop takes this long to show in a health message. */
const LAG_MS = 500;
const RESULT_LIMIT = 4000;

const isSame = (a: Judge, b: Judge): boolean => a.monitor === b.monitor && a.sensor === b.sensor;

/**
 * Gathers the results of one part.
 *
 * - `starting`: the PLC has raised `cycle`, and the monitors have yet to say that theirs is open.
 * - `running`: the machine may press.
 * - `stopped`: the PLC has dropped `cycle`.
 * - `watching`: the PLC gives no cycles, and a press was seen.
 */
export class Round {
  /** The id of the cycle that was started for it, and how many results the monitors promised. */
  cycle?: { id: number; verdicts: number };
  private results: Result[] = [];
  private doubted?: Reason;
  private stoppedAt = -Infinity;
  /** The last moment at which something happened that a result may follow. */
  private stirredAt: number;

  /** `judges` are those at its start. Results of what began before `since`, in epoch ms, are an earlier part's. */
  constructor(
    public phase: 'starting' | 'running' | 'stopped' | 'watching',
    readonly judges: Judge[],
    now: number,
    private readonly since = -Infinity,
  ) {
    this.stirredAt = now;
  }

  get isOpen(): boolean {
    return this.phase === 'starting' || this.phase === 'running';
  }

  /** The part can no longer be `ok`. */
  doubt(reason: Reason): void {
    this.doubted ??= reason;
  }

  stop(now: number): void {
    this.phase = 'stopped';
    this.stoppedAt = this.stirredAt = now;
  }

  add(result: Result, now: number): void {
    if (result.of < this.since || this.results.some(({ print }) => print === result.print)) return;
    if (this.results.length >= RESULT_LIMIT) return this.doubt('other');
    this.results.push(result);
    this.stirredAt = Math.max(this.stirredAt, now);
    const isUnderItsRecipe = this.judges.some(
      ({ sensor, recipe }) => sensor === result.sensor && recipe === result.recipe,
    );
    if (!isUnderItsRecipe && this.phase !== 'watching') this.doubt('no recipe');
  }

  /** The verdict, once all have spoken or their time is up. `current` are the judges as they are now. */
  look(current: Judge[], now: number): Outcome | undefined {
    if (this.isOpen) return undefined;
    const byForce = current.filter(({ bySignal }) => !bySignal);
    if (byForce.length > 0 && now - this.stoppedAt < LAG_MS) return undefined;
    if (current.some(({ pressing, bySignal }) => pressing && (!bySignal || this.phase === 'watching')))
      this.stirredAt = now;

    const silent = this.silent(current);
    if (silent.length === 0 && this.results.length >= Math.max(1, this.cycle?.verdicts ?? 0)) return this.outcome();
    const isPromised = silent.length === 0 || silent.some(({ bySignal }) => bySignal);
    if (now - this.stirredAt < (isPromised ? ANSWER_MS : STRAGGLER_MS)) return undefined;
    this.doubt(isPromised ? 'no answer' : 'no press');
    return this.outcome();
  }

  /** The worst so far. A doubt stands in for `ok`. */
  outcome(): Outcome {
    const rank = ({ verdict }: Outcome): number => WORST_FIRST.indexOf(verdict);
    const [worst] = [...this.results].sort((a, b) => rank(a) - rank(b) || b.peak - a.peak);
    if (worst && (worst.verdict !== 'ok' || !this.doubted)) return worst;
    return { verdict: 'unknown', reason: this.doubted ?? 'no answer', peak: worst?.peak ?? 0 };
  }

  /** A result does not name its monitor, so each one speaks for one judge of its sensor. */
  private silent(current: Judge[]): Judge[] {
    const unclaimed = [...this.results];
    const newcomers = current.filter((judge) => !this.judges.some((known) => isSame(known, judge)));
    return [...this.judges, ...newcomers].filter((judge) => {
      const ownsCycle = judge.bySignal && this.phase !== 'watching';
      const latest = ownsCycle ? this.cycle?.id : current.find((other) => isSame(other, judge))?.latest;
      const i = unclaimed.findIndex(
        ({ sensor, of, pressed }) => sensor === judge.sensor && (of === latest || !pressed),
      );
      if (i >= 0) unclaimed.splice(i, 1);
      return i < 0;
    });
  }
}
