import type { Command } from '../judging/cycle/command';
import { PlcLink } from './link';
import { RecipeRequest } from './recipe-request';
import { Round } from './round';
import type { Signals } from './signals';
import type { Outcome, Result, Station } from './station';
import { type Reason, REASON_NUMBERS, type Status, WORD_WRAP } from './words';

/** A health node speaks once a second. */
const HEALTH_MS = 2000;
const PAST_LIMIT = 4000;
const UNHEARD: Station = { ready: false, locked: false, setup: false, judges: [], recipes: '' };

/** The world around the handshake. An answer comes in a later turn. */
export interface Surroundings {
  /** In ms, on a clock that nobody sets. */
  now(): number;
  /** In ms, on the results' clock. */
  epoch(): number;
  ask(command: Command, answered: (accepted: boolean) => void): void;
  /** Answers with the cycle's id and the number of results promised, unless it was refused. */
  startCycle(answered: (cycle?: { id: number; verdicts: number }) => void): void;
}

/** Between a PLC's levels and the station's commands and results. It has no timers: call `tick` every few hundredths of a second. */
export class Handshake {
  private readonly link: PlcLink;
  private readonly recipe = new RecipeRequest();
  private station = UNHEARD;
  private healthAt = -Infinity;
  private round?: Round;
  /** Cycles and presses that are dealt with, so that no late result can be taken for another part's. */
  private readonly past = new Set<number | undefined>();
  /** Once the PLC has given a cycle, a press outside of one is no part. */
  private givesCycles = false;
  /** The part that the monitors hold for the next press. */
  private announced?: string;
  private taresUnderWay = 0;
  /** Undefined until a PLC has said where it left off. */
  private count?: number;
  private shown?: Outcome;
  private overrun = false;

  constructor(
    timeout: number,
    private readonly world: Surroundings,
  ) {
    this.link = new PlcLink(timeout);
  }

  get hasPlc(): boolean {
    return this.link.levels !== undefined;
  }

  get status(): Omit<Status, 'heartbeat'> {
    const { station, shown, round } = this;
    return {
      ready: this.hasPlc && this.isSound && !this.lacksRecipe && this.taresUnderWay === 0,
      busy: round !== undefined && round.phase !== 'starting',
      ok: shown?.verdict === 'ok',
      nok: shown?.verdict === 'nok',
      unknown: shown?.verdict === 'unknown',
      locked: station.locked,
      overrun: this.overrun,
      setup: station.setup,
      recipe: this.recipeInForce,
      count: this.count ?? 0,
      reason: shown ? REASON_NUMBERS[shown.reason] : 0,
      peak: shown?.peak ?? 0,
    };
  }

  private get isSound(): boolean {
    return this.station.ready && this.world.now() - this.healthAt <= HEALTH_MS;
  }

  private get wanted(): number {
    return this.link.levels?.recipe ?? 0;
  }

  private get recipeInForce(): number {
    return this.recipe.inForce(this.station, this.wanted);
  }

  private get lacksRecipe(): boolean {
    return this.wanted !== 0 && this.wanted !== this.recipeInForce;
  }

  signals(signals: Signals): void {
    this.checkLink();
    const before = this.link.levels;
    this.link.hear(signals, this.world.now());
    const { levels } = this.link;
    if (levels) {
      this.count ??= levels.taken;
      if (levels.taken === this.count) [this.shown, this.overrun] = [undefined, false];
      if (before) this.actOnEdges(before, levels);
    }
    this.tick();
  }

  /** The PLC has gone, or its words cannot be read. */
  losePlc(): void {
    this.link.drop();
    if (!this.round?.isOpen) return;
    if (this.round.judges.some(({ bySignal }) => bySignal)) this.ask({ cycle: 'abort' });
    this.finish(this.round, 'cycle aborted');
  }

  health(station: Station): void {
    const isFirst = this.station === UNHEARD;
    this.station = station;
    this.healthAt = this.world.now();
    if (isFirst) this.forgetSoFar();
    if (station.judges.some(({ latest }) => latest !== undefined && !this.past.has(latest))) this.watch();
    this.tick();
  }

