import { input, isRecord, property } from '../options/fields';
import { rangeOf, ZERO_RAW } from '../protocol/registers';
import { Scale, toCounts } from './force';
import { round, type Unrounded } from './rounding';
import { Smoother, SMOOTHINGS, WINDOW_RULE } from './smoothing';
import { type Span, spanOf } from './span';
import { readStoredTares, type StoredCounts, type StoredTares } from './stored-tares';
import { TareHeirs } from './tare-heirs';
import { Topics } from './topics';
import { hasNewZero } from './trust';
import { type TareChange, type TareRequest, Zero, type ZeroEvent } from './zero';
import { parseZeroOptions, type ZeroOptions } from './zero-options';

/** A tare for all topics also takes in a topic that is first seen this soon after it. */
const NEWCOMER_MS = 5000;

type Fields = Record<string, unknown>;

export interface Converted extends Partial<Unrounded> {
  payload: number | Fields[];
  /** The message's frame, when there was something to add to it. */
  frame?: Fields;
  span?: Span;
  /** Short peaks are lower than they were. */
  smoothed?: true;
}

interface Channel {
  zero: Zero;
  smoother: Smoother;
  /** For the frames behind an interval's value. */
  spanSmoother: Smoother;
  /** The flow changes this topic's payloads on their way here. */
  altered: boolean;
}

/** What convert adds to a frame's word on how far it can be trusted. */
interface Marks {
  zeroed?: true;
  calibrated?: true;
  range?: 'over' | 'saturated';
}

/** Turns readings into forces, with a zero and smoothing for each topic. */
export class Converter {
  readonly scale: Scale;
  private readonly zeroOptions: ZeroOptions;
  private readonly topics: Topics<Channel>;
  private readonly heirs: TareHeirs;
  private readonly smooths: boolean;
  private newcomers?: { until: number; request: TareRequest };

  constructor(
    options: Fields,
    private readonly tell: (event: ZeroEvent, topic: string) => void = () => undefined,
    tellTare: (change: TareChange & { topic: string }) => void = () => undefined,
  ) {
    this.scale = new Scale(options);
    this.zeroOptions = parseZeroOptions(options);
    const smoothing = property.choice('smoothing', options.smoothing, SMOOTHINGS, 'none');
    const size =
      (smoothing === 'none' ? undefined : property.optionalNumber('window', options.window, WINDOW_RULE)) ?? 5;
    this.smooths = smoothing !== 'none' && size > 1;
    this.topics = new Topics((topic) => {
      const zero: Zero = new Zero(
        this.zeroOptions,
        this.scale.unloaded,
        (event) => tell(event, topic),
        (change) => {
          this.heirs.replaced(zero, topic);
          tellTare({ ...change, topic });
        },
      );
      if (this.newcomers && Date.now() < this.newcomers.until) zero.beginTare(this.newcomers.request);
      return {
        zero,
        smoother: new Smoother(smoothing, size),
        spanSmoother: new Smoother(smoothing, size),
        altered: false,
      };
    });
    this.heirs = new TareHeirs(this.topics);
  }

  /** A deploy may have given a sensor another topic or address. */
  deployed(): void {
    this.heirs.deployed();
  }

  /** Whether a sensor that is there, under this topic or under any, may lack its tare. */
  isUnmatched(topic = ''): boolean {
    return this.topics.matching(topic).some(({ state }) => state.zero.isUnmatched && !this.heirs.isAway(state));
  }

  get zeros(): Zero[] {
    return this.topics.all().map(({ state }) => state.zero);
  }

  /** The topics that have sent readings. */
  get heard(): string[] {
    return this.topics
      .all()
      .filter(({ state }) => state.zero.hasReadings)
      .map(({ topic }) => topic);
  }

  /** Starts or clears the tare of a topic, or of all when the topic is empty. */
  setTare(topic: string, on: boolean, request: TareRequest = {}): void {
    if (topic === '') this.newcomers = on ? { until: Date.now() + NEWCOMER_MS, request } : undefined;
    else if (on) this.topics.get(topic);
    for (const { state } of this.topics.matching(topic)) {
      if (on) state.zero.beginTare(request);
      else state.zero.clear(request.by);
    }
  }

  save(): StoredTares {
    const list = (countsOf: (zero: Zero) => number | undefined): StoredCounts[] =>
      this.topics.all().flatMap(({ topic, address, state }) => {
        const counts = countsOf(state.zero);
        return counts === undefined ? [] : { topic, address, counts };
      });
    const drifts = list(({ auto }) => auto.drift || undefined);
    const tares = list(({ tare }) => tare);
    return {
      version: 1,
      tares,
      ...(drifts.length > 0 && { drifts }),
      ...(tares.length > 0 && { sensors: this.heirs.save() }),
    };
  }

  restore(stored: unknown): void {
    if (stored === undefined || stored === null) return;
    const { tares, drifts, sensors } = readStoredTares(stored);
    this.heirs.restore(sensors);
    for (const { topic, address, counts } of tares) this.topics.get(topic, address).zero.tare = counts;
    if (this.zeroOptions.autoZero === 0) return;
    for (const { topic, address, counts } of drifts) this.topics.get(topic, address).zero.auto.drift = counts;
  }

  /** A message is checked whole, so that a bad one leaves no trace in the zero or the smoothing. */
  convert(topic: string, message: Fields): Converted {
    const converted = this.convertPayload(topic, message);
    if (this.smooths) converted.smoothed = true;
    return converted;
  }

