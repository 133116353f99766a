/** Lists what a build of the package offers to flows and programs, as one line for each name. */
const fs = require('node:fs');
const path = require('node:path');
const vm = require('node:vm');
const ts = require('typescript');

const filesIn = (folder, ending) =>
  fs
    .readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith(ending))
    .map((file) => path.join(folder, file));

/** Stands in for whatever an editor script touches while it loads. */
const anything = new Proxy(function () {}, {
  get: (_, key) => (key === Symbol.toPrimitive ? () => '' : anything),
  apply: () => anything,
  construct: () => anything,
});

/** Each node type's definition, as its script gives it to the editor. */
function editorDefinitions(root) {
  const definitions = {};
  const nodes = { registerType: (type, definition) => (definitions[type] = definition) };
  const RED = new Proxy({ nodes }, { get: (known, key) => known[key] ?? anything });
  for (const runtime of Object.values(require(path.join(root, 'package.json'))['node-red'].nodes)) {
    const page = fs.readFileSync(path.join(root, runtime.replace(/\.js$/, '.html')), 'utf8');
    const [, script] = /<script type="text\/javascript">([^]*?)<\/script>/.exec(page);
    vm.runInNewContext(script, { RED, $: anything, TextDecoder });
  }
  return definitions;
}

function* nodes(root) {
  for (const [type, { defaults, credentials = {}, inputs = 0, outputs = 0 }] of Object.entries(
    editorDefinitions(root),
  )) {
    for (const name of Object.keys(defaults)) yield `${type} property ${name}`;
    for (const name of Object.keys(credentials)) yield `${type} credential ${name}`;
    if (inputs > 0) yield `${type} input`;
    for (let output = 1; output <= outputs; output++) yield `${type} output ${output}`;
  }
}

/** The types whose fields or values users see, by the part of `src/` that has them. */
const PUBLIC_TYPES = {
  'index.ts': ['Bus', 'BusOptions', 'ErrorCode', 'ForceOptions', 'Frame', 'Range', 'Recording', 'Sensor', 'Settings'],
  'measurement/span.ts': ['Span'],
  judging: ['CycleResult', 'Doubt', 'Failure', 'Judging', 'Lamp', 'Limits', 'Verdict'],
  plc: ['Signals', 'Status'],
  station: ['Action', 'Filter', 'Lamp', 'Statistics'],
};

function* types(root) {
  const program = ts.createProgram(filesIn(path.join(root, 'src'), '.ts'), {
    strict: true,
    types: [],
    lib: ['lib.es2023.d.ts'],
  });
  const checker = program.getTypeChecker();
  const symbols = Object.entries(PUBLIC_TYPES).flatMap(([part, names]) =>
    program
      .getRootFileNames()
      .filter((file) => file.startsWith(path.join(root, 'src', part)))
      .flatMap((file) => checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))))
      .filter(({ name }) => names.includes(name)),
  );
  for (const symbol of symbols) {
    const type = checker.getDeclaredTypeOfSymbol(symbol);
    const isPrivate = ({ valueDeclaration }) =>
      valueDeclaration && ts.getCombinedModifierFlags(valueDeclaration) & ts.ModifierFlags.Private;
    const members = type.isUnion()
      ? type.types.map(({ value }) => value)
      : type
          .getProperties()
          .filter((field) => !isPrivate(field))
          .map(({ name }) => name);
    for (const member of members.filter(Boolean)) yield `${symbol.name} ${member}`;
  }
}

function routes(red) {
  return red.run(({ RED }) =>
    ['httpAdmin', 'httpNode'].flatMap((app) =>
      ((RED[app]._router ?? {}).stack ?? [])
        .filter(({ route }) => String(route?.path).includes('singletact'))
        .map(({ route }) => `${app} ${Object.keys(route.methods).join().toUpperCase()} ${route.path}`),
    ),
  );
}

/** `red` is a Node-RED in which that build is installed. */
async function interfaceOf(root, red) {
  const { USAGE } = require(path.join(root, 'dist/launcher/flags'));
  const flags = USAGE.match(/(?<=^ +)--[a-z\d]+/gm).map((flag) => `npm start ${flag}`);
  const exported = Object.keys(require(root)).map((name) => `export ${name}`);
  return [...new Set([...nodes(root), ...types(root), ...(await routes(red)), ...flags, ...exported])].sort();
}

module.exports = { editorDefinitions, interfaceOf };
