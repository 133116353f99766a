import type { Node, NodeAPI } from 'node-red';
import type { Cursor } from '../../src/acquisition/host/channel';
import type { Frame } from '../../src/acquisition/frame';
import { batchCollector, Intervals, reducingCollector } from '../../src/acquisition/host/intervals';
import { type SingleTactError, withCode } from '../../src/errors';
import { ADVICE } from '../../src/measurement/range-watch';
import { input } from '../../src/options/fields';
import { monotonic } from '../../src/time';
import { type Connection, connectionOf } from '../bus/bus-node';
import { easeCharts } from '../charts/hooks';
import { conditionChanged, reportCondition } from '../shared/conditions';
import { forCatch, type Message, onInput, type Properties, raise, setUp } from '../shared/node';
import { overloadWarner } from '../shared/overload';
import { sourceMark } from '../shared/sources';
import { refuseMiscased } from '../shared/spelling';
import { StatusLine } from '../shared/status';
import { conditionOf } from './condition';
import { type Activity, healthStatus, SensorHealth } from './health';
import { type InOptions, parseInOptions } from './options';

const TICK_MS = 1000;
/** After a stall, the frames that waited are read before the status is judged. */
const SETTLE_MS = 50;

interface Source {
  topic: string;
  cursor: Cursor;
  health: SensorHealth;
  intervals?: Intervals;
  stop?: () => void;
}

class InNode {
  private readonly sources: Source[];
  private readonly status: StatusLine;
  private readonly noteLoss: (sensors: SensorHealth[]) => void;
  private paused = false;
  /** A link fault reaches each address as the same object, and is raised for the first. */
  private lastRaised?: SingleTactError;
  /** In request mode: the link's present trouble has been reported, if only to a request. */
  private lossReported = false;
  private requests = 0;
  private stopWatching?: () => void;
  private shownState = '';
  private ticker?: NodeJS.Timeout;

  constructor(
    private readonly RED: NodeAPI,
    private readonly node: Node,
    private readonly connection: Connection,
    private readonly options: InOptions,
    private readonly mark: object,
  ) {
    const { host, simulated } = connection;
    this.status = new StatusLine(node, simulated);
    this.noteLoss = overloadWarner(host, (text) => node.warn(text));
    this.sources = options.addresses.map((address) => {
      const topic = options.topicOf(address);
      return {
        topic,
        cursor: host.cursor(address),
        health: new SensorHealth(address),
        intervals: this.intervalsFor(topic),
      };
    });
    const linkChanged = (): void => this.linkChanged();
    const leave = host.hold();
    host.on('state', linkChanged);
    onInput(
      node,
      (msg, send) => this.handle(msg, send),
      () => this.refresh(),
      { takesRequests: () => this.activity === 'request' },
    );
    node.on('close', () => {
      clearTimeout(this.ticker);
      host.off('state', linkChanged);
      this.pause();
      leave();
    });
    this.resume();
    this.tickLater();
    const sources = options.addresses.map((address) => ({ topic: options.topicOf(address), address }));
    reportCondition(node, () => ({ ...conditionOf(connection, this.healths, this.activity), sources }));
  }

  private get activity(): Activity {
    if (this.paused) return 'paused';
    return this.options.mode === 'request' ? 'request' : 'streaming';
  }

  private get healths(): SensorHealth[] {
    return this.sources.map(({ health }) => health);
  }

  private intervalsFor(topic: string): Intervals | undefined {
    const {
      node,
      options: { mode, interval, reduce },
    } = this;
    if (mode === 'batch')
      return new Intervals(
        interval,
        batchCollector((payload) => node.send({ topic, payload, ...this.mark })),
      );
    if (mode === 'interval')
      return new Intervals(
        interval,
        reducingCollector(reduce, (payload, frame, frames) => this.send(topic, payload, frame, frames)),
      );
    return undefined;
  }

  private send(topic: string, payload: number, frame: Frame, frames?: Frame[]): void {
    const msg = { topic, payload, frame, ...(frames && { span: { payload, frames } }), ...this.mark };
    this.node.send(msg);
  }

  private tickLater(): void {
    this.ticker = setTimeout(() => {
      this.ticker = setTimeout(() => {
        for (const { health } of this.sources) health.tick();
        this.noteLoss(this.healths);
        this.refresh();
        this.tickLater();
      }, SETTLE_MS);
    }, TICK_MS - SETTLE_MS);
  }