  /** Whether a reading's force depends on earlier readings under its topic. */
  remembers(topic: string): boolean {
    const isTared = this.topics
      .matching(topic)
      .some(({ state: { zero } }) => zero.inForce !== undefined || zero.isTaring);
    return isTared || this.smooths || this.zeroOptions.autoZero > 0;
  }

  private convertPayload(topic: string, message: Fields): Converted {
    const { payload } = message;
    if (Array.isArray(payload)) {
      if (payload.length === 0 || !Array.from(payload).every(isRecord))
        throw input.refuse('msg.payload', payload, 'a number, or an array of one or more frames');
      const counts = this.countsOf('msg.payload', payload);
      const fsr = this.scale.resolveFsr(message.fsr);
      return {
        payload: (payload as Fields[]).map((frame, i) =>
          this.convertFrame(this.channelOf(topic, frame), 'smoother', frame, counts[i], fsr),
        ),
      };
    }
    const counts = toCounts('msg.payload', payload, this.scale.input);
    const fsr = this.scale.resolveFsr(message.fsr);
    const frame = isRecord(message.frame) ? message.frame : {};
    const channel = this.channelOf(topic, frame);
    const span = spanOf(message);
    channel.altered ||= span !== undefined && span.payload !== payload;
    if (span && !channel.altered) return this.convertSpan(channel, span, frame, counts, fsr);

    const marks = this.observe(channel, frame, counts);
    const { value, ...exact } = this.force(channel, this.smooth(channel.smoother, frame, marks, counts), fsr);
    return {
      payload: value,
      ...exact,
      ...(Object.keys(marks).length > 0 && { frame: { ...frame, ...marks } }),
      ...(span && { span: this.rescale(channel, span, fsr) }),
    };
  }

  private countsOf(field: string, frames: Fields[]): number[] {
    return frames.map((frame, i) => toCounts(`${field}[${i}].counts`, frame.counts, 'counts'));
  }

  private channelOf(topic: string, frame: Fields): Channel {
    const address = typeof frame.address === 'number' ? frame.address : undefined;
    const channel = this.topics.get(topic, address);
    if (this.heirs.heard(channel, topic, address)) this.tell('changed', topic);
    return channel;
  }

  private convertFrame(
    channel: Channel,
    smoother: 'smoother' | 'spanSmoother',
    frame: Fields,
    counts: number,
    fsr: number,
  ): Fields {
    const marks = this.observe(channel, frame, counts);
    const force = this.force(channel, this.smooth(channel[smoother], frame, marks, counts), fsr);
    return Object.assign({}, frame, marks, force, { unit: this.scale.unit });
  }

  private convertSpan(channel: Channel, span: Span, frame: Fields, counts: number, fsr: number): Converted {
    const all = this.countsOf('msg.span.frames', span.frames);
    const frames = span.frames.map((each, i) => this.convertFrame(channel, 'spanSmoother', each, all[i], fsr));
    const marks: Marks = {};
    if (frames.some(({ zeroed }) => zeroed)) marks.zeroed = true;
    if (frame.range === 'over' && this.scale.reaches(Math.max(...all))) marks.calibrated = true;
    const { value: payload, ...exact } = this.force(channel, this.smooth(channel.smoother, frame, marks, counts), fsr);
    return { payload, ...exact, frame: { ...frame, ...marks }, span: { payload, frames } };
  }

  /** The frames behind a payload that was changed still show how much of a peak it hides. */
  private rescale(channel: Channel, { payload, frames }: Span, fsr: number): Span {
    const all = this.countsOf('msg.span.frames', frames);
    return {
      payload: this.force(channel, payload, fsr).value,
      frames: frames.map((frame, i) => ({ ...frame, ...this.force(channel, all[i], fsr), unit: this.scale.unit })),
    };
  }

  private observe({ zero }: Channel, frame: Fields, counts: number): Marks {
    const marks: Marks = {};
    const range = frame.range ?? rangeOf(counts + ZERO_RAW);
    if (frame.range === undefined && (range === 'over' || range === 'saturated')) marks.range = range;
    if (range === 'over' && this.scale.reaches(Math.max(counts, Number(frame.counts ?? counts))))
      marks.calibrated = true;
    const stamped = typeof frame.timestamp === 'number';
    const missed = Number(frame.missed ?? 0);
    const zeroed = zero.add({
      counts,
      stamped,
      missed,
      time: stamped ? (frame.timestamp as number) : Date.now(),
      saturated: range === 'saturated',
      zeroMoved: hasNewZero(frame),
      // Readings on request are too far apart for one to bear the other out.
      raw: typeof frame.raw === 'number' && missed <= 2 ? frame.raw : undefined,
    });
    // A monitor must not pass a press in which the zero changed.
    if (zeroed) marks.zeroed = true;
    return marks;
  }

  private smooth(smoother: Smoother, frame: Fields, { zeroed }: Marks, counts: number): number {
    if (zeroed || hasNewZero(frame) || Number(frame.missed) >= smoother.size) smoother.reset();
    return smoother.add(counts);
  }

  private force({ zero }: Channel, counts: number, fsr: number): { value: number } & Partial<Unrounded> {
    const unrounded = this.scale.force(counts - zero.auto.drift, fsr, zero.inForce) + 0;
    const decimals = this.scale.decimalsAt(fsr);
    return decimals === undefined ? { value: unrounded } : { value: round(unrounded, decimals), unrounded, decimals };
  }
}
