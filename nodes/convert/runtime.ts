import type { Node, NodeAPI } from 'node-red';
import { messageOf, SingleTactError, withCode } from '../../src/errors';
import { Converter } from '../../src/measurement/converter';
import { topicOf } from '../../src/measurement/topics';
import { input, isRecord, property } from '../../src/options/fields';
import { brief, type Message, onInput, type Properties, raise, setUp } from '../shared/node';
import { errorStatus, type Status, StatusLine } from '../shared/status';
import { TareStore } from './tare-store';

/** Messages that may wait while a slow context store is read. */
const WAITING_LIMIT = 10_000;

class ConvertNode {
  private readonly status: StatusLine;
  private readonly store: TareStore;
  private waiting?: (() => void)[] = [];
  /** The stored tares could not be read. Converting without them would give wrong forces. */
  private unreadable?: SingleTactError;
  private tareState: Converter['tareState'] | 'tare lost' = 'none';

  constructor(RED: NodeAPI, private readonly node: Node, private readonly converter: Converter) {
    this.status = new StatusLine(node);
    this.store = new TareStore(RED, node);
    onInput(node, (msg, send) => (this.waiting ? this.handleLater(this.waiting, msg, send) : this.handle(msg, send)), (error) => this.status.show(errorStatus(error)));
    this.store.load((error, stored) => this.loaded(error, stored));
  }

  private loaded(error: unknown, stored: unknown): void {
    try {
      if (error) throw property.error(`The stored tares cannot be read (${messageOf(error)}). Check the context store, then tare again or send msg.tare = false.`);
      this.converter.restore(stored);
      this.tareState = this.converter.tareState;
      this.status.show(this.statusOf());
    } catch (thrown) {
      this.unreadable = withCode(thrown, 'INVALID_CONFIG');
      raise(this.node, this.unreadable);
      this.status.show(errorStatus(this.unreadable));
    }
    const { waiting = [] } = this;
    this.waiting = undefined;
    for (const resume of waiting) resume();
  }

  private async handleLater(waiting: (() => void)[], msg: Message, send: (msg: Message) => void): Promise<void> {
    if (waiting.length >= WAITING_LIMIT) throw new SingleTactError('BUSY', `${WAITING_LIMIT} messages are waiting for the stored tares. Check the context store.`);
    await new Promise<void>((resolve) => waiting.push(resolve));
    this.handle(msg, send);
  }

  private handle(msg: Message, send: (msg: Message) => void): void {
    const { converter } = this;
    const topic = topicOf(msg.topic);
    if (msg.tare !== undefined) {
      converter.setTare(topic, input.boolean('msg.tare', msg.tare));
      this.unreadable = undefined;
      this.tareChanged(converter.tareState);
      // The payload of a button or an inject node is no reading.
      if (!isRecord(msg.frame) && !Array.isArray(msg.payload)) return this.status.show(this.statusOf());
    }
    if (this.unreadable) throw this.unreadable;

    const { payload, frame, tareChanged, tareLost } = converter.convert(topic, msg as Record<string, unknown>);
    if (tareChanged) this.tareChanged(tareLost || this.tareState === 'tare lost' ? 'tare lost' : converter.tareState);
    if (tareLost) this.node.warn(`The board behind ${topic || 'this node'} took a new zero, so its tare no longer holds and was cleared. Unload the sensor, and tare again.`);
    this.status.show(this.statusOf(typeof payload === 'number' ? payload : (payload.at(-1)?.value as number)));
    send(Object.assign(msg, { payload, unit: converter.scale.unit }, frame && { frame }, tareLost && { tareLost }));
  }

  private tareChanged(state: ConvertNode['tareState']): void {
    this.tareState = state;
    this.store.save(this.converter.save());
  }

  private statusOf(value?: number): Status {
    const state = this.tareState === 'none' ? 'ready' : this.tareState;
    if (state === 'tare lost' || state === 'taring') return { fill: 'yellow', shape: 'ring', text: state, state };
    // Grey, because it is the last value seen and says nothing of the sensor's health.
    const text = value === undefined ? state : `${brief(value)} ${this.converter.scale.unit}${state === 'tared' ? ' tared' : ''}`;
    return { fill: 'grey', shape: 'dot', text, state };
  }
}

export = function register(RED: NodeAPI): void {
  RED.nodes.registerType('singletact-convert', function (this: Node, properties: Properties) {
    RED.nodes.createNode(this, properties);
    setUp(this, () => new ConvertNode(RED, this, new Converter(properties)));
  });
};
