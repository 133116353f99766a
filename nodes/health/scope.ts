import type { Node, NodeAPI, NodeDef } from 'node-red';
import { type Condition, reportingNodes } from '../shared/conditions';

/** A reading or its verdict passes through these. */
const CHAIN = ['singletact-in', 'singletact-convert', 'singletact-combine', 'singletact-monitor', 'singletact-results'];
/** What is wrong with one of these shows in the nodes that use it. */
const CONFIG_NODES = ['singletact-bus', 'singletact-station'];
const SUBFLOW = 'subflow:';

export interface Member {
  id: string;
  type: string;
  name?: string;
  /** For a node that is not running, why not. */
  condition: Condition | 'disabled' | 'starting';
}

type Definition = NodeDef & { d?: boolean };

/** The ids of the tab, of the subflow instances around the node, and of the node, joined by slashes. */
function pathOf(RED: NodeAPI, node: Node): string {
  return String(RED.util.evaluateNodeProperty('NR_NODE_PATH', 'env', node, {}));
}

/** The nodes that one health node watches: those of its tab or subflow instance, and of the subflows within. */
export class Scope {
  private readonly prefix: string;
  private readonly ownId: string;

  constructor(
    private readonly RED: NodeAPI,
    node: Node,
  ) {
    const path = pathOf(RED, node);
    this.prefix = path.slice(0, path.lastIndexOf('/') + 1);
    this.ownId = path.slice(this.prefix.length);
  }

  has(node: Node): boolean {
    return !CONFIG_NODES.includes(node.type) && pathOf(this.RED, node).startsWith(this.prefix);
  }

  members(): Member[] {
    const members = this.deployedChain();
    for (const [node, read] of reportingNodes()) {
      if (this.has(node))
        members.set(pathOf(this.RED, node), { id: node.id, type: node.type, name: node.name, condition: read() });
    }
    return [...members.values()];
  }

  /** What ought to be running, by path. A node that is disabled, or between two deploys, cannot say so itself. */
  private deployedChain(): Map<string, Member> {
    const relevant: Definition[] = [];
    let container: string | undefined;
    this.RED.nodes.eachNode((definition) => {
      if (definition.id === this.ownId) container = definition.z;
      if (CHAIN.includes(definition.type) || definition.type.startsWith(SUBFLOW)) relevant.push(definition);
    });
    const chain = new Map<string, Member>();
    const walk = (within: string[], prefix: string, disabled: boolean): void => {
      for (const { id, type, name, d } of relevant.filter(({ z }) => z === within.at(-1))) {
        const off = disabled || d === true;
        const subflow = type.slice(SUBFLOW.length);
        if (CHAIN.includes(type)) {
          const runningId = `${prefix}${id}`.split('/').slice(1).join('-');
          chain.set(`${prefix}${id}`, { id: runningId, type, name, condition: off ? 'disabled' : 'starting' });
        } else if (!within.includes(subflow)) {
          walk([...within, subflow], `${prefix}${id}/`, off);
        }
      }
    };
    if (container) walk([container], this.prefix, false);
    return chain;
  }
}
