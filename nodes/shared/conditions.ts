import type { Node } from 'node-red';
import type { SingleTactError } from '../../src/errors';
import type { Judging } from '../../src/judging/result';
import type { CombineOptions } from '../../src/measurement/combine/options';

export interface Problem {
  /** An error's code, or else a few fixed words in lower case, such as `zero off`. */
  code: string;
  /** The cause, then the remedy. */
  text: string;
  /** While it lasts, a press would get no sound verdict. */
  blocking: boolean;
}

/** What a node has to tell a health node. */
export interface Condition {
  problems: Problem[];
  /** From an in node: the fields of its status. */
  stream?: { state: string; code?: string; concern?: string; errors: number; simulated: boolean; sensors: object[] };
  /** From an in node: what it sends under, also before the first reading. */
  sources?: { topic: string; address: number }[];
  /** From a monitor in cycle mode: one entry for each sensor. */
  judging?: Judging[];
  /** From a combine node: what it adds up. */
  sum?: CombineOptions;
}

const readers = new Map<Node, () => Condition>();
const listeners = new Set<(node: Node) => void>();

export function problemOf({ code, message }: SingleTactError, blocking = true): Problem {
  return { code, text: message, blocking };
}

/** Lets health nodes ask how a node is doing, until it closes. */
export function reportCondition(node: Node, read: () => Condition): void {
  readers.set(node, read);
  node.on('close', () => {
    readers.delete(node);
    conditionChanged(node);
  });
  conditionChanged(node);
}

/** Makes health nodes look now, rather than within the second. */
export function conditionChanged(node: Node): void {
  for (const listener of listeners) listener(node);
}

/** Every node of this package that is running, in all flows. */
export function reportingNodes(): ReadonlyMap<Node, () => Condition> {
  return readers;
}

/** Calls back until the function that it returns is called. */
export function onConditionChange(listener: (node: Node) => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}
