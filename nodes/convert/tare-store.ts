import type { Node, NodeAPI } from 'node-red';
import { messageOf, type SingleTactError } from '../../src/errors';
import type { StoredTares } from '../../src/measurement/stored-tares';
import { isRecord, property } from '../../src/options/fields';
import type { SavedState } from '../../src/station/saved-state';
import { monotonic } from '../../src/time';
import { savedStateOf } from '../shared/saved';

const KEY = 'tares';
const REMEDY = 'Unload the sensor and tare again, or send msg.tare = false.';
/** Drift is saved no more often, to spare an SD card. */
const DRIFT_SAVE_MS = 60_000;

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

/** A convert node's tares, in a file. Its context holds those of release 0.1.0, and serves where there is no user directory. */
export class TareStore {
  private readonly file?: SavedState;
  private readonly store?: string;
  private savedAt = monotonic();
  private driftUnsaved = false;

  constructor(
    RED: NodeAPI,
    private readonly node: Node,
    private readonly tares: { save(): StoredTares; restore(stored: unknown): void },
  ) {
    this.file = savedStateOf(RED, node, KEY);
    this.store = lastingStore(RED);
    node.on('close', () => {
      if (this.driftUnsaved || this.file?.isBehind) this.save();
    });
  }

  get failure(): SingleTactError | undefined {
    return this.file?.failure;
  }

  /** Calls back at once, or later for some context stores. */
  load(onLoaded: (error?: unknown) => void): void {
    try {
      const stored = this.file?.load(REMEDY);
      if (stored === undefined)
        return this.node
          .context()
          .get(KEY, this.store, (error, inContext) => onLoaded(this.takeOver(error, inContext)));
      this.tares.restore(stored);
    } catch (error) {
      this.file?.keepAside();
      return onLoaded(error);
    }
    onLoaded();
  }

  /** True once they are in the file. */
  save(): boolean {
    this.savedAt = monotonic();
    this.driftUnsaved = false;
    if (this.file) return this.file.saveNow(this.tares.save());
    this.setContext(this.tares.save());
    return false;
  }

  saveDrift(): void {
    this.driftUnsaved = monotonic() - this.savedAt < DRIFT_SAVE_MS;
    if (this.driftUnsaved) return;
    this.savedAt = monotonic();
    if (this.file) this.file.saveSoon(() => this.tares.save());
    else this.save();
  }

  /** Returns what went wrong, if anything did. */
  private takeOver(error: unknown, stored: unknown): unknown {
    if (error)
      return property.error(
        `The stored tares cannot be read (${messageOf(error)}). Check the context store. ${REMEDY}`,
      );
    if (stored === undefined || stored === null) return undefined;
    try {
      this.tares.restore(stored);
    } catch (thrown) {
      return thrown;
    }
    if (this.file && this.save()) this.setContext(undefined);
    return undefined;
  }

  private setContext(tares: StoredTares | undefined): void {
    this.node.context().set(KEY, tares, this.store, (error) => {
      if (error && tares)
        this.node.warn(`The tare is in use, but could not be stored (${messageOf(error)}). Check the context store.`);
    });
  }
}
