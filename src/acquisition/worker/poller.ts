import { SingleTactError } from '../../errors';
import { decodeFrame, FRAME_LENGTH, FRAME_LOCATION, SHARED_ADDRESS } from '../../protocol/registers';
import { absentError } from '../../settings/board-reader';
import { type Census, sharedError } from '../../settings/census';
import type { ReadFault, Transport } from '../../transport/transport';
import { type Item, toFailure } from '../messages';
import { PolledSensor } from './polled-sensor';
import { noFramesError, readGreeting, type Source, welcome } from './source';

const PROBE_MS = 400;
/** On a bridge each probe costs the live sensors 105 ms. This spacing keeps that under 8% of their frames. */
const PROBE_SPACING_MS = 1400;
/** While that spacing allows, every absent address is probed this often. */
const PROBE_ROUND_MS = 3500;

/** How late a coarse timer can be. */
const TICK_MS = 16;

/** Polls the addresses that somebody listens to, on one connection, and passes on each new frame once. */
export class Poller implements Source {
  /** In the order in which they were last read, so that a bus with too much to carry is shared evenly. */
  private readonly sensors = new Map<number, PolledSensor>();
  private held: number[] = [];
  private inFlight = 0;
  private live = 0;
  private nextProbeAt = 0;
  private timer?: NodeJS.Timeout;
  private timerAt = Infinity;
  private stopped = false;

  constructor(
    private readonly transport: Transport,
    private readonly census: Census,
    private readonly emit: (item: Item) => void,
  ) {}

  get probesAreCostly(): boolean {
    return this.transport.slowWhenAbsent && this.live > 0;
  }

  listen(address: number, on: boolean): void {
    if (!on) this.sensors.delete(address);
    else if (!this.sensors.has(address)) this.sensors.set(address, new PolledSensor(address));
    this.countLive();
    // Addresses that are announced together are all greeted before the first is polled.
    this.wakeAt(this.transport.now());
  }

  /** Those that were held before are greeted anew. */
  hold(addresses: number[]): void {
    for (const address of this.held) {
      const sensor = this.sensors.get(address);
      if (sensor?.phase === 'absent') this.sensors.set(address, new PolledSensor(address));
    }
    this.held = addresses;
    this.pump();
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }

  private countLive(): void {
    this.live = [...this.sensors.values()].filter(({ phase }) => phase === 'live').length;
  }

  /** When it may next be read, or Infinity while that depends on a read in flight. */
  private dueOf(sensor: PolledSensor): number {
    const steady = sensor.phase === 'live' && !sensor.doubtful;
    // If it is pulled, each of its requests in flight blocks its neighbours. So it gets its share and no more.
    if (
      sensor.inFlight >= (steady ? Math.ceil(this.transport.depth / this.live) : 1) ||
      this.held.includes(sensor.address)
    )
      return Infinity;
    return sensor.phase === 'absent' && this.probesAreCostly ? Math.max(sensor.due, this.nextProbeAt) : sensor.due;
  }

  private pump(): void {
    while (!this.stopped && this.inFlight < this.transport.depth) {
      const now = this.transport.now();
      // Timers count whole milliseconds, so half of one early is on time.
      let next = this.firstDueBy(now + 0.5);
      // With no reply to come, only a timer would bring the next read, and too late. So it goes now.
      if (!next && this.transport.pacedByReplies && this.inFlight === 0) next = this.firstDueBy(now + TICK_MS);
      if (!next) return this.wakeAt(this.soonestDue());
      void this.serve(next, now);
    }
  }

  private firstDueBy(time: number): PolledSensor | undefined {
    for (const sensor of this.sensors.values()) {
      if (this.dueOf(sensor) <= time) return sensor;
      // Its reply is about to free its turn. To pass it would read the boards in pairs, of which one read is wasted.
      if (sensor.inFlight > 1 && sensor.due <= time) break;
    }
    return undefined;
  }

  private soonestDue(): number {
    let soonest = Infinity;
    for (const sensor of this.sensors.values()) soonest = Math.min(soonest, this.dueOf(sensor));
    return soonest;
  }

