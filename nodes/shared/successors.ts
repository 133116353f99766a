/** Hands saved state on to a node that has only got a new id, as when it is moved into a subflow. */
import type { Node, NodeAPI } from 'node-red';
import type { SavedState } from '../../src/station/saved-state';
import { onDeploy } from './deploys';

/** How many files of deleted nodes are remembered. */
const DEPARTED_LIMIT = 1000;
/** These say where a node stands, and not what it does. */
const PLACEMENT = new Set(['id', 'z', 'g', 'x', 'y', 'l', 'wires']);
/** What each kind of state checks, and what a person does to put that back. */
const CHECKS: Record<string, { what: string; remedy: string } | undefined> = {
  tares: { what: 'tare', remedy: 'tare again' },
  recipes: { what: 'recipe and envelopes', remedy: 'choose the recipe and teach again' },
  guards: { what: 'lock or set-up', remedy: 'check the last parts' },
};

interface Holder {
  kind: string;
  /** The ids of its tab, of the subflows around it, and its own. */
  path: string[];
  settings: string;
  state: SavedState;
  /** An earlier deploy deleted it. */
  departed?: true;
  passedOn?: true;
  /** The latest deploy in which a new node took its state, or warned of it. */
  toldIn?: number;
}

const holders = new Map<string, Holder>();
const watched = new WeakSet<object>();
let deploys = 0;

function settingsById(RED: NodeAPI): Map<string, object> {
  const settings = new Map<string, object>();
  RED.nodes.eachNode((each) => void settings.set(each.id, each));
  return settings;
}

function isGone({ path }: Holder, deployed: Map<string, object>): boolean {
  return !path.slice(1).every((id) => deployed.has(id));
}

function holdsAnything({ state }: Holder): boolean {
  return Object.values(state.peek() ?? {}).some((list) => Array.isArray(list) && list.length > 0);
}

function watch(RED: NodeAPI): void {
  if (watched.has(RED.events)) return;
  watched.add(RED.events);
  onDeploy(RED, () => {
    const deployed = settingsById(RED);
    const gone = [...holders].filter(([, holder]) => isGone(holder, deployed));
    for (const [, holder] of gone) holder.departed = true;
    for (const [key] of gone.slice(0, -DEPARTED_LIMIT)) holders.delete(key);
    deploys++;
  });
}

/**
 * Call it before `state` is loaded. It is certain whose place a new node takes if the same deploy deleted just one with
 * the same settings, and left that one's tab. A switch of projects leaves no tab.
 */
export function succeed(RED: NodeAPI, node: Node, kind: string, path: string[], state: SavedState): void {
  watch(RED);
  const deployed = settingsById(RED);
  const fields = Object.entries(deployed.get(path[path.length - 1]) ?? {}).filter(([key]) => !PLACEMENT.has(key));
  const settings = JSON.stringify(fields.sort(([a], [b]) => a.localeCompare(b)));
  const key = `${kind} ${node.id}`;
  const earlier = holders.get(key);
  holders.set(key, { kind, path, settings, state });
  // After an undo, its own file is older than that of the node which took its place.
  if (earlier ? !earlier.passedOn : state.peek()) return;

  const gone = [...holders.values()].filter(
    (other) => other.kind === kind && isGone(other, deployed) && (other.toldIn ?? deploys) === deploys,
  );
  const alike = gone.filter((other) => !other.departed && other.settings === settings && deployed.has(other.path[0]));
  const isCertain = alike.length === 1;
  const left = (isCertain ? alike : gone).filter(holdsAnything);
  for (const other of left) other.toldIn = deploys;
  const saved = isCertain && alike[0].state.peek();
  if (saved) {
    state.saveNow(saved);
    alike[0].passedOn = true;
  }
  const check = CHECKS[kind];
  if (left.length === 0 || !check) return;
  node.warn(
    isCertain
      ? `This node takes the place of one with the same settings that was deleted, and has taken over its ${check.what}.`
      : `This node is new, and does not have the ${check.what} of one that was deleted. If it takes that one's place, ${check.remedy}.`,
  );
}
