/**
 * Puts the settings of a released station into today's. The nodes keep their ids, under which their tares, recipes,
 * envelopes and the broker's password are held.
 */
import { isBlank, toNumber } from '../src/options/fields';
import { editionOf, type FlowNode, nodeIn, variableIn } from './nodes';
import { applyFlags, brokerIn } from './settings';

/** What places a node in a flow, rather than sets it up. */
const PLACEMENT = ['id', 'type', 'z', 'g', 'name', 'x', 'y', 'wires', 'bus', 'station'];
const JUDGING = ['station-in', 'station-convert', 'station-monitor'];
const NAME_VARIABLE = '${STATION}';

type Own = (id: string) => FlowNode;

function copySettings(from: FlowNode | undefined, to: FlowNode, withBlanks: boolean): void {
  for (const [key, value] of Object.entries(from ?? {})) {
    if (!PLACEMENT.includes(key) && (withBlanks || !isBlank(value))) to[key] = value;
  }
}

/** The first release put STATION into its topics as it was, so a name with slashes spans several levels. */
function keepTopics(flows: FlowNode[], own: Own): void {
  const station = variableIn(flows, 'STATION');
  if (!station) return;
  const levels = String(station.value).split('/');
  station.value = levels.pop();
  own('station-broker').root = ['singletact', ...levels].join('/');
}

/** A variable of the tab hides the machine's, so the name moves into the station node, unless more depends on it. */
function settleName(flows: FlowNode[], own: Own, name: unknown): void {
  const variable = variableIn(flows, 'STATION');
  const isPlain = variable && (variable.type ?? 'str') === 'str' && !JSON.stringify(flows).includes(NAME_VARIABLE);
  own('station-identity').name = isPlain && name === NAME_VARIABLE ? variable.value : name;
  if (isPlain) own('station').env = own('station').env?.filter((other) => other !== variable);
}

export function carryOver(released: FlowNode[], flows: FlowNode[]): void {
  const own: Own = (id) => nodeIn(flows, id) as FlowNode;
  const isFirst = editionOf(released) === 'first';
  const fsr = toNumber(variableIn(released, 'FSR')?.value);
  applyFlags(flows, { fsr: fsr > 0 ? fsr : undefined, broker: brokerIn(released) });
  const variables = nodeIn(released, 'station')?.env ?? [];
  const added = own('station').env?.filter(({ name }) => !variableIn(released, name)) ?? [];
  own('station').env = [...variables, ...added];
  if (isFirst) keepTopics(flows, own);

  // The first release left checks blank that the second set, so only there a blank is nobody's choice.
  copySettings(nodeIn(released, nodeIn(released, 'station-in')?.bus), own('station-bus'), !isFirst);
  for (const id of isFirst ? JUDGING : [...JUDGING, 'station-broker', 'station-identity', 'station-theme'])
    copySettings(nodeIn(released, id), own(id), !isFirst);
  settleName(flows, own, nodeIn(released, 'station-identity')?.name ?? NAME_VARIABLE);

  const broker = nodeIn(released, 'station-broker');
  const tlsConfig = isFirst && !broker?.usetls ? undefined : nodeIn(released, broker?.tls);
  if (tlsConfig) flows.push(tlsConfig);
  own('station-broker').tls = tlsConfig?.id ?? '';
}
