import type { Node, NodeAPI } from 'node-red';
import type { SingleTactError } from '../../src/errors';
import { property } from '../../src/options/fields';
import type { StationOptions } from '../../src/station/options';
import type { Station, User } from '../../src/station/station';
import { joinStation } from '../../src/station/stations';
import { keepChanges } from '../shared/changes';
import { raise } from '../shared/node';

export interface StationNode extends Node {
  /** Or what is wrong with the node's properties. */
  options: StationOptions | SingleTactError;
}

interface Use extends Pick<User, 'publisher' | 'changed'> {
  /** What must end before the node lets go of the station. */
  closing?(): Promise<unknown>;
}

/** The options of the station that a node's `station` property names. */
export function stationOptionsOf(RED: NodeAPI, id: unknown): StationOptions {
  const node = typeof id === 'string' ? RED.nodes.getNode(id) : undefined;
  if (node?.type !== 'singletact-station')
    throw property.error(
      'station is not set, or its node is missing or disabled. Open this node, and choose or add a station.',
    );
  const { options } = node as StationNode;
  if (options instanceof Error) throw options;
  return options;
}

/** Lets a node use a station until it closes. The users hold it open, since a config node may close before they do. */
export function useStation(
  RED: NodeAPI,
  node: Node,
  options: StationOptions,
  { publisher, changed, closing }: Use,
): Station {
  const { keepDays, maxMegabytes } = options;
  const user: User = { keepDays, maxMegabytes, publisher, changed, failed: (error) => raise(node, error) };
  const { station, leave } = joinStation(options, RED.settings.userDir ?? '.', user);
  keepChanges(node, station);

  const close = async (): Promise<void> => {
    // A message that is already on its way to this node arrives in the next turn.
    await new Promise(setImmediate);
    await closing?.();
    const { unwritten, keptIn } = await leave();
    if (unwritten === 0) return;
    const fate = keptIn
      ? `They are kept in ${keptIn}, and are stored once its fault is mended.`
      : 'Nothing can be written elsewhere either, so they outlast a deploy, but are lost if Node-RED stops.';
    node.warn(`${unwritten} results are not in the database yet. ${fate}`);
  };
  node.on('close', (done: () => void) => void close().finally(done));
  return station;
}
