import { SingleTactError } from '../errors';
import { input } from '../options/fields';

const TOPIC_LIMIT = 1000;
const TOPIC_LENGTH_LIMIT = 1024;

export interface Slot<T> {
  topic: string;
  address?: number;
  state: T;
}

/** A message's topic as a key. No topic is the empty one. */
export function topicOf(topic: unknown): string {
  if (topic === undefined || topic === null) return '';
  if (typeof topic === 'number' || (typeof topic === 'string' && topic.length <= TOPIC_LENGTH_LIMIT))
    return String(topic);
  throw input.refuse('msg.topic', topic, `text of at most ${TOPIC_LENGTH_LIMIT} characters`);
}

/** State per topic. Sensors that were given the same topic still get a state each, by their frames' address. */
export class Topics<T> {
  private readonly slots = new Map<string, Slot<T>[]>();
  private readonly list: Slot<T>[] = [];

  constructor(private readonly create: (topic: string) => T) {}

  get(topic: string, address?: number): T {
    const slots = this.slots.get(topic) ?? [];
    let slot = slots.find((candidate) => address === undefined || (candidate.address ?? address) === address);
    if (!slot) {
      if (this.list.length >= TOPIC_LIMIT) {
        throw new SingleTactError(
          'BUSY',
          `This node already keeps state for ${TOPIC_LIMIT} topics. Use one topic per sensor, not one per part or message.`,
        );
      }
      slot = { topic, state: this.create(topic) };
      this.slots.set(topic, [...slots, slot]);
      this.list.push(slot);
    }
    slot.address ??= address;
    return slot.state;
  }

  /** Those that a command is for: its topic's, or all when it has none. */
  matching(topic: string): readonly Slot<T>[] {
    return topic === '' ? this.all() : (this.slots.get(topic) ?? []);
  }

  all(): readonly Slot<T>[] {
    return this.list;
  }
}
