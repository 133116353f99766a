/** What the commands need to know of the flows. */
import type { Node, NodeAPI } from 'node-red';
import { withCode } from '../../src/errors';
import type { Memory } from '../../src/station/mqtt/command-desk';
import type { Source } from '../../src/station/names';
import { reportingNodes } from '../shared/conditions';
import { raise } from '../shared/node';
import { savedStateOf } from '../shared/saved';

/** Those of in and combine nodes from their start, and whatever else a monitor hears. */
export function runningSources(): Source[] {
  return [...reportingNodes().values()].flatMap((read) => {
    const { sources = [], sum, judging = [] } = read();
    return [...sources, ...(sum ? [{ topic: sum.topic }] : []), ...judging];
  });
}

export function memoryOf(RED: NodeAPI, node: Node): Memory {
  const file = savedStateOf(RED, node, 'retained');
  let stored: unknown;
  try {
    stored = file?.load('A recipe that the broker retains will act once more, so check the recipe.');
  } catch (error) {
    raise(node, withCode(error, 'STORAGE_FAILED'));
  }
  return { stored, save: (state) => void file?.saveNow(state) };
}
