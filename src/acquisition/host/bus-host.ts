import { EventEmitter } from 'node:events';
import { SingleTactError } from '../../errors';
import type { BusConfig } from '../../options/bus';
import { type Settings, SHARED_ADDRESS } from '../../protocol/registers';
import { FlashBudget } from '../../settings/flash-budget';
import type { Progress } from '../../settings/scan';
import type { WriteRequest } from '../../settings/write';
import { monotonic } from '../../time';
import type { Frame, Sample } from '../frame';
import { type Event, type Health, isEvent, type Item, type Job, QUEUE_LIMIT, toError } from '../messages';
import { Channel, Cursor, type Listener } from './channel';
import { Jobs } from './jobs';
import { Supervisor } from './supervisor';
import { WallClock } from './wall-clock';

export type LinkState = 'idle' | 'connecting' | 'connected' | 'down' | 'closed';

export interface JobOptions {
  onProgress?: Progress;
  /** Withdraws the request if its turn has not come. */
  signal?: AbortSignal;
}

/** A bus in the user's process: it hands out what the acquisition process sends, and passes requests to it. */
export class BusHost extends EventEmitter<{ state: [] }> {
  state: LinkState = 'idle';
  /** Why the link is down or closed. */
  fault?: SingleTactError;
  health: Health = { errors: 0, depth: 0 };

  private readonly clock = new WallClock();
  private readonly channels = new Map<number, Channel>();
  private readonly budget = new FlashBudget();
  private readonly jobs = new Jobs((command) => this.supervisor.send(command));
  private readonly supervisor: Supervisor;

  constructor(readonly config: BusConfig, queueLimit = QUEUE_LIMIT) {
    super();
    this.setMaxListeners(0);
    this.supervisor = new Supervisor(config, {
      started: () => {
        this.supervisor.send({ type: 'open', config, queueLimit });
        for (const address of this.listened) this.supervisor.send({ type: 'listen', address, on: true });
      },
      received: (batch) => this.receive(batch),
      failed: (error) => this.linkFailed(error, true),
    });
  }

  get listened(): number[] {
    return [...this.channels.values()].filter(({ listeners }) => listeners.size > 0).map(({ address }) => address);
  }

  /** Takes the device. Until somebody needs the bus, it holds neither a port nor a process. */
  start(): void {
    if (this.state !== 'idle') return;
    this.state = 'connecting';
    this.supervisor.start();
  }

  cursor(address: number): Cursor {
    return new Cursor(this.channel(address));
  }

  /** Streams until the function that it returns is called. An address is polled once, however many listen. */
  listen(cursor: Cursor, listener: Listener): () => void {
    const { channel } = cursor;
    const { address, listeners } = channel;
    this.start();
    listeners.set(cursor, listener);
    if (listeners.size === 1) this.supervisor.send({ type: 'listen', address, on: true });
    const fault = this.fault ?? channel.fault;
    if (fault) listener.fault(fault);
    if (channel.warning) listener.warning?.(channel.warning);
    return () => {
      if (!listeners.delete(cursor) || listeners.size > 0) return;
      channel.fault = channel.warning = undefined;
      this.supervisor.send({ type: 'listen', address, on: false });
    };
  }

  read(cursor: Cursor): Promise<Frame> {
    const { address } = cursor.channel;
    return this.submit('read', () => ({ action: 'frame', address }), {}, (sample) => cursor.toFrame(cursor.tracker.acceptNow(sample as Sample)));
  }

  run<T>(job: Exclude<Job, { action: 'frame' | 'write' }>, options: JobOptions): Promise<T> {
    return this.submit('settings', () => job, options, (result) => result as T);
  }

  write(request: WriteRequest, options: JobOptions): Promise<Settings> {
    const { address, changes } = request;
    const build = (): Job => ({ action: 'write', ...request, refusal: this.budget.refusal(address, monotonic()) });
    return this.submit('settings', build, options, (settings) => {
      if (changes?.address !== undefined) this.budget.move(address, changes.address);
      return settings as Settings;
    });
  }

  close(): Promise<void> {
    const stopped = this.supervisor.stop();
    if (this.state !== 'closed') {
      this.state = 'closed';
      this.fault = new SingleTactError('LINK_UNAVAILABLE', 'The bus has been closed. Open it again to use it.');
      this.jobs.linkFailed(new SingleTactError('LINK_LOST', 'The bus was closed before this request finished. If it was a write, read the settings to see what the board holds.'), true);
      this.emit('state');
    }
    return stopped;
  }

  private submit<T>(lane: 'read' | 'settings', build: () => Job, { onProgress, signal }: JobOptions, finish: (result: unknown) => T): Promise<T> {
    this.start();
    if (this.fault) return Promise.reject(this.fault);
    return new Promise((resolve, reject) => {
      this.jobs.add(lane, { build, progress: onProgress, signal, settle: (result, error) => (error ? reject(error) : resolve(finish(result))) });
    });
  }

  channel(address: number): Channel {
    const channel = this.channels.get(address) ?? new Channel(address, this.clock);
    this.channels.set(address, channel);
    return channel;
  }

  private receive(batch: Item[]): void {
    this.clock.synchronise();
    for (const item of batch) {
      if (this.state === 'closed') return;
      if (isEvent(item)) this.handle(item);
      else this.channel(item.address).deliver(item);
    }
  }

  private handle(event: Event): void {
    switch (event.type) {
      case 'link':
        return event.failure ? this.linkFailed(toError(event.failure), false) : this.linkOpened();
      case 'fault': {
        const channel = this.channel(event.address);
        if (channel.listeners.size === 0 || channel.fault?.code === event.failure.code) return;
        const fault = (channel.fault = toError(event.failure));
        return channel.listeners.forEach((listener) => listener.fault(fault));
      }
      case 'warning': {
        const channel = this.channel(event.address);
        if (channel.listeners.size === 0 || channel.warning === event.text) return;
        channel.warning = event.text;
        return channel.listeners.forEach((listener) => listener.warning?.(event.text));
      }
      case 'written':
        this.budget.spend(event.address, monotonic());
        return this.markWritten(event.aliases);
      case 'health':
        this.health = { errors: event.errors, depth: event.depth };
        return;
      default:
        return this.jobs.handle(event);
    }
  }

  private markWritten(addresses: number[]): void {
    for (const address of addresses) this.channel(address).writes++;
  }

  private linkOpened(): void {
    this.state = 'connected';
    this.fault = undefined;
    this.jobs.linkOpened();
    this.emit('state');
  }

  private linkFailed(error: SingleTactError, processGone: boolean): void {
    const { running } = this.jobs;
    if (processGone && running?.action === 'write') this.markWritten([running.address, running.changes?.address ?? SHARED_ADDRESS, SHARED_ADDRESS]);
    const first = this.state !== 'down';
    this.state = 'down';
    // A link that was lost stays lost, although each attempt to reopen it finds it unavailable.
    if (first || this.fault?.code !== 'LINK_LOST') this.fault = error;
    this.jobs.linkFailed(error, processGone);
    if (first) for (const { listeners } of this.channels.values()) listeners.forEach((listener) => listener.fault(error));
    this.emit('state');
  }
}
