import { SingleTactError } from '../../errors';
import { SpanFrames } from '../../measurement/span';
import { input, show } from '../../options/fields';
import type { ClockStore } from '../../station/proved-clock';
import { monotonic } from '../../time';
import { Faults } from './faults';
import { LogFolder, storageError } from './folder';
import type { LogOptions } from './options';
import { gapOf, samplesOf, type Source } from './samples';
import { SensorLog, type Shelf } from './sensor-log';

const WRITE_MS = 250;
const SWEEP_MS = 60_000;
const RETRY_MS = 2000;
const STALL_MS = 30_000;
/** How long frames of two sensors may happen to come in order. */
const MIXED_MS = 20_000;
const SENSOR_LIMIT = 128;
const BACKLOG_LIMIT = 250_000;
/** Half of what `readRecording` takes, in bytes and in samples. */
const FILE_BYTES = 256e6;
/** Deleting a file then costs each sensor a quarter of its history at most. */
const FILES_PER_SENSOR = 4;

export interface LogEvents {
  file: Shelf['onFile'];
  /** Once for each outage. */
  error: (error: SingleTactError) => void;
  /** `errors` may have changed. */
  changed: () => void;
}

/** Writes the frames of any number of sensors to recordings, without ever making its caller wait for the disk. */
export class Log {
  private readonly sensors = new Map<string, SensorLog>();
  private readonly spans = new SpanFrames();
  private readonly shelf: Shelf;
  private readonly faults: Faults;
  private closed = false;
  private sweeper?: NodeJS.Timeout;
  private writer?: NodeJS.Timeout;
  private unmixed?: NodeJS.Timeout;
  /** The disk's jobs, one after another. */
  private jobs = Promise.resolve();
  private readonly queued = new Set<string>();
  private busySince = Infinity;

  /** `owner` tells this log's files from those of others in the folder, and must outlast a restart. */
  constructor(folder: string, owner: string, options: LogOptions, events: LogEvents, clock?: ClockStore) {
    this.faults = new Faults(events.error, events.changed);
    this.shelf = {
      folder: new LogFolder(folder, owner, options, clock),
      rotate: options.rotate,
      fileBytes: () => Math.min(FILE_BYTES, this.shelf.folder.maxBytes / FILES_PER_SENSOR / this.sensors.size),
      onFile: events.file,
    };
    void this.sweep();
  }

  /** What is wrong now, one of each code. */
  get errors(): SingleTactError[] {
    return this.faults.errors;
  }

  /** Takes a message of an in, convert or combine node. */
  add(msg: Record<string, unknown>): void {
    if (this.closed) return;
    const batches = samplesOf({ ...msg, payload: this.spans.of(msg) ?? msg.payload }, Date.now());
    const newcomers = [...batches.keys()].filter((key) => !this.sensors.has(key));
    if (this.sensors.size + newcomers.length > SENSOR_LIMIT) {
      throw new SingleTactError(
        'BUSY',
        `This node records ${SENSOR_LIMIT} sensors at most. Use one topic per sensor, not one per part or message.`,
      );
    }
    for (const [key, { source, samples, frames }] of batches) {
      const sensor = this.sensors.get(key) ?? new SensorLog(source, this.shelf);
      this.sensors.set(key, sensor);
      sensor.countMissed(samples, frames);
      const overflows =
        [...this.sensors.values()].reduce((sum, { backlog }) => sum + backlog, samples.length) > BACKLOG_LIMIT;
      if (overflows || monotonic() - this.busySince > STALL_MS) this.reportStall();
      if (overflows) sensor.skip(gapOf(samples));
      else if (!sensor.add(samples)) this.reportMixed(source);
    }
    this.writer ??= setTimeout(() => void this.write(), WRITE_MS);
  }

  /** The next row of each sensor will say that frames were left out on purpose. */
  markPause(): void {
    for (const sensor of this.sensors.values()) sensor.pause();
  }

  /** Resolves when all that was added has been written, or given up. */
  write(): Promise<void> {
    clearTimeout(this.writer);
    this.writer = undefined;
    return this.enqueue('write', async () => {
      for (const sensor of this.sensors.values()) {
        if (sensor.backlog > 0) await this.attempt(sensor, () => sensor.write());
      }
      this.faults.clear('stall');
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.sweeper);
    clearTimeout(this.unmixed);
    await this.write();
    for (const sensor of this.sensors.values()) sensor.finish();
    this.shelf.folder.close();
  }

  private sweep(): Promise<void> {
    return this.enqueue('sweep', async () => {
      for (const [key, sensor] of this.sensors) {
        if (!sensor.isIdle(SWEEP_MS)) continue;
        sensor.finish();
        this.sensors.delete(key);
      }
      await this.attempt('sweep', () => this.shelf.folder.sweep());
      if (!this.closed)
        this.sweeper = setTimeout(() => void this.sweep(), this.faults.has('sweep') ? RETRY_MS : SWEEP_MS);
    });
  }

  /** A job that still waits for its turn is not queued again. */
  private enqueue(name: string, job: () => Promise<void>): Promise<void> {
    if (this.queued.has(name)) return this.jobs;
    this.queued.add(name);
    this.jobs = this.jobs.then(async () => {
      this.queued.delete(name);
      this.busySince = monotonic();
      await job();
      this.busySince = Infinity;
    });
    return this.jobs;
  }

  private async attempt(cause: SensorLog | 'sweep', action: () => Promise<void>): Promise<void> {
    try {
      await action();
      this.faults.clear(cause);
    } catch (error) {
      this.faults.set(cause, storageError(this.shelf.folder.path, error));
    }
  }

  private reportStall(): void {
    const text = `The disk of ${this.shelf.folder.path} does not keep up, and frames are dropped once ${BACKLOG_LIMIT} wait. Check it, or choose a folder on another disk.`;
    this.faults.set('stall', new SingleTactError('STORAGE_FAILED', text));
  }

  private reportMixed({ topic }: Source): void {
    this.faults.set(
      'mixed',
      input.error(
        `The times under the topic ${show(topic)} keep going back, so frames are dropped. If two sensors share it, give each in node its own topic.`,
      ),
    );
    clearTimeout(this.unmixed);
    this.unmixed = setTimeout(() => this.faults.clear('mixed'), MIXED_MS);
  }
}
