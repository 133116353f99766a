/** Copies the files of dashboard/ into the examples' template nodes, where JSON makes each a single line. */
const fs = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '..');

/** A template's id ends with the name of its file: `history-curve` is curve.vue. */
function sourceOf({ id, templateScope }) {
  const file = `${id.split('-').at(-1)}.${templateScope.endsWith(':style') ? 'css' : 'vue'}`;
  return fs.readFileSync(path.join(root, 'dashboard', file), 'utf8').replaceAll('\r\n', '\n');
}

function embed(file) {
  const flow = JSON.parse(fs.readFileSync(file, 'utf8'));
  const templates = flow.filter(({ type }) => type === 'ui-template');
  for (const template of templates) template.format = sourceOf(template);
  if (templates.length > 0) fs.writeFileSync(file, `${JSON.stringify(flow, null, 4)}\n`);
}

if (require.main === module) {
  for (const name of fs.readdirSync(path.join(root, 'examples'))) embed(path.join(root, 'examples', name));
}

module.exports = { sourceOf };
