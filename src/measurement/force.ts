import { input, isRecord, property } from '../options/fields';
import { FULL_SCALE_COUNTS, MAX_RAW, ZERO_RAW } from '../protocol/registers';
import { type CalibrationPoint, countsAtZero, interpolate, parsePoints } from './calibration';
import { type Decimals, decimalsFor, parseDecimals, round } from './rounding';

export type { CalibrationPoint };

const INPUTS = ['counts', 'raw', 'volts'] as const;
const UNITS = ['N', 'gf', 'kgf', 'lbf', 'ozf', '%', 'kPa', 'psi'] as const;
export const FSR_RULE = { above: 0, max: 1e9 };
export const DIAMETER_RULE = { min: 0.001 };

export type Input = (typeof INPUTS)[number];
export type Unit = (typeof UNITS)[number];

export interface ForceOptions {
  /** The sensor's full scale range in newtons. It may be left out when `points` is given, except for the unit `%`. */
  fsr?: number | string;
  input?: Input;
  unit?: Unit;
  /** Of the sensing area, in mm. Needed for `kPa` and `psi`. */
  diameter?: number | string;
  /** A number, or `auto` for the fewest that tell one count from the next. */
  decimals?: number | string;
  points?: CalibrationPoint[];
}

const KGF = 9.80665;
const LBF = 0.45359237 * KGF;
const NEWTONS_PER = { N: 1, gf: KGF / 1000, kgf: KGF, lbf: LBF, ozf: LBF / 16 };
const PASCALS_PER = { kPa: 1000, psi: LBF / 0.0254 ** 2 };

/** What a board can put out. */
const INPUT_RANGES = {
  counts: { min: -ZERO_RAW, max: MAX_RAW - ZERO_RAW },
  raw: { min: 0, max: MAX_RAW },
  volts: { min: 0, max: 2 },
};

export function toCounts(field: string, value: unknown, kind: Input): number {
  const number = input.number(`${field} (${kind})`, value, INPUT_RANGES[kind]);
  if (kind === 'volts') return (number - 0.5) * FULL_SCALE_COUNTS;
  return kind === 'raw' ? number - ZERO_RAW : number;
}

/** Checked conversion options. */
export class Scale {
  readonly input: Input;
  readonly unit: Unit;
  private readonly fsr?: number;
  private readonly points?: CalibrationPoint[];
  private readonly decimals?: Decimals;
  /** In square metres. */
  private readonly area: number = NaN;

  constructor(options: { [Key in keyof ForceOptions]: unknown }) {
    this.input = property.choice('input', options.input, INPUTS, 'counts');
    this.unit = property.choice('unit', options.unit, UNITS, 'N');
    this.fsr = property.optionalNumber('fsr', options.fsr, FSR_RULE);
    this.points = parsePoints(options.points);
    this.decimals = parseDecimals(options.decimals);
    if (this.unit in PASCALS_PER)
      this.area = Math.PI * (property.number('diameter', options.diameter, DIAMETER_RULE) / 2000) ** 2;
  }

  /** The FSR to convert with: the one given here, or else the configured one. There is no default. */
  resolveFsr(override?: unknown): number {
    const fsr = input.optionalNumber('msg.fsr', override, FSR_RULE) ?? this.fsr;
    if (fsr !== undefined) return fsr;
    if (this.points && this.unit !== '%') return NaN;
    throw property.error(
      "fsr is not set, and a board does not store it. Enter the sensor's full scale range in newtons: it is on the packaging.",
    );
  }

  /** With a tare, the force at `zero` counts is taken off, which also holds on a curved calibration. */
  force(counts: number, fsr: number, zero?: number): number {
    const newtons = this.newtons(counts, fsr) - (zero === undefined ? 0 : this.newtons(zero, fsr));
    return this.inUnit(newtons, fsr);
  }

  /** To how many decimals forces are rounded, if at all. */
  decimalsAt(fsr: number): number | undefined {
    if (this.decimals !== 'auto') return this.decimals;
    return decimalsFor(Math.abs(this.force(FULL_SCALE_COUNTS, fsr, 0)) / FULL_SCALE_COUNTS);
  }

  /** The counts that stand for no force: those nearest 0, where a table has several. */
  get unloaded(): number {
    return this.points ? countsAtZero(this.points) : 0;
  }

  /** Whether a calibration vouches for these counts, which may lie past full scale. */
  reaches(counts: number): boolean {
    return this.points !== undefined && counts <= this.points[this.points.length - 1].counts;
  }

  /** The newtons at 512 counts, or the FSR where there is one. */
  fullScale(fsr: number): number {
    return Number.isNaN(fsr) ? this.newtons(FULL_SCALE_COUNTS, fsr) : fsr;
  }

  private newtons(counts: number, fsr: number): number {
    return this.points ? interpolate(this.points, counts) : (counts * fsr) / FULL_SCALE_COUNTS;
  }

  private inUnit(newtons: number, fsr: number): number {
    const { unit } = this;
    if (unit === '%') return (100 * newtons) / fsr;
    return unit === 'kPa' || unit === 'psi' ? newtons / this.area / PASCALS_PER[unit] : newtons / NEWTONS_PER[unit];
  }
}

/** A reading as a force or pressure. Nothing is clamped. */
export function toForce(value: number, options: ForceOptions): number {
  if (!isRecord(options)) throw property.refuse('The options', options, 'an object with at least fsr');
  const scale = new Scale(options);
  const fsr = scale.resolveFsr();
  return round(scale.force(toCounts('The value', value, scale.input), fsr), scale.decimalsAt(fsr));
}
