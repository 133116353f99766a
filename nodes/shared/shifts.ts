/** Lets health nodes hear of a new shift, whichever of a station's results nodes began it. */
import type { Node } from 'node-red';

const stations = new Map<Node, object>();
const listeners = new Set<(node: Node) => void>();

/** For a results node. Call what it returns when a new shift has begun. */
export function joinShifts(node: Node, station: object): () => void {
  stations.set(node, station);
  node.on('close', () => stations.delete(node));
  return () => {
    for (const [other, its] of stations) if (its === station) listeners.forEach((listener) => listener(other));
  };
}

/** Calls back with each results node of the station, until `node` closes. */
export function onShift(node: Node, listener: (results: Node) => void): void {
  listeners.add(listener);
  node.on('close', () => listeners.delete(listener));
}
