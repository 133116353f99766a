/**
 * The rules of calibrating with weights. A table is in the board's own counts, whatever tare a node has, so its
 * points belong together only while the unloaded sensor reads the same.
 */
import { input, isRecord, property, toNumber } from '../options/fields';
import { FULL_SCALE_COUNTS, NOISE_COUNTS } from '../protocol/registers';
import { type CalibrationPoint, parsePoints } from './calibration';
import type { SensorFrame } from './capture';
import { FSR_RULE, Scale } from './force';
import { trustOf } from './trust';

/** In counts: 1% of full scale, the sensor's repeatability. Two weights that read closer cannot be told apart. */
const CLOSEST_POINTS = 5;
/** In counts. Real boards mostly rest within this of the zero that they took at power-on. */
const USUAL_REST = 30;
/** A point this many times off the nominal line is more likely a slip than the sensor. */
const SUSPECT_FACTOR = 2;
/** The sensor's linearity, as a share of full scale. */
const CHECK_TOLERANCE = 0.02;

/** A convert node's properties, as they stand in its form. */
export interface Table {
  points: unknown;
  fsr: unknown;
}

export interface Outcome {
  level: 'good' | 'warning';
  text: string;
}

function short(value: number): number {
  return Number(value.toPrecision(4)) + 0;
}

function signed(value: number): string {
  return `${value > 0 ? '+' : ''}${value}`;
}

/** The rows that hold two numbers, also of a table that is not valid as a whole. */
export function usablePoints(points: unknown): CalibrationPoint[] {
  return (Array.isArray(points) ? points : [])
    .filter(isRecord)
    .map(({ counts, newtons }) => ({ counts: toNumber(counts), newtons: toNumber(newtons) }))
    .filter(({ counts, newtons }) => Number.isFinite(counts) && Number.isFinite(newtons))
    .sort((a, b) => a.counts - b.counts);
}

/** Without a point at 0 N, what the unloaded sensor reads is a guess from the two lightest weights. */
export function zeroWarning(points: unknown): string | undefined {
  const usable = usablePoints(points);
  if (usable.length < 2 || usable.some(({ newtons }) => newtons === 0)) return undefined;
  return 'The table has no point for 0 N, so small forces and the unloaded sensor can read wrong. Add the unloaded point.';
}

/** One sensor's calibration, from its unloaded point on. A step that is refused throws, and changes nothing. */
export class CalibrationGuide {
  /** What the unloaded sensor reads, as long as that can be relied on. */
  zero?: number;
  /** Why the zero that was captured no longer holds. */
  doubt?: string;

  /** Every frame between the captures goes through here. */
  watch(frame: SensorFrame): void {
    const { zeroMoved, range } = trustOf(frame);
    if (zeroMoved) this.doubtZero('The board restarted or was written to');
    else if (range === 'saturated') this.doubtZero('The sensor was overloaded');
  }

  doubtZero(cause: string): void {
    if (this.zero === undefined) return;
    this.zero = undefined;
    this.doubt = `${cause}, so its zero may have moved. Take all load off, and capture the zero again.`;
  }

  /** The zero that a weight is measured from. */
  requireZero(): number {
    if (this.zero === undefined)
      throw input.error(this.doubt ?? 'Start with the unloaded point: take all load off, and capture the zero.');
    return this.zero;
  }

  setZero(counts: number, { points }: Table): Outcome {
    this.zero = counts;
    this.doubt = undefined;
    const moved = this.movedFrom(points);
    if (moved) return { level: 'warning', text: moved };
    const reads = `Unloaded, the sensor reads ${counts} counts`;
    if (Math.abs(counts) > USUAL_REST) {
      const text =
        `${reads}, far from the board's own zero. The board takes a new zero at power-on, which would shift the table. ` +
        'Take any weight off, switch the board off and on with the fixture in place, and capture the zero again.';
      return { level: 'warning', text };
    }
    const inTable = usablePoints(points).some(({ newtons }) => newtons === 0);
    return {
      level: 'good',
      text: inTable
        ? `${reads}, which agrees with the table.`
        : `${reads}. That goes into the table with the first weight.`,
    };
  }