  result(result: Result): void {
    if (result.pressed && this.past.has(result.of)) return;
    this.watch();
    this.round?.add(result, this.world.now());
    this.tick();
  }

  tick(): void {
    this.checkLink();
    const { round, station, world } = this;
    if (round && !this.isSound) round.doubt('not ready');
    if (round?.look(station.judges, world.now())) this.finish(round);
    if (!this.round) this.requestRecipe();
  }

  private checkLink(): void {
    if (this.link.hasTimedOut(this.world.now())) this.losePlc();
  }

  private actOnEdges(before: Signals, levels: Signals): void {
    if (levels.acknowledge && !before.acknowledge) this.ask({ acknowledge: true });
    if (levels.tare && !before.tare) {
      this.taresUnderWay++;
      this.ask({ tare: true }, () => this.taresUnderWay--);
    }
    const { round } = this;
    if (levels.cycle && !before.cycle) return this.start(levels.part);
    if (round?.isOpen && !levels.cycle) return this.stop(round);
    if (round?.isOpen && (levels.part !== before.part || (levels.recipe !== before.recipe && this.lacksRecipe)))
      round.doubt('signals changed');
    // Without cycles, only a new text says that there is a new part.
    const byForce = !this.station.judges.some(({ bySignal }) => bySignal);
    if (byForce && !this.givesCycles && levels.part !== before.part) this.announce(levels.part);
  }

  private start(part: string): void {
    if (this.round) this.finish(this.round, 'no answer');
    this.givesCycles = true;
    this.forgetSoFar();
    const { ready } = this.status;
    const round = this.open(new Round('starting', this.station.judges, this.world.now(), this.world.epoch()));
    if (!ready) round.doubt(this.lacksRecipe ? 'no recipe' : 'not ready');
    if (part !== this.announced) this.announce(part, (accepted) => accepted || round.doubt('no part'));
    if (!round.judges.some(({ bySignal }) => bySignal)) {
      round.phase = 'running';
      return;
    }
    this.world.startCycle((cycle) => {
      round.cycle = cycle;
      if (this.round !== round) this.forget(cycle?.id);
      else if (!cycle) this.finish(round, 'not ready');
      else if (round.phase === 'starting') round.phase = 'running';
      this.tick();
    });
  }

  private stop(round: Round): void {
    round.stop(this.world.now());
    if (round.judges.some(({ bySignal }) => bySignal))
      this.ask({ cycle: 'stop' }, (accepted) => accepted || round.doubt('cycle aborted'));
  }

  private watch(): void {
    if (!this.round && !this.givesCycles && this.count !== undefined && this.station !== UNHEARD)
      this.open(new Round('watching', this.station.judges, this.world.now()));
    if (!this.round) this.forgetSoFar();
  }

  private open(round: Round): Round {
    this.overrun ||= this.shown !== undefined;
    this.shown = undefined;
    return (this.round = round);
  }

  private finish(round: Round, doubt?: Reason): void {
    if (doubt) round.doubt(doubt);
    this.shown = round.outcome();
    this.count = ((this.count ?? 0) + 1) % WORD_WRAP;
    this.round = this.announced = undefined;
    this.forget(round.cycle?.id);
    this.forgetSoFar();
  }

  private announce(part: string, answered?: (accepted: boolean) => unknown): void {
    this.announced = part;
    if (part !== '') this.ask({ part }, answered);
  }

  private requestRecipe(): void {
    const { recipe, wanted, world } = this;
    if (recipe.begin(this.station, wanted, world.now()))
      this.ask({ recipe: { number: wanted } }, (accepted) => recipe.end(accepted, this.station, world.now()));
  }

  private ask(command: Command, answered?: (accepted: boolean) => unknown): void {
    this.world.ask(command, (accepted) => {
      answered?.(accepted);
      this.tick();
    });
  }

  private forgetSoFar(): void {
    for (const { latest } of this.station.judges) this.forget(latest);
  }

  /** What is added again counts as new, so that a judge's latest never ages out. */
  private forget(id: number | undefined): void {
    this.past.delete(id);
    if (this.past.add(id).size > PAST_LIMIT) this.past.delete(this.past.values().next().value);
  }
}
