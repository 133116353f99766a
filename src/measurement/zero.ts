import type { SingleTactError } from '../errors';
import { AutoZero } from './auto-zero';
import { Taring, type ZeroReading } from './tare';
import { FalseZeros, type Trust } from './trust';
import { DRIFT_LIMIT, type ZeroOptions } from './zero-options';

/** A zero at the end of its travel is told of again only after it has come back this far. */
const REARM_SHARE = 0.9;

export interface TareRequest {
  allowLoaded?: boolean;
  by?: string;
  /** Hears of a refusal, which comes with a later reading. */
  onRefused?: (error: SingleTactError) => void;
}

/**
 * `lost`: the board took a new zero, which voided a tare. `drift at end`: the zero can follow no further.
 * `inherited`, `unmatched`: the tare of a sensor that is no longer there is this one's, or may be.
 */
export type ZeroEvent = 'changed' | 'lost' | 'inherited' | 'unmatched' | 'drifted' | 'drift at end';

/** In counts. */
export interface TareChange {
  from?: number;
  to?: number;
  by?: string;
}

type Sample = ZeroReading & Pick<Trust, 'missed' | 'zeroMoved'> & { raw?: number };

/** One sensor's software zero. It is in counts, so that it outlasts a change of unit or FSR. */
export class Zero {
  tare?: number;
  readonly auto: AutoZero;
  private inherited?: number | 'unmatched';
  private attempt?: { taring: Taring; request: TareRequest };
  private readonly screen = new FalseZeros<Sample>();
  /** The zero has leapt since the last reading. */
  private leapt = false;
  private toldOfEnd = false;
  private lastTime?: number;
  private pace?: number;

  /** `unloaded` is the counts that stand for no force without a tare. */
  constructor(
    private readonly options: ZeroOptions,
    private readonly unloaded: number,
    private readonly tell: (event: ZeroEvent) => void,
    private readonly tellTare: (change: TareChange) => void = () => undefined,
  ) {
    this.auto = new AutoZero(options.autoZero);
  }

  get isTaring(): boolean {
    return this.attempt !== undefined;
  }

  /** Its own tare, or else that of the sensor that it was before an edit. */
  get inForce(): number | undefined {
    return this.tare ?? (this.inherited === 'unmatched' ? undefined : this.inherited);
  }

  /** It may lack a tare that it had under another name, so no reading can be trusted until it is tared or cleared. */
  get isUnmatched(): boolean {
    return this.inherited === 'unmatched';
  }

  get hasReadings(): boolean {
    return this.lastTime !== undefined;
  }

  /** The old zero holds until the new one has been found. */
  beginTare(request: TareRequest): void {
    this.attempt = {
      taring: new Taring({ around: this.unloaded, most: request.allowLoaded ? Infinity : this.options.maxTare }),
      request,
    };
  }

  clear(by?: string): void {
    this.attempt = undefined;
    this.leapt ||= this.inForce !== undefined || this.auto.drift !== 0;
    this.set(undefined, by);
  }

  cancelTare(): void {
    this.attempt = undefined;
  }

  inherit(tare: number | 'unmatched' | undefined): void {
    if (tare === this.inherited) return;
    this.inherited = tare;
    this.leapt ||= this.hasReadings;
    this.tell(tare === undefined ? 'changed' : tare === 'unmatched' ? tare : 'inherited');
  }

  /** Its sensor goes on under another name, and has a zero of its own there. */
  handOver(): void {
    this.tare = this.attempt = undefined;
    this.auto.reset();
  }

  /** True if this reading is the first on a new zero of this node's making, or on one that is in doubt. */
  add(sample: Sample): boolean {
    if (sample.zeroMoved) this.boardZeroMoved();
    sample.pace = this.pace;
    this.pace = this.lastTime === undefined ? undefined : sample.time - this.lastTime;
    this.lastTime = sample.time;
    for (const reading of this.screen.add(sample)) {
      if (this.attempt) this.gather(this.attempt.taring, this.attempt.request, reading);
      else if (this.options.autoZero > 0) this.follow(reading);
    }
    const { leapt } = this;
    this.leapt = false;
    return leapt || this.isUnmatched;
  }

  private set(tare: number | undefined, by?: string): void {
    if ((tare ?? this.tare ?? this.inherited) !== undefined) this.tellTare({ from: this.inForce, to: tare, by });
    this.tare = tare;
    this.inherited = undefined;
    this.auto.reset();
    this.toldOfEnd = false;
  }

  /** A tare that is under way starts again. */
  private boardZeroMoved(): void {
    const [hadTare, hadDrift] = [this.inForce !== undefined, this.auto.drift !== 0];
    if (!this.isUnmatched) this.set(undefined);
    if (this.attempt) this.beginTare(this.attempt.request);
    if (hadTare || hadDrift) this.tell(hadTare ? 'lost' : 'changed');
  }

  private gather(taring: Taring, request: TareRequest, reading: ZeroReading): void {
    const outcome = taring.add(reading);
    if (outcome === undefined) return;
    this.attempt = undefined;
    if (typeof outcome !== 'number') return request.onRefused?.(outcome);
    this.set(outcome, request.by);
    this.leapt = true;
    this.tell('changed');
  }

  private follow({ counts, time }: ZeroReading): void {
    const { auto } = this;
    if (!auto.add(counts - (this.inForce ?? this.unloaded), time)) return;
    const isNews = auto.isAtEnd && !this.toldOfEnd;
    this.toldOfEnd = isNews || (this.toldOfEnd && Math.abs(auto.drift) > REARM_SHARE * DRIFT_LIMIT);
    this.tell(isNews ? 'drift at end' : 'drifted');
  }
}
