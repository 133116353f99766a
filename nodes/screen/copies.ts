/** A station that is imported twice keeps its names, and the two would be taken for one. */
import type { Node, NodeAPI, NodeDef } from 'node-red';
import { property } from '../../src/options/fields';
import type { StationNode } from '../station/station-node';

type Definition = NodeDef & Partial<Record<'station' | 'page' | 'path', string>> & { wires?: string[][]; d?: boolean };

function enabled(RED: NodeAPI): Definition[] {
  const all: Definition[] = [];
  RED.nodes.eachNode((definition) => void all.push(definition));
  const disabledTabs = all.filter((tab) => (tab as { disabled?: unknown }).disabled === true).map(({ id }) => id);
  return all.filter(({ d, z }) => !d && !disabledTabs.includes(z));
}

/** For a station node that starts. Stations without a screen may share a name, and so a database, on purpose. */
export function refuseSecondStation(RED: NodeAPI, id: string, name: string): void {
  const withScreen = enabled(RED).flatMap(({ type, station }) => (type === 'singletact-screen' && station) || []);
  const isTwin = (other: string): boolean => {
    const options = (RED.nodes.getNode(other) as StationNode | null)?.options;
    return other !== id && !(options instanceof Error) && options?.name === name;
  };
  if (withScreen.includes(id) && withScreen.some(isTwin))
    throw property.error(
      `Another station is already named "${name}", and their results would be mixed. Give this one a name of its own, and its dashboard pages names and paths of their own.`,
    );
}

/** The dashboard shows only the last of the pages that have one name or one path. */
export function refuseSecondPage(RED: NodeAPI, screen: Node): void {
  const all = enabled(RED);
  const templates = all.find(({ id }) => id === screen.id)?.wires?.[0] ?? [];
  const own = all.filter(({ id }) => templates.includes(id)).map(({ page }) => page);
  const pages = all.filter(({ type }) => type === 'ui-page');
  const clash = pages.find(
    ({ id, name, path }, i) =>
      own.includes(id) && pages.slice(0, i).some((earlier) => earlier.name === name || earlier.path === path),
  );
  if (clash)
    throw property.error(
      `Another dashboard page already has the name "${clash.name}" or the path ${clash.path}, and only one of them can show. Give this station's pages names and paths of their own, in the Dashboard sidebar.`,
    );
}
