interface Drawn {
  id: string;
  type: string;
  unit?: string;
  links?: string[];
}

interface Graph {
  eachLink(visit: (link: { source: Drawn; target: Drawn }) => void): void;
  eachNode(visit: (node: Drawn) => void): void;
}

/** The unit of the readings that come to a node, by the wires that lead to it. Empty unless those tell, and agree. */
export function unitBefore(id: string): string {
  const graph = RED.nodes as unknown as Graph;
  const sources = new Map<string, Drawn[]>();
  const join = (source: Drawn, target: string): void =>
    void sources.set(target, [...(sources.get(target) ?? []), source]);
  graph.eachLink(({ source, target }) => join(source, target.id));
  graph.eachNode((node) => {
    if (node.type === 'link out') node.links?.forEach((target) => join(node, target));
  });
  const units = new Set<string>();
  const reached = new Set([id]);
  for (const each of reached) {
    for (const source of sources.get(each) ?? []) {
      if (source.type === 'singletact-convert') units.add(source.unit || 'N');
      else if (source.type === 'singletact-in') units.add('counts');
      else reached.add(source.id);
    }
  }
  const [unit = ''] = units;
  return units.size === 1 && !unit.startsWith('$') ? unit : '';
}