  /** The table with this weight, in place of any earlier point for it, and with the unloaded point if it had none. */
  addPoint(point: CalibrationPoint, table: Table): Outcome & { points: CalibrationPoint[] } {
    const zero = this.requireLoaded(point.counts);
    const moved = this.movedFrom(table.points);
    if (moved) throw input.error(moved);

    const rows: unknown[] = Array.isArray(table.points) ? table.points : [];
    const kept = rows.filter((row) => !isRecord(row) || toNumber(row.newtons) !== point.newtons);
    const replaced = kept.length < rows.length;
    if (!usablePoints(kept).some(({ newtons }) => newtons === 0)) kept.push({ counts: zero, newtons: 0 });
    const clash = usablePoints(kept).find(
      ({ counts, newtons }) => (point.counts - counts) * Math.sign(point.newtons - newtons) < CLOSEST_POINTS,
    );
    if (clash) {
      throw input.error(
        `${point.newtons} N reads ${point.counts} counts, but the table has ${clash.counts} counts for ${clash.newtons} N. ` +
          `A heavier weight must read at least ${CLOSEST_POINTS} counts more. Check the weight and its unit, or remove that row.`,
      );
    }
    const points = parsePoints([...kept, point]) as CalibrationPoint[];

    const done = `${replaced ? 'Replaced' : 'Added'}: ${point.counts} counts are ${point.newtons} N.`;
    const nominal = ((point.counts - zero) * toNumber(table.fsr)) / FULL_SCALE_COUNTS;
    if (nominal > 0 && Math.max(nominal / point.newtons, point.newtons / nominal) > SUSPECT_FACTOR) {
      return {
        points,
        level: 'warning',
        text: `${done} The nominal line gives ${short(nominal)} N there. Check the weight's unit, the full scale and the board's scaling.`,
      };
    }
    return { points, level: 'good', text: done };
  }

  /** What the node would make of a known weight, once tared on the unloaded sensor. */
  check({ counts, newtons }: CalibrationPoint, table: Table): Outcome {
    const zero = this.requireLoaded(counts);
    if (typeof table.points === 'string')
      throw input.error(
        `The table comes from ${table.points}, which the editor cannot read. Check the weight in the running flow.`,
      );
    const points = parsePoints(table.points);
    const scale = new Scale({ points });
    const fsr = points ? toNumber(table.fsr) : property.number('Without a table, the full scale', table.fsr, FSR_RULE);
    const fullScale = fsr > 0 ? fsr : scale.force(FULL_SCALE_COUNTS, fsr, 0);
    const tared = scale.force(counts, fsr, zero);
    const untared = scale.force(counts, fsr);
    const fits = (force: number): boolean => Math.abs(force - newtons) <= CHECK_TOLERANCE * fullScale;

    const share = (whole: number): string => `${signed(Number(((100 * (tared - newtons)) / whole).toFixed(1)) + 0)}%`;
    const sentences = [
      `${points ? 'The table' : 'The nominal line'} gives ${short(tared)} N for ${short(newtons)} N: ${share(newtons)} of the weight, ${share(fullScale)} of full scale.`,
    ];
    if (!fits(tared))
      sentences.push(
        `That is more than the sensor's own ${100 * CHECK_TOLERANCE}%. Check the weight and how it sits, or calibrate again.`,
      );
    else if (!fits(untared)) sentences.push(`That needs a tare: without one it gives ${short(untared)} N.`);
    if (points && counts > points[points.length - 1].counts + CLOSEST_POINTS)
      sentences.push("This weight is beyond the table's last point.");
    return { level: fits(tared) && fits(untared) ? 'good' : 'warning', text: sentences.join(' ') };
  }

  private requireLoaded(counts: number): number {
    const zero = this.requireZero();
    if (counts < zero - NOISE_COUNTS) {
      throw input.error(
        `The sensor reads ${counts} counts, below the ${zero} of its zero, so the zero moved. Take all load off, and capture the zero again.`,
      );
    }
    if (counts <= zero + NOISE_COUNTS) {
      throw input.error(
        `The sensor reads ${counts} counts, much as it does unloaded. Put the weight on this sensor, or use a heavier one.`,
      );
    }
    return zero;
  }

  /** Says so if the table was made with another zero than the sensor has now. */
  private movedFrom(points: unknown): string | undefined {
    const zeros = usablePoints(points)
      .filter(({ newtons }) => newtons === 0)
      .map(({ counts }) => counts);
    const { zero } = this;
    if (zero === undefined || zeros.length === 0) return undefined;
    if (zero >= zeros[0] - NOISE_COUNTS && zero <= zeros[zeros.length - 1] + NOISE_COUNTS) return undefined;
    return (
      `The zero moved: unloaded, the sensor reads ${zero} counts, but the table has ${zeros[0]}. New points would not fit the others. ` +
      'Let the sensor rest unloaded and capture the zero again, or clear the table and start over.'
    );
  }
}
