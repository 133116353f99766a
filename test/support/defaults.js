const { editorDefinitions } = require('./interface');
const { root } = require('./node-red');

const DEFINITIONS = editorDefinitions(root);

/** A node as it comes from the palette, with `filledIn` as what its user has entered. */
function fromPalette(name, filledIn) {
  const type = `singletact-${name}`;
  const values = Object.entries(DEFINITIONS[type].defaults).map(([property, { value }]) => [property, value]);
  return JSON.parse(JSON.stringify({ id: name, type, ...Object.fromEntries(values), ...filledIn }));
}

module.exports = { DEFINITIONS, fromPalette };
