import { EventEmitter } from 'node:events';
import { SingleTactError } from '../../errors';
import { type BusConfig, describeBus, isText } from '../../options/bus';
import { type Settings, SHARED_ADDRESS } from '../../protocol/registers';
import { FlashBudget } from '../../settings/flash-budget';
import type { Progress } from '../../settings/scan';
import type { WriteRequest } from '../../settings/write';
import { monotonic } from '../../time';
import type { BridgeKind } from '../../transport/transport';
import type { Frame, Sample } from '../frame';
import { type Event, type Health, isEvent, type Item, type Job, QUEUE_LIMIT, toError } from '../messages';
import { type Channel, Cursor, type Listener } from './channel';
import { Channels } from './channels';
import { Jobs } from './jobs';
import { LineTracker } from './line-tracker';
import { Outages } from './outages';
import { Supervisor } from './supervisor';
import { Users } from './users';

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
  /** Which bridge answered last. Direct I2C has none. */
  bridge?: BridgeKind;
  health: Health = { errors: 0, depth: 0 };

  private readonly channels = new Channels();
  private readonly budget = new FlashBudget();
  private readonly jobs = new Jobs((command) => this.supervisor?.send(command));
  private readonly users = new Users(() => this.letGo());
  private readonly outages: Outages;
  private watchers = 0;
  private supervisor?: Supervisor;
  private stopped = Promise.resolve();

  constructor(
    readonly config: BusConfig,
    private readonly queueLimit = QUEUE_LIMIT,
  ) {
    super();
    this.setMaxListeners(0);
    this.outages = new Outages(
      describeBus(config),
      () => this.reportOutage(),
      () => this.emit('state'),
    );
  }

  get listened(): number[] {
    return this.channels.listened;
  }

  /** Why the link cannot be relied on. That includes the moments in which one that keeps dropping is up. */
  get trouble(): SingleTactError | undefined {
    return this.outages.dropping ?? this.fault;
  }

  /** Takes the device until the function that it returns is called. While nobody needs the bus, it holds neither a port nor a process. */
  hold(): () => void {
    const leave = this.users.add();
    if (this.state === 'idle') this.start();
    return leave;
  }

  /** Keeps the state true while nothing is read, until the function that it returns is called once. */
  watch(): () => void {
    if (++this.watchers === 1) this.supervisor?.send({ type: 'watch', on: true });
    return () => {
      if (--this.watchers === 0) this.supervisor?.send({ type: 'watch', on: false });
    };
  }

  cursor(address: number): Cursor {
    return new Cursor(this.channel(address), isText(this.config) ? new LineTracker() : undefined);
  }

  /** Streams until the function that it returns is called. An address is polled once, however many listen. */
  listen(cursor: Cursor, listener: Listener): () => void {
    const { channel } = cursor;
    const { address, listeners } = channel;
    const leave = this.hold();
    listeners.set(cursor, listener);
    if (listeners.size === 1) this.supervisor?.send({ type: 'listen', address, on: true });
    this.tellPatience();
    if (this.fault) this.reportOutage();
    else if (channel.fault) listener.fault(channel.fault);
    if (channel.warning) listener.warning?.(channel.warning);
    return () => {
      leave();
      if (!listeners.delete(cursor)) return;
      this.tellPatience();
      if (listeners.size > 0) return;
      channel.fault = channel.warning = undefined;
      this.supervisor?.send({ type: 'listen', address, on: false });
    };
  }

  read(cursor: Cursor): Promise<Frame> {
    const { address } = cursor.channel;
    return this.submit(
      'read',
      () => ({ action: 'frame', address }),
      {},
      (sample) => cursor.toFrame(cursor.tracker.acceptNow(sample as Sample)),
    );
  }

  run<T>(job: Exclude<Job, { action: 'frame' | 'write' }>, options: JobOptions): Promise<T> {
    return this.submit(
      'settings',
      () => job,
      options,
      (result) => result as T,
    );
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
    if (this.state !== 'closed')
      this.stop('closed', new SingleTactError('LINK_UNAVAILABLE', 'The bus has been closed. Open it again to use it.'));
    return this.stopped;
  }

  channel(address: number): Channel {
    return this.channels.get(address);
  }

  private start(): void {
    this.state = 'connecting';
    const supervisor = new Supervisor(this.config, {
      started: () => {
        supervisor.send({ type: 'open', config: this.config, queueLimit: this.queueLimit });
        supervisor.send({ type: 'watch', on: this.watchers > 0 });
        for (const address of this.listened) supervisor.send({ type: 'listen', address, on: true });
        this.tellPatience();
      },
      received: (batch) => this.receive(batch),
      failed: (error) => this.linkFailed(error, true),
      wanted: () => this.letGo(),
    });
    this.supervisor = supervisor;
    supervisor.start();
  }

  private tellPatience(): void {
    const { listeners } = this.channels;
    if (listeners.length > 0)
      this.supervisor?.send({ type: 'patience', ms: Math.min(...listeners.map(({ patience = 0 }) => patience)) });
  }

  private stop(state: 'idle' | 'closed', fault?: SingleTactError): void {
    this.stopped = Promise.all([this.stopped, this.supervisor?.stop()]).then(() => undefined);
    this.supervisor = undefined;
    this.state = state;
    this.fault = fault;
    this.outages.reset();
    this.jobs.linkFailed(
      new SingleTactError(
        'LINK_LOST',
        'The bus was closed before this request finished. If it was a write, read the settings to see what the board holds.',
      ),
      true,
    );
    this.emit('state');
  }

  /** The simulator is in nobody's way, and its boards' settings would go with its process. */
  private letGo(): void {
    if (!this.users.present && this.supervisor && this.config.transport !== 'simulator') this.stop('idle');
  }

  private submit<T>(
    lane: 'read' | 'settings',
    build: () => Job,
    { onProgress, signal }: JobOptions,
    finish: (result: unknown) => T,
  ): Promise<T> {
    const leave = this.hold();
    return new Promise((resolve, reject) => {
      const settle = (result: unknown, error?: SingleTactError): void => {
        leave();
        if (error) reject(error);
        else resolve(finish(result));
      };
      if (this.fault) settle(undefined, this.fault);
      else this.jobs.add(lane, { build, progress: onProgress, signal, settle });
    });
  }

  private receive(batch: Item[]): void {
    this.channels.clock.synchronise();
    for (const item of batch) {
      if (!this.supervisor) return;
      if (isEvent(item)) this.handle(item);
      else this.channel(item.address).deliver(item);
    }
  }

  private handle(event: Event): void {
    switch (event.type) {
      case 'link':
        return event.failure ? this.linkFailed(toError(event.failure), false) : this.linkOpened(event.bridge);
      case 'fault':
      case 'warning':
        return this.channels.tell(event);
      case 'written':
        this.budget.spend(event.address, monotonic());
        return this.channels.markWritten(event.aliases);
      case 'health':
        this.health = { errors: event.errors, depth: event.depth };
        return;
      default:
        return this.jobs.handle(event);
    }
  }

  private linkOpened(bridge?: BridgeKind): void {
    this.bridge = bridge;
    if (this.fault?.code === 'LINK_LOST' || this.outages.dropping) this.outages.ended();
    this.state = 'connected';
    this.fault = undefined;
    this.jobs.linkOpened();
    this.emit('state');
  }

  private linkFailed(error: SingleTactError, processGone: boolean): void {
    const { running } = this.jobs;
    if (processGone && running?.action === 'write')
      this.channels.markWritten([running.address, running.changes?.address ?? SHARED_ADDRESS, SHARED_ADDRESS]);
    const first = this.state !== 'down';
    this.state = 'down';
    // A link that was lost stays lost, although each attempt to reopen it finds it unavailable.
    if (first || this.fault?.code !== 'LINK_LOST') this.fault = error;
    this.jobs.linkFailed(error, processGone);
    if (first) this.outages.began();
    this.emit('state');
  }

  private reportOutage(): void {
    const { fault } = this;
    for (const listener of this.channels.listeners) if (fault && this.outages.isNewsTo(listener)) listener.fault(fault);
  }
}
