/** Tells apart two sensors that have the same topic and address, as any two USB sensors do at first. */
import type { Node } from 'node-red';
import type { SingleTactError } from '../../src/errors';
import { input, isRecord, show } from '../../src/options/fields';
import { monotonic } from '../../src/time';
import type { Message } from './node';

/** A symbol outlasts Node-RED's cloning, and shows in no JSON. */
const SOURCE = Symbol('singletact in node');
/** A flow may switch from one sensor to another. Only one that has been heard this lately is still there. */
const HEARD_MS = 2000;
const SENSOR_LIMIT = 1000;

/** The in nodes that run, each as its bus's id and its own. */
const running = new Set<string>();
const busOf = (source: string): string => source.split('\n')[0];

/** For an in node: what each of its messages carries. */
export function sourceMark(node: Node, bus: string): object {
  const source = `${bus}\n${node.id}`;
  running.add(source);
  node.on('close', () => running.delete(source));
  return { [SOURCE]: source };
}

/** For a node that keeps something for each sensor. */
export class Sources {
  private readonly latest = new Map<string, { source: string; at: number; mixedAt: number }>();

  /** The error for a reading whose topic and address also bring the readings of another bus. */
  mixUpIn(msg: Message): SingleTactError | undefined {
    const source: unknown = Reflect.get(msg, SOURCE);
    const frame: unknown = Array.isArray(msg.payload) ? msg.payload[0] : msg.frame;
    if (typeof source !== 'string' || !isRecord(frame)) return undefined;

    const key = `${frame.address} ${msg.topic}`;
    const [last, at] = [this.latest.get(key), monotonic()];
    const isMixed = last && at - last.at < HEARD_MS && running.has(last.source) && busOf(last.source) !== busOf(source);
    const mixedAt = isMixed ? at : (last?.mixedAt ?? -Infinity);
    if (!last && this.latest.size >= SENSOR_LIMIT) this.latest.clear();
    this.latest.set(key, { source, at, mixedAt });
    if (at - mixedAt >= HEARD_MS) return undefined;
    return input.error(
      `Two sensors send under the topic ${show(msg.topic)}, so their readings would be mixed up. Give each singletact in node a different topic.`,
    );
  }

  refuseMixUp(msg: Message): void {
    const error = this.mixUpIn(msg);
    if (error) throw error;
  }
}
