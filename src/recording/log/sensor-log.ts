import { Continuity } from '../../measurement/continuity';
import type { Range } from '../../protocol/registers';
import { monotonic } from '../../time';
import { fitsRange } from '../units';
import type { LogFile, LogFolder } from './folder';
import { headingOf, rowOf, type Span, spanFrom, stemOf } from './layout';
import type { Rotation } from './options';
import { type Gap, gapOf, joinGaps, NO_GAP, type Sample, type Source } from './samples';

/** Formatting more at once would hold up the flows. */
const ROWS_PER_WRITE = 2000;
/** A clock is set back now and then. Times that fall more often are those of two sensors. */
const SET_BACK_MS = 10_000;

export type FileEvent = 'started' | 'finished';

export interface Shelf {
  folder: LogFolder;
  rotate: Rotation;
  /** A file that has reached this size is followed by another. */
  fileBytes: () => number;
  onFile: (event: FileEvent, path: string, source: Source) => void;
}

/** One sensor's samples on their way into its files. */
export class SensorLog {
  private readonly continuity = new Continuity();
  private waiting: Sample[] = [];
  /** What was lost ahead of the waiting samples, and behind them. */
  private gapAhead = NO_GAP;
  private gapBehind = NO_GAP;
  private added = { time: -Infinity, at: monotonic() };
  private setBackAt = -Infinity;
  private file?: LogFile;
  private lastRow: { time: number; range: Range } = { time: -Infinity, range: 'valid' };
  /** The range in the header. It is widened for a force that a reader would otherwise refuse. */
  private fsr?: number;

  constructor(
    readonly source: Source,
    private readonly shelf: Shelf,
  ) {
    this.fsr = source.fsr;
  }

  get backlog(): number {
    return this.waiting.length;
  }

  /** Its file's time is over, nothing has come for so long, and there is no loss still to be marked. */
  isIdle(ms: number): boolean {
    const owesMark = this.gapAhead.unwritten + this.gapBehind.unwritten > 0;
    return (
      !owesMark && this.backlog === 0 && monotonic() - this.added.at >= ms && Date.now() >= (this.file?.until ?? 0)
    );
  }

  /** Adds to the samples' gaps the frames that the flow dropped on their way here. */
  countMissed(samples: Sample[], frames: Record<string, unknown>[]): void {
    samples.forEach((sample, i) => {
      const missed = this.continuity.missedBefore(frames[i]);
      if (missed > sample.gap.missed) sample.gap = { ...sample.gap, missed };
    });
  }

  /** The next row will say that frames were left out on purpose. */
  pause(): void {
    this.continuity.forget();
    this.skip({ ...NO_GAP, paused: true });
  }

  /** False if their times cannot be this sensor's. They are then marked as lost. */
  add(samples: Sample[]): boolean {
    const falls = samples.filter(({ time }, i) => time < (samples[i - 1] ?? this.added).time).length;
    const allowed = monotonic() - this.setBackAt >= SET_BACK_MS ? 1 : 0;
    if (falls > allowed) {
      this.skip(gapOf(samples));
      return false;
    }
    if (falls > 0) this.setBackAt = monotonic();
    samples[0].gap = joinGaps(this.gapBehind, samples[0].gap);
    this.gapBehind = NO_GAP;
    for (const sample of samples) this.waiting.push(sample);
    this.added = { time: samples[samples.length - 1].time, at: monotonic() };
    return true;
  }

  skip(gap: Gap): void {
    this.gapBehind = joinGaps(this.gapBehind, gap);
  }

  /** Writes all that waits. What a failure leaves over is dropped, and marked above the next row. */
  async write(): Promise<void> {
    const samples = this.waiting;
    this.waiting = [];
    samples[0].gap = joinGaps(this.gapAhead, samples[0].gap);
    this.gapAhead = NO_GAP;
    let written = 0;
    try {
      while (written < samples.length)
        written += await this.writeSome(samples.slice(written, written + ROWS_PER_WRITE));
    } catch (error) {
      this.gapAhead = gapOf(samples.slice(written));
      throw error;
    }
  }

  finish(): void {
    const { file } = this;
    if (!file) return;
    file.current = false;
    this.file = undefined;
    this.shelf.onFile('finished', file.path, this.source);
  }

  /** Returns how many of the samples it wrote. */
  private async writeSome(samples: Sample[]): Promise<number> {
    const { file } = this;
    if (!file) return this.startFile(samples);
    const { text, count, lastRow } = this.rowsFor(samples, file, file.size, this.lastRow);
    if (count > 0 && (await this.shelf.folder.append(file, text))) {
      this.lastRow = lastRow;
      return count;
    }
    this.finish();
    return 0;
  }

  private async startFile(samples: Sample[]): Promise<number> {
    const { shelf, source } = this;
    const [{ time, value }] = samples;
    while (this.fsr && !fitsRange(value, this.fsr)) this.fsr = Number((this.fsr * 10).toPrecision(6));
    const span = spanFrom(time, shelf.rotate);
    const { text, count, lastRow } = this.rowsFor(samples, span, 0, { time, range: 'valid' });
    this.file = await shelf.folder.create(
      stemOf(source, time),
      span,
      (name) => headingOf(name, { ...source, fsr: this.fsr }, span) + text,
    );
    this.lastRow = lastRow;
    shelf.onFile('started', this.file.path, source);
    return count;
  }

  /** The rows of as many samples as belong in a file of this span and size. */
  private rowsFor(
    samples: Sample[],
    span: Span,
    size: number,
    above: SensorLog['lastRow'],
  ): { text: string; count: number; lastRow: SensorLog['lastRow'] } {
    const room = this.shelf.fileBytes() - size;
    const rows = { text: '', count: 0, lastRow: above };
    for (const sample of samples) {
      const inTime = sample.time >= rows.lastRow.time && sample.time < span.until;
      const inRange = !this.fsr || fitsRange(sample.value, this.fsr);
      if (!inTime || !inRange || rows.text.length >= room) break;
      // Counts show by themselves where the sensor's range ends, and forces do not.
      const rangeIsNews = this.fsr !== undefined && sample.range !== rows.lastRow.range;
      rows.text += rowOf(sample, span.start, rangeIsNews ? sample.range : undefined);
      rows.count++;
      rows.lastRow = sample;
    }
    return rows;
  }
}
