import { type SingleTactError, withCode } from '../../errors';
import { noAnswerError, noSettingsError, unprintedError } from '../../transport/text/advice';
import { SILENT_TICKS, type TextConnection, TICK_MS } from '../../transport/text/connection';
import { NO_ANSWER } from '../../transport/text/fields';
import { Pace } from '../../transport/text/pace';
import type { Layout } from '../../transport/text/parser';
import type { Sample } from '../frame';
import { type Item, type Job, toFailure } from '../messages';
import { Link } from './link';

/** So many lines of -1 in a row are a board that has gone. Fewer are failed reads, and count as missed frames. */
const ABSENT_LINES = 3;

class PrintedSensor {
  pace = new Pace();
  quietTicks = 0;
  unanswered = 0;
  fault?: SingleTactError;
  /** Requests that wait for its next line. */
  readonly reads: { resolve(sample: Sample): void; reject(error: SingleTactError): void }[] = [];
}

/** Stands in for the engine on a bus whose protocol is text, where there is nothing to do but listen. */
export class TextEngine {
  /** Makes no difference: the lines themselves show that the link is alive. */
  watched = false;

  private readonly link = new Link<TextConnection>();
  private readonly listened = new Set<number>();
  private readonly sensors = new Map<number, PrintedSensor>();
  private connection?: TextConnection;

  constructor(
    open: (layout: Layout) => Promise<TextConnection>,
    private readonly emit: (item: Item) => void,
  ) {
    const layout = { columns: 0 };
    setInterval(() => this.tick(), TICK_MS);
    void this.link.run(
      () => open(layout),
      (state) => (state instanceof Error ? this.lost(state) : this.opened(state)),
    );
  }

  listen(address: number, on: boolean): void {
    if (!on) return void this.listened.delete(address);
    this.listened.add(address);
    const { fault } = this.sensor(address);
    if (fault) this.report(address, fault);
  }

  async run(id: number, job: Job): Promise<void> {
    try {
      if (job.action !== 'frame') throw noSettingsError();
      this.emit({ type: 'done', id, result: await this.nextSample(job.address) });
    } catch (error) {
      this.emit({ type: 'done', id, failure: toFailure(withCode(error, 'LINK_LOST')) });
    }
  }

  private nextSample(address: number): Promise<Sample> {
    this.link.transport();
    const { fault, reads } = this.sensor(address);
    return new Promise((resolve, reject) => (fault ? reject(fault) : reads.push({ resolve, reject })));
  }

  private sensor(address: number): PrintedSensor {
    if (!this.sensors.has(address)) this.sensors.set(address, new PrintedSensor());
    return this.sensors.get(address) as PrintedSensor;
  }

  private opened(connection: TextConnection): void {
    this.connection = connection;
    this.emit({ type: 'link', bridge: 'text' });
    for (const address of this.listened) this.sensor(address);
    connection.onOutputs = (outputs, time) => outputs.forEach((values, address) => this.take(address, values, time));
  }

  private lost(error: SingleTactError): void {
    this.connection = undefined;
    this.emit({ type: 'link', failure: toFailure(error) });
    for (const { reads } of this.sensors.values()) for (const read of reads) read.reject(error);
    this.sensors.clear();
  }

  private take(address: number, values: number[], time: number): void {
    const sensor = this.sensor(address);
    sensor.quietTicks = 0;
    const stamps = sensor.pace.stamp(values.length, time);
    let latest: Sample | undefined;
    for (const [i, raw] of values.entries()) {
      sensor.unanswered = raw === NO_ANSWER ? sensor.unanswered + 1 : 0;
      if (sensor.unanswered >= ABSENT_LINES) return this.fail(address, noAnswerError(address));
      if (raw === NO_ANSWER) continue;
      sensor.fault = undefined;
      latest = { address, raw, ...stamps[i] };
      if (this.listened.has(address)) this.emit(latest);
    }
    if (latest) for (const read of sensor.reads.splice(0)) read.resolve(latest);
  }

  private tick(): void {
    const { connection, link } = this;
    this.emit({ type: 'health', errors: link.errors, depth: link.depth });
    if (!connection) return;
    for (const [address, sensor] of this.sensors) {
      // A sketch that has stopped altogether is a lost link, which is found first.
      if (++sensor.quietTicks === SILENT_TICKS + 4)
        this.fail(address, unprintedError(connection.name, address, connection.parser));
    }
  }

  /** The board may have been without power, so its count starts over, as its own would. */
  private fail(address: number, error: SingleTactError): void {
    const sensor = this.sensor(address);
    sensor.pace = new Pace();
    for (const read of sensor.reads.splice(0)) read.reject(error);
    if (!sensor.fault) this.report(address, error);
    sensor.fault = error;
  }

  private report(address: number, error: SingleTactError): void {
    if (this.listened.has(address)) this.emit({ type: 'fault', address, failure: toFailure(error) });
  }
}
