/** The flows of `npm start`. Its nodes have the same ids in every release. */
export type Variable = { name: string; value: unknown; type?: string };

export interface FlowNode extends Record<string, unknown> {
  id: string;
  type: string;
  env?: Variable[];
}

export function nodeIn(flows: FlowNode[], wanted: unknown): FlowNode | undefined {
  return flows.find(({ id }) => id === wanted);
}

/** One of the station tab's environment variables. */
export function variableIn(flows: FlowNode[], wanted: string): Variable | undefined {
  return nodeIn(flows, 'station')?.env?.find(({ name }) => name === wanted);
}

/** Both releases before 0.2.0 call themselves 0.1.0. */
export function editionOf(flows: FlowNode[]): 'first' | 'second' | 'today' {
  if (nodeIn(flows, 'station-broker')?.type === 'mqtt-broker') return 'first';
  return nodeIn(flows, 'station-verdict') && nodeIn(flows, 'station-identity') ? 'second' : 'today';
}