  private refresh(): void {
    const status = healthStatus(this.connection.host, this.healths, this.activity);
    this.status.show(status);
    const state = `${status.state} ${status.code} ${status.concern}`;
    if (state === this.shownState) return;
    this.shownState = state;
    conditionChanged(this.node);
  }

  /** A stream hears of a lost link as a listener. A node that waits for requests has to look. */
  private linkChanged(): void {
    const { trouble } = this.connection.host;
    if (!trouble) {
      this.lossReported = false;
    } else if (trouble.code === 'LINK_LOST' && this.activity === 'request') {
      if (!this.lossReported && this.requests === 0) raise(this.node, trouble);
      this.lossReported = true;
    }
    this.refresh();
  }

  private handle(msg: Message, send: (msg: Message) => void): void | Promise<void> {
    refuseMiscased(msg, ['enabled']);
    if (msg.enabled !== undefined) return input.boolean('msg.enabled', msg.enabled) ? this.resume() : this.pause();
    if (this.activity === 'request') return this.request(msg, send);
    if (this.options.mode === 'request')
      throw input.error('This node is paused, so nothing was read. Send msg.enabled = true first.');
    throw input.error(
      'This node streams by itself, and takes only msg.enabled, true or false. To read once per message, set its mode to request.',
    );
  }

  private resume(): void {
    this.paused = false;
    if (this.options.mode === 'request') this.stopWatching ??= this.connection.host.watch();
    for (const source of this.options.mode === 'request' ? [] : this.sources) {
      source.stop ??= this.connection.host.listen(source.cursor, {
        patience: source.intervals?.patience,
        frame: (frame, time) => {
          this.observe(source, frame, time);
          if (source.intervals) source.intervals.add(frame, time);
          else this.send(source.topic, frame.counts, frame);
        },
        fault: (error) => this.fault(source, error),
        warning: (text) => {
          source.health.corrupt = text;
          this.node.warn(text);
          this.refresh();
        },
      });
    }
    this.refresh();
  }

  private pause(): void {
    this.paused = true;
    this.stopWatching?.();
    this.stopWatching = undefined;
    for (const source of this.sources) {
      source.stop?.();
      source.stop = undefined;
      source.intervals?.flush();
    }
    this.refresh();
  }

  private observe({ health }: Source, frame: Frame, time: number): void {
    const recovered = health.fault !== undefined || !health.fresh;
    const concern = health.add(frame, time);
    if (concern) this.node.warn(`The sensor at address ${frame.address} ${ADVICE[concern]}`);
    if (recovered || concern) this.refresh();
  }

  private fault(source: Source, error: SingleTactError): void {
    source.intervals?.flush();
    source.health.fault = error;
    if (error !== this.lastRaised) raise(this.node, error, { topic: source.topic });
    this.lastRaised = error;
    this.refresh();
  }

  /** Every address answers with a message or an error, and one that fails does not hold up the others. */
  private async request(msg: Message, send: (msg: Message) => void): Promise<void> {
    const errors = new Set<SingleTactError>();
    this.requests++;
    await Promise.all(
      this.sources.map(async (source) => {
        try {
          const frame = await this.connection.host.read(source.cursor);
          // The frames between two requests were not asked for, so they do not count against the sensor's health.
          this.lossReported &&= this.connection.host.trouble !== undefined;
          this.observe(source, { ...frame, missed: 0 }, monotonic());
          const reply = this.sources.length > 1 ? this.RED.util.cloneMessage(msg) : msg;
          send(Object.assign(reply, { topic: source.topic, payload: frame.counts, frame }, this.mark));
        } catch (thrown) {
          const error = withCode(thrown, 'LINK_LOST');
          if (error.code === 'SENSOR_ABSENT' || error.code === 'SHARED_ADDRESS') source.health.fault = error;
          if (error.code === 'LINK_LOST') this.lossReported = true;
          errors.add(error);
        }
      }),
    );
    this.requests--;
    const [first, ...others] = errors;
    for (const error of others) this.node.error(forCatch(error), msg);
    if (first) throw first;
  }
}

export = function register(RED: NodeAPI): void {
  easeCharts(RED);
  RED.nodes.registerType('singletact-in', function (this: Node, properties: Properties) {
    RED.nodes.createNode(this, properties);
    const mark = sourceMark(this, String(properties.bus));
    setUp(this, () => new InNode(RED, this, connectionOf(RED, properties.bus), parseInOptions(properties), mark), {
      takesRequests: () => properties.mode === 'request',
    });
  });
};
