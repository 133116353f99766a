import { input, isRecord, property } from '../options/fields';
import { Scale, toCounts } from './force';
import { hasNewZero } from './trust';
import { Smoother, SMOOTHINGS, WINDOW_RULE } from './smoothing';
import { Tare } from './tare';
import { Topics } from './topics';

/** A tare for all topics also takes in a topic that is first seen this soon after it. */
const NEWCOMER_MS = 5000;

/** How tares are stored. Later versions of the package must go on reading this. */
export interface StoredTares {
  version: 1;
  tares: { topic: string; address?: number; counts: number }[];
}

export interface Converted {
  payload: number | Record<string, unknown>[];
  /** The message's frame, when it had to be flagged. */
  frame?: Record<string, unknown>;
  tareChanged: boolean;
  /** The board's zero moved, so its tare was dropped. */
  tareLost: boolean;
}

/** Turns readings into forces, with a tare and smoothing for each topic. */
export class Converter {
  readonly scale: Scale;
  private readonly topics: Topics<{ tare: Tare; smoother: Smoother }>;
  private tareNewcomersUntil = -Infinity;

  constructor(options: Record<string, unknown>) {
    this.scale = new Scale(options);
    const smoothing = property.choice('smoothing', options.smoothing, SMOOTHINGS, 'none');
    const size = (smoothing === 'none' ? undefined : property.optionalNumber('window', options.window, WINDOW_RULE)) ?? 5;
    this.topics = new Topics(() => {
      const tare = new Tare();
      if (Date.now() < this.tareNewcomersUntil) tare.begin();
      return { tare, smoother: new Smoother(smoothing, size) };
    });
  }

  get tareState(): 'taring' | 'tared' | 'none' {
    const tares = this.topics.all().map(({ state }) => state.tare);
    if (tares.some((tare) => tare.busy)) return 'taring';
    return tares.some((tare) => tare.zero !== undefined) ? 'tared' : 'none';
  }

  /** Starts or clears the tare of a topic, or of all when the topic is empty. */
  setTare(topic: string, on: boolean): void {
    if (topic === '') this.tareNewcomersUntil = on ? Date.now() + NEWCOMER_MS : -Infinity;
    else if (on) this.topics.get(topic);
    for (const { state } of this.topics.all().filter((slot) => topic === '' || slot.topic === topic)) {
      if (on) state.tare.begin();
      else state.tare.clear();
    }
  }

  save(): StoredTares {
    const tares = this.topics.all().flatMap(({ topic, address, state: { tare } }) => (tare.zero === undefined ? [] : { topic, address, counts: tare.zero }));
    return { version: 1, tares };
  }

  restore(stored: unknown): void {
    if (stored === undefined || stored === null) return;
    const tares = isRecord(stored) && stored.version === 1 ? stored.tares : undefined;
    if (!Array.isArray(tares) || !tares.every((tare) => isRecord(tare) && typeof tare.topic === 'string' && Number.isFinite(tare.counts))) {
      throw property.error('The stored tares are damaged, or come from a later version of this package. Tare again, or send msg.tare = false.');
    }
    for (const { topic, address, counts } of tares as StoredTares['tares']) this.topics.get(topic, address).tare.zero = counts;
  }

  convert(topic: string, message: { payload?: unknown; frame?: unknown; fsr?: unknown }): Converted {
    const { payload } = message;
    const { scale } = this;
    const result: Converted = { payload: 0, tareChanged: false, tareLost: false };
    if (!Array.isArray(payload)) {
      const counts = toCounts('msg.payload', payload, scale.input);
      const frame = isRecord(message.frame) ? message.frame : undefined;
      const { value, zeroed } = this.step(topic, counts, frame ?? {}, scale.resolveFsr(message.fsr), result);
      return { ...result, payload: value, frame: zeroed && frame ? { ...frame, zeroed } : undefined };
    }

    // A batch is checked whole, so that a bad one leaves no trace in the tare or the smoothing.
    if (payload.length === 0 || !Array.from(payload).every(isRecord)) throw input.refuse('msg.payload', payload, 'a number, or an array of one or more frames');
    const frames = payload as Record<string, unknown>[];
    const counts = frames.map((frame, i) => toCounts(`msg.payload[${i}].counts`, frame.counts, 'counts'));
    const fsr = scale.resolveFsr(message.fsr);
    result.payload = frames.map((frame, i) => ({ ...frame, ...this.step(topic, counts[i], frame, fsr, result), unit: scale.unit }));
    return result;
  }

  private step(topic: string, counts: number, frame: Record<string, unknown>, fsr: number, result: Converted): { value: number; zeroed?: true } {
    const { tare, smoother } = this.topics.get(topic, typeof frame.address === 'number' ? frame.address : undefined);
    const zeroMoved = hasNewZero(frame);
    if (zeroMoved && tare.boardZeroMoved()) result.tareLost = result.tareChanged = true;
    const taring = tare.add(counts, typeof frame.timestamp === 'number' ? frame.timestamp : Date.now());
    if (taring) result.tareChanged = true;
    if (zeroMoved || taring === 'first' || Number(frame.missed) >= smoother.size) smoother.reset();
    const value = this.scale.force(smoother.add(counts), fsr, tare.zero);
    // A monitor must not pass a press in which the zero changed.
    return taring === 'first' ? { value, zeroed: true } : { value };
  }
}
