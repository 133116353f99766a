const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { root } = require('./node-red');

const TODAY = path.join(root, 'examples');
const RELEASE = path.join(root, 'test/fixtures/0.1.0');
const SECOND_RELEASE = path.join(root, 'test/fixtures/0.1.0-607f59d');
const EXAMPLES = fs.readdirSync(TODAY);
const BROKER_PROPERTIES = { 'mqtt-broker': 'port', 'singletact-mqtt': 'url' };

function load(folder, title, changes) {
  const nodes = JSON.parse(
    fs.readFileSync(
      path.join(
        folder,
        fs.readdirSync(folder).find((file) => file.includes(title)),
      ),
    ),
  );
  return nodes.map((node) => ({ ...node, ...(node.type === 'debug' && { type: 'probe' }), ...changes[node.id] }));
}

/** An example with probes in place of its debug nodes. `changes` gives other properties, by node id. */
const example = (title, changes = {}) => load(TODAY, title, changes);

/** The same, as a release had it. Its broker's usual port may be that of a real one, so a test must name its own. */
function examplesOf(release) {
  return (title, changes = {}) => {
    const nodes = load(path.join(release, 'examples'), title, changes);
    for (const { id, type } of nodes) {
      const property = BROKER_PROPERTIES[type];
      assert.ok(
        !property || changes[id]?.[property],
        `Give ${id} the ${property} of a broker that the test has started.`,
      );
    }
    return nodes;
  };
}

const [releasedExample, secondReleaseExample] = [RELEASE, SECOND_RELEASE].map(examplesOf);

/** Adds a probe to what a node's first output feeds. Its inbox is `<id>-tap`. */
function tap(flows, ...ids) {
  const tapped = flows.map((node) =>
    ids.includes(node.id) ? { ...node, wires: [[...node.wires[0], `${node.id}-tap`], ...node.wires.slice(1)] } : node,
  );
  return [
    ...tapped,
    ...ids.map((id) => ({
      id: `${id}-tap`,
      type: 'probe',
      z: flows.find((node) => node.id === id).z,
      x: 0,
      y: 0,
      wires: [],
    })),
  ];
}

module.exports = { EXAMPLES, RELEASE, SECOND_RELEASE, example, releasedExample, secondReleaseExample, tap };
