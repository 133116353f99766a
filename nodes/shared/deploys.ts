import type { NodeAPI } from 'node-red';

/** One listener stands for all nodes, since Node warns of more than ten. */
const listenersByEvents = new WeakMap<object, Set<() => void>>();

/** Calls back after each deploy, also one that leaves the node running. Returns what ends that. */
export function onDeploy(RED: NodeAPI, listener: () => void): () => void {
  const listeners = listenersByEvents.get(RED.events) ?? new Set();
  if (!listenersByEvents.has(RED.events)) RED.events.on('flows:started', () => listeners.forEach((each) => each()));
  listenersByEvents.set(RED.events, listeners.add(listener));
  return () => void listeners.delete(listener);
}
