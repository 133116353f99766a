/** Takes each change of the judging to the stations that keep the node's results. It needs no wire of its own. */
import { randomUUID } from 'node:crypto';
import type { Node, NodeAPI } from 'node-red';
import { isBlank, unbuffered } from '../../src/options/fields';
import type { EventEntry, JudgingChange } from '../../src/station/events';
import { onDeploy } from './deploys';

const BY_LIMIT = 200;
/** Changes that may wait for a deploy to end. */
const HELD_LIMIT = 10_000;
/** What comes out of these is a command and no reading, and may be for another station. */
const TALKS_BACK = /^(ui[-_]|singletact-(screen|plc|health)$)/;

export interface Keeper {
  record(event: EventEntry): void;
}

export interface Changes {
  /** Call it when the change has taken effect. It never throws, and may be called while the node starts. */
  report(change: JudgingChange): void;
  /** For what a deploy sets. It becomes an event only if `to` differs from the last that this node gave for `what`. */
  inForce(change: Pick<JudgingChange, 'what' | 'to'>): void;
}

const keepers = new Map<Node, Keeper>();
const held: EventEntry[] = [];
const watched = new WeakSet<object>();
/** The wires cannot be followed while some nodes are not there. */
let phase: 'starting' | 'running' | 'stopping' = 'starting';

/** `msg.by`, as text. A command is never refused for it. */
export function byOf(msg: object): string | undefined {
  const by = unbuffered((msg as { by?: unknown }).by);
  if (isBlank(by) || (typeof by !== 'string' && typeof by !== 'number')) return undefined;
  return String(by).trim().slice(0, BY_LIMIT);
}

export function eventOf(node: Node, { what, from, to, by, topic }: JudgingChange): EventEntry {
  return {
    key: randomUUID(),
    time: Date.now(),
    what,
    from: JSON.stringify(from ?? null),
    to: JSON.stringify(to ?? null),
    by,
    topic: topic || undefined,
    node: node.id,
  };
}

/** The first station on each way out of a node. The running nodes' wires lead through links and subflows. */
function keepersBehind(RED: NodeAPI, id: string): Set<Keeper> {
  const found = new Set<Keeper>();
  const reached = new Set([id]);
  for (const each of reached) {
    const node = RED.nodes.getNode(each) as (Node & { wires?: string[][] }) | null;
    const keeper = node && keepers.get(node);
    if (keeper) found.add(keeper);
    else if (node && !TALKS_BACK.test(node.type)) node.wires?.flat().forEach((next) => reached.add(next));
  }
  return found;
}

/** For a node that is wired to none: the station of its tab or subflow, if there is only one. */
function keeperBeside(RED: NodeAPI, id: string): Set<Keeper> {
  const z = RED.nodes.getNode(id)?.z;
  const beside = new Set([...keepers].filter(([node]) => node.z === z).map(([, keeper]) => keeper));
  return beside.size === 1 ? beside : new Set();
}

function deliver(RED: NodeAPI, event: EventEntry): void {
  const id = event.node as string;
  let found = phase === 'starting' ? new Set<Keeper>() : keepersBehind(RED, id);
  if (found.size === 0 && phase === 'running') found = keeperBeside(RED, id);
  else if (found.size === 0 && held.length < HELD_LIMIT) held.push(event);
  for (const keeper of found) keeper.record(event);
}

/** Call it in the node's constructor. */
export function changesOf(RED: NodeAPI, node: Node): Changes {
  phase = 'starting';
  if (!watched.has(RED.events)) {
    watched.add(RED.events);
    RED.events.on('flows:stopping', () => (phase = 'stopping'));
    onDeploy(RED, () => {
      phase = 'running';
      for (const event of held.splice(0)) deliver(RED, event);
    });
  }
  return {
    report: (change) => deliver(RED, eventOf(node, change)),
    inForce: (change) => deliver(RED, { ...eventOf(node, change), from: undefined }),
  };
}

/** Makes a node the way into its station, until it closes. */
export function keepChanges(node: Node, keeper: Keeper): void {
  keepers.set(node, keeper);
  node.on('close', () => keepers.delete(node));
}
