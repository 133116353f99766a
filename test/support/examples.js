const fs = require('node:fs');
const path = require('node:path');
const { root } = require('./node-red');

const folder = path.join(root, 'examples');
const EXAMPLES = fs.readdirSync(folder);

/** An example with probes in place of its debug nodes. `changes` gives other properties, by node id. */
function example(title, changes = {}) {
  const nodes = JSON.parse(fs.readFileSync(path.join(folder, EXAMPLES.find((file) => file.includes(title)))));
  return nodes.map((node) => ({ ...node, ...(node.type === 'debug' && { type: 'probe' }), ...changes[node.id] }));
}

module.exports = { EXAMPLES, example };
