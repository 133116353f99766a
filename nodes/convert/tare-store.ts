import type { Node, NodeAPI } from 'node-red';
import { messageOf } from '../../src/errors';
import type { StoredTares } from '../../src/measurement/converter';
import { isRecord } from '../../src/options/fields';

const KEY = 'tares';

/** The default context store if it outlasts a restart, or else the first that does. Undefined means the default. */
function lastingStore(RED: NodeAPI): string | undefined {
  const stores: unknown = (RED.settings as { contextStorage?: unknown }).contextStorage;
  if (!isRecord(stores)) return undefined;
  const preferred = typeof stores.default === 'string' ? stores.default : 'default';
  return [preferred, ...Object.keys(stores)].find((name) => {
    const store = stores[name];
    return isRecord(store) && store.module !== 'memory';
  });
}

/** A convert node's tares in its node context. */
export class TareStore {
  private readonly store?: string;

  constructor(RED: NodeAPI, private readonly node: Node) {
    this.store = lastingStore(RED);
  }

  /** Some stores answer at once, and some later. */
  load(onLoaded: (error: unknown, stored: unknown) => void): void {
    this.node.context().get(KEY, this.store, onLoaded);
  }

  save(tares: StoredTares): void {
    this.node.context().set(KEY, tares, this.store, (error) => {
      if (error) this.node.warn(`The tare is in use, but could not be stored (${messageOf(error)}). Check the context store.`);
    });
  }
}
