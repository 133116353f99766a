/** Builds dist/: the library and the node runtimes file by file, one editor page per node, and the screens. */
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const esbuild = require('esbuild');
const manifest = require('../package.json');
const { buildDashboard } = require('./build-dashboard');

const root = path.join(__dirname, '..');
const dist = path.join(root, 'dist');

function buildRuntime() {
  const sources = ['src', 'nodes', 'launcher']
    .flatMap((folder) =>
      fs.readdirSync(path.join(root, folder), { recursive: true }).map((file) => path.join(root, folder, file)),
    )
    .filter((file) => file.endsWith('.ts') && !/(^|[\\/])editor([\\/]|\.ts$)/.test(path.relative(root, file)));
  esbuild.buildSync({
    entryPoints: sources,
    outdir: dist,
    outbase: root,
    platform: 'node',
    format: 'cjs',
    target: 'node20',
    // Starting the ES module loader would cost each acquisition process several megabytes.
    supported: { 'dynamic-import': false },
  });
}

/** Node-RED loads one HTML file per node, so script and styles go inline. */
function buildEditor(type, runtime) {
  const source = path.join(root, path.dirname(path.relative('dist', runtime)));
  const { outputFiles } = esbuild.buildSync({
    entryPoints: [path.join(source, 'editor.ts')],
    absWorkingDir: root,
    outdir: dist,
    write: false,
    bundle: true,
    target: 'es2020',
    loader: { '.html': 'text' },
  });
  const page = [
    ...outputFiles.map((file) =>
      file.path.endsWith('.css')
        ? `<style>\n${file.text}</style>`
        : `<script type="text/javascript">\n${file.text}</script>`,
    ),
    `<script type="text/html" data-template-name="${type}">\n${fs.readFileSync(path.join(source, 'form.html'), 'utf8')}</script>`,
    `<script type="text/html" data-help-name="${type}">\n${fs.readFileSync(path.join(source, 'help.html'), 'utf8')}</script>`,
  ];
  fs.writeFileSync(path.join(root, runtime.replace(/\.js$/, '.html')), `${page.join('\n\n')}\n`);
  // Node-RED looks for icons only beside a node's runtime.
  fs.cpSync(path.join(root, 'icons', `${type}.svg`), path.join(root, path.dirname(runtime), 'icons', `${type}.svg`));
}

function buildTypes() {
  const options = [
    '--ignoreConfig',
    '--declaration',
    '--emitDeclarationOnly',
    '--noCheck',
    '--strict',
    '--module',
    'node16',
    '--types',
    'node',
  ];
  execFileSync(
    process.execPath,
    [require.resolve('typescript/bin/tsc'), 'src/index.ts', ...options, '--rootDir', '.', '--outDir', 'dist'],
    { cwd: root, stdio: 'inherit' },
  );
}

fs.rmSync(dist, { recursive: true, force: true });
buildRuntime();
for (const [type, runtime] of Object.entries(manifest['node-red'].nodes)) buildEditor(type, runtime);
buildTypes();
fs.copyFileSync(require.resolve('uplot/LICENSE'), path.join(dist, 'LICENSE-uplot'));
buildDashboard(path.join(dist, 'dashboard/screens.js')).catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
