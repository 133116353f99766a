import type { Node, NodeAPI } from 'node-red';
import type { BusHost } from '../../src/acquisition/host/bus-host';
import type { Bus } from '../../src/bus';
import type { SingleTactError } from '../../src/errors';
import { property } from '../../src/options/fields';

export interface Connection {
  host: BusHost;
  bus: Bus;
  simulated: boolean;
}

export interface BusNode extends Node {
  /** Or what is wrong with the node's properties. */
  connection: Connection | SingleTactError;
}

/** The bus that a node's `bus` property names. */
export function connectionOf(RED: NodeAPI, id: unknown): Connection {
  const node = typeof id === 'string' ? RED.nodes.getNode(id) : undefined;
  if (node?.type !== 'singletact-bus')
    throw property.error(
      'bus is not set, or its node is missing or disabled. Open this node, and choose or add a bus.',
    );
  const { connection } = node as BusNode;
  if (connection instanceof Error) throw connection;
  return connection;
}
