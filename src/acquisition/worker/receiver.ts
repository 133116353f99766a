import { SingleTactError } from '../../errors';
import { decodeFrame, FRAME_LENGTH, FRAME_LOCATION, MAX_CLAMPED_RAW, SHARED_ADDRESS } from '../../protocol/registers';
import { absentError } from '../../settings/board-reader';
import { type Census, sharedError } from '../../settings/census';
import type { Feed, Transport } from '../../transport/transport';
import type { Sample } from '../frame';
import { type Item, toFailure } from '../messages';
import { ABSENT_MS, noFramesError, readGreeting, type Source, STUCK_MS, welcome } from './source';

/** Statuses without a frame in between, before a board counts as stuck. Time alone would count a stall of this process. */
const STUCK_STATUSES = 8;

interface PushedSensor {
  address: number;
  /** A board is not watched during its `greeting`, which leaves time on the bus for that. An `awaited` one is greeted when it shows. */
  phase: 'greeting' | 'awaited' | 'live';
  heardAt: number;
  quietStatuses: number;
  reported?: 'absent' | 'stuck';
  /** The index of its last frame, if that had to be asked for. */
  askedIndex?: number;
}

/** Has the bridge push the frames of the addresses that somebody listens to, and passes them on. */
export class Receiver implements Source {
  readonly probesAreCostly = false;
  private readonly sensors = new Map<number, PushedSensor>();
  private held: number[] = [];
  private stopped = false;

  constructor(
    private readonly transport: Transport,
    private readonly feed: Feed,
    private readonly census: Census,
    private readonly emit: (item: Item) => void,
  ) {
    feed.subscribe({ frame: (sample) => this.take(sample), status: (absent) => this.review(absent) });
  }

  listen(address: number, on: boolean): void {
    if (on === this.sensors.has(address)) return;
    if (on) {
      const sensor: PushedSensor = { address, phase: 'greeting', heardAt: this.transport.now(), quietStatuses: 0 };
      this.sensors.set(address, sensor);
      this.inBackground(this.greet(sensor));
    } else {
      this.sensors.delete(address);
      this.announce();
    }
  }

  hold(addresses: number[]): void {
    for (const address of this.held) {
      const sensor = this.sensors.get(address);
      if (sensor) this.heard(sensor);
    }
    this.held = addresses;
    this.announce();
  }

  stop(): void {
    this.stopped = true;
  }

  private wanted(sensor: PushedSensor): boolean {
    return !this.stopped && this.sensors.get(sensor.address) === sensor && !this.held.includes(sensor.address);
  }

  private announce(): void {
    this.feed.watch(
      [...this.sensors.values()]
        .filter((sensor) => sensor.phase !== 'greeting' && this.wanted(sensor))
        .map(({ address }) => address),
    );
  }

  private heard(sensor: PushedSensor): void {
    sensor.heardAt = this.transport.now();
    sensor.quietStatuses = 0;
  }

  private async greet(sensor: PushedSensor): Promise<void> {
    if (sensor.phase === 'awaited') {
      sensor.phase = 'greeting';
      this.announce();
    }
    try {
      const page = this.wanted(sensor) ? await readGreeting(this.transport, sensor.address) : undefined;
      if (!page || page.fault || !this.wanted(sensor)) return;
      await welcome(sensor.address, page.data, this.census, this.emit);
      sensor.phase = 'live';
      this.heard(sensor);
    } finally {
      if (sensor.phase === 'greeting') sensor.phase = 'awaited';
      // Boards that are named together are all greeted before the first is watched, since that takes the bus's time.
      if (![...this.sensors.values()].some(({ phase }) => phase === 'greeting')) this.announce();
    }
  }

  private take(sample: Sample, wasAskedFor = false): void {
    const sensor = this.sensors.get(sample.address);
    if (!sensor || sensor.phase === 'greeting' || !this.wanted(sensor)) return;
    if (sensor.phase === 'awaited') return this.inBackground(this.greet(sensor));
    this.heard(sensor);
    sensor.reported = undefined;
    sensor.askedIndex = wasAskedFor ? sample.index : undefined;
    if (sample.address !== SHARED_ADDRESS || this.census.trustsShared()) this.emit(sample);
  }

  private review(absent: number[]): void {
    const now = this.transport.now();
    for (const sensor of this.sensors.values()) {
      if (sensor.phase === 'greeting' || !this.wanted(sensor)) continue;
      const quietFor = now - sensor.heardAt;
      if (absent.includes(sensor.address)) {
        if (quietFor >= ABSENT_MS) this.lose(sensor);
      } else if (sensor.address === SHARED_ADDRESS && this.census.shared) {
        this.inBackground(this.reportShared(sensor));
      } else if (++sensor.quietStatuses >= STUCK_STATUSES && quietFor >= STUCK_MS && sensor.reported !== 'stuck') {
        sensor.reported = 'stuck';
        this.report(sensor.address, noFramesError(sensor.address));
      } else if (sensor.quietStatuses > 1 || sensor.askedIndex !== undefined) {
        this.inBackground(this.lookForOverload(sensor));
      }
    }
  }

  /** The sketch of 0.1.0 pushes no output above 1023. Asked for at each status, it shows as saturated, with `missed`. */
  private async lookForOverload(sensor: PushedSensor): Promise<void> {
    const reading = await this.transport.read(sensor.address, FRAME_LOCATION, FRAME_LENGTH);
    if (reading.fault || sensor.quietStatuses === 0) return;
    const frame = decodeFrame(reading.data);
    if (frame && frame.raw > MAX_CLAMPED_RAW && frame.index !== sensor.askedIndex)
      this.take({ address: sensor.address, ...frame, time: reading.time }, true);
  }

  private lose(sensor: PushedSensor): void {
    sensor.quietStatuses = 0;
    if (sensor.reported === 'absent') return;
    sensor.reported = 'absent';
    sensor.phase = 'awaited';
    this.census.forget(sensor.address);
    this.report(sensor.address, absentError(sensor.address));
  }

  private async reportShared(sensor: PushedSensor): Promise<void> {
    if ((await this.census.isShared()) && this.wanted(sensor)) this.report(sensor.address, sharedError());
  }

  private report(address: number, error: SingleTactError): void {
    this.emit({ type: 'fault', address, failure: toFailure(error) });
  }

  /** A lost link is reported by its owner, which then replaces this receiver. */
  private inBackground(work: Promise<void>): void {
    work.catch((error: unknown) => {
      if (!(error instanceof SingleTactError)) throw error;
    });
  }
}
