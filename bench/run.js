/** Usage: npm run bench -- [--seconds N] [--shared] [case…]. It prints a Markdown table, and fails if a target is missed. */
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { parseArgs } = require('node:util');

const folder = path.join(__dirname, 'cases');
const cases = Object.assign({}, ...fs.readdirSync(folder).map((file) => require(path.join(folder, file))));

async function main() {
  const { values, positionals } = parseArgs({
    options: { seconds: { type: 'string', default: '30' }, shared: { type: 'boolean' } },
    allowPositionals: true,
  });
  const seconds = Number(values.seconds);
  if (!(seconds > 0 && seconds <= 300)) throw new Error('--seconds must be a number up to 300.');
  const unknown = positionals.find((name) => !Object.hasOwn(cases, name));
  if (unknown) throw new Error(`There is no case "${unknown}". Choose from: ${Object.keys(cases).join(', ')}.`);

  console.log(`${os.cpus().length} × ${os.cpus()[0].model}, Node ${process.versions.node}, ${seconds} s a case\n`);
  console.log('| Case | Measured | Target | Met |\n| --- | --- | --- | --- |');
  for (const name of positionals.length > 0
    ? positionals
    : Object.keys(cases).filter((name) => !cases[name].onlyByName)) {
    for await (const [title, measured, target = '', met] of cases[name](seconds)) {
      console.log(`| ${title} | ${measured} | ${target} | ${met === undefined ? '' : met ? 'yes' : '**no**'} |`);
      if (met === false) process.exitCode = 1;
    }
  }
}

main().catch((error) => {
  console.error(error.message);
  process.exit(1);
});