  private wakeAt(time: number): void {
    if (time >= this.timerAt) return;
    clearTimeout(this.timer);
    this.timerAt = time;
    this.timer = setTimeout(
      () => {
        this.timerAt = Infinity;
        this.pump();
      },
      Math.max(1, Math.round(time - this.transport.now())),
    );
  }

  private async serve(sensor: PolledSensor, now: number): Promise<void> {
    this.sensors.delete(sensor.address);
    this.sensors.set(sensor.address, sensor);
    sensor.asked(now, sensor.phase === 'absent' ? PROBE_MS : sensor.pollInterval, this.transport.pacedByReplies);
    if (sensor.phase === 'absent') this.spaceProbes(now);
    sensor.inFlight++;
    this.inFlight++;
    try {
      await (sensor.phase === 'live' ? this.poll(sensor, now) : this.greet(sensor, now));
    } catch (error) {
      // A lost link is reported by its owner, which then replaces this poller.
      if (!(error instanceof SingleTactError)) throw error;
      this.stop();
    }
    sensor.inFlight--;
    this.inFlight--;
    this.pump();
  }

  private spaceProbes(now: number): void {
    this.nextProbeAt = now + Math.max(PROBE_SPACING_MS, PROBE_ROUND_MS / Math.max(1, this.sensors.size - this.live));
  }

  private wanted(sensor: PolledSensor): boolean {
    return this.sensors.get(sensor.address) === sensor && !this.held.includes(sensor.address);
  }

  private async greet(sensor: PolledSensor, askedAt: number): Promise<void> {
    const { address } = sensor;
    const page = await readGreeting(this.transport, address);
    if (!this.wanted(sensor)) return;
    if (page.fault) return this.noData(sensor, page.fault, askedAt);
    // Boards often return together, so one that is back earns the next a probe at once.
    if (sensor.phase === 'absent') this.nextProbeAt = 0;
    await welcome(address, page.data, this.census, this.emit);
    sensor.greeted();
    this.countLive();
  }

  private async poll(sensor: PolledSensor, askedAt: number): Promise<void> {
    const { address } = sensor;
    if (address === SHARED_ADDRESS && this.census.shared) {
      sensor.due = askedAt + PROBE_MS;
      if ((await this.census.isShared()) && this.wanted(sensor)) this.report(address, sharedError());
      return;
    }
    const reading = await this.transport.read(address, FRAME_LOCATION, FRAME_LENGTH);
    if (!this.wanted(sensor) || sensor.phase !== 'live') return;
    if (reading.fault) return this.noData(sensor, reading.fault, askedAt);
    const frame = decodeFrame(reading.data);
    if (!frame) {
      this.transport.errors++;
      return this.noData(sensor, 'garbled', askedAt);
    }
    sensor.answered();
    if (address === SHARED_ADDRESS && !this.census.trustsShared()) return;
    if (sensor.sawFrame(frame.index, reading.time))
      this.emit({ address, index: frame.index, raw: frame.raw, time: reading.time });
    else this.nothingNew(sensor);
    if (this.transport.immediate) sensor.awaitNextFrame();
  }

  private noData(sensor: PolledSensor, fault: ReadFault, askedAt: number): void {
    const now = this.transport.now();
    if (sensor.phase === 'absent') return;
    if (fault !== 'absent') return this.nothingNew(sensor);
    if (!sensor.unanswered(askedAt, now)) return;
    sensor.phase = 'absent';
    sensor.due = now + PROBE_MS;
    this.countLive();
    this.spaceProbes(now);
    this.census.forget(sensor.address);
    this.report(sensor.address, absentError(sensor.address));
  }

  private nothingNew(sensor: PolledSensor): void {
    if (sensor.gaveNothing(this.transport.now())) this.report(sensor.address, noFramesError(sensor.address));
  }

  private report(address: number, error: SingleTactError): void {
    this.emit({ type: 'fault', address, failure: toFailure(error) });
  }
}
