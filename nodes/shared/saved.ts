import path from 'node:path';
import type { Node, NodeAPI } from 'node-red';
import { homeOf } from '../../src/station/home';
import { bringBackSaved, SavedState, setAsideSaved } from '../../src/station/saved-state';
import { AsideSweeper } from '../../src/station/set-aside';
import { conditionChanged } from './conditions';
import { raise } from './node';
import { succeed } from './successors';

const RETRY_MS = 5000;
const SWEEP_MS = 60_000;

const swept = new WeakSet<object>();
/** A folder that cannot be written is one error, however many files a node has in it. */
const statesByNode = new WeakMap<Node, SavedState[]>();

function folderOf(RED: NodeAPI): string | undefined {
  const { userDir } = RED.settings as { userDir?: string };
  return userDir ? path.join(homeOf(userDir), 'state') : undefined;
}

/** Those of disabled nodes too. */
function deployedIds(RED: NodeAPI): Set<string> {
  const ids = new Set<string>();
  RED.nodes.eachNode(({ id }) => void ids.add(id));
  return ids;
}

/** Undefined where Node-RED has no user directory, as when it is embedded with a storage of its own. */
export function savedStateOf(RED: NodeAPI, node: Node, kind: string): SavedState | undefined {
  const folder = folderOf(RED);
  if (!folder) return undefined;
  // The path starts with the tab, which a node may leave.
  const [tab, ...ids] = (node as { _path?: string })._path?.split('/') ?? [node.z, node.id];
  const deployed = deployedIds(RED);
  const owner = ids.filter((id) => deployed.has(id));
  const others = statesByNode.get(node) ?? [];
  const state: SavedState = new SavedState(folder, node.id, kind, owner, (error) => {
    if (!statesByNode.get(node)?.some((other) => other !== state && other.failure)) raise(node, error);
    conditionChanged(node);
  });
  const retrying = setInterval(() => {
    if (state.retry()) conditionChanged(node);
  }, RETRY_MS);
  node.on('close', () => clearInterval(retrying));
  statesByNode.set(node, [...others, state]);
  succeed(RED, node, kind, [tab, ...owner], state);
  return state;
}

/**
 * Sets aside what a node saved once a deploy has deleted it. Its close handler cannot tell, as a disabled node is also
 * `removed`. A file whose node this Node-RED never had may be another flow file's, and stays.
 */
export function sweepAfterDeploys(RED: NodeAPI): void {
  const folder = folderOf(RED);
  if (!folder || swept.has(RED.events)) return;
  swept.add(RED.events);
  const sweeper = new AsideSweeper(folder);
  setInterval(() => sweeper.sweep(), SWEEP_MS).unref();
  RED.events.on('flows:stopping', () => sweeper.pause());
  let before = new Set<string>();
  RED.events.on('flows:started', () => {
    const now = deployedIds(RED);
    const isGone = (owner: string[]): boolean =>
      owner.every((id) => before.has(id)) && !owner.every((id) => now.has(id));
    if (isGone([...before])) setAsideSaved(folder, isGone);
    bringBackSaved(folder, (owner) => owner.every((id) => now.has(id)));
    sweeper.sweep();
    before = now;
  });
}
