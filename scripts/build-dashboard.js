/** Compiles dashboard/ into one module, which brings its styles and takes Vue from the dashboard that imports it. */
const fs = require('node:fs');
const path = require('node:path');
const esbuild = require('esbuild');
const { compileScript, parse } = require('vue/compiler-sfc');
const { version } = require('../package.json');

const root = path.join(__dirname, '..');

function descriptorOf(file) {
  const { descriptor, errors } = parse(fs.readFileSync(file, 'utf8'), {
    filename: file,
    templateParseOptions: { comments: false },
  });
  if (errors.length > 0) throw errors[0];
  return descriptor;
}

const vue = {
  name: 'vue',
  setup(build) {
    build.onResolve({ filter: /^vue$/ }, () => ({ path: 'vue', namespace: 'dashboard' }));
    build.onLoad({ filter: /^vue$/, namespace: 'dashboard' }, () => ({ contents: 'module.exports = window.Vue;' }));
    build.onLoad({ filter: /\.vue$/ }, ({ path: file, suffix }) => {
      const descriptor = descriptorOf(file);
      if (suffix) return { contents: descriptor.styles.map(({ content }) => content).join('\n'), loader: 'css' };
      const { content } = compileScript(descriptor, { id: path.basename(file), inlineTemplate: true, isProd: true });
      return { contents: `${content}\nimport './${path.basename(file)}?style';`, loader: 'ts' };
    });
  },
};

async function buildDashboard(file) {
  const { outputFiles } = await esbuild.build({
    entryPoints: [path.join(root, 'dashboard/index.ts')],
    outfile: file,
    write: false,
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2020',
    plugins: [vue],
  });
  const [code, styles] = ['.js', '.css'].map((end) => outputFiles.find((output) => output.path.endsWith(end)).text);
  const addStyles = `document.head.appendChild(document.createElement("style")).textContent = ${JSON.stringify(styles)};`;
  fs.mkdirSync(path.dirname(file), { recursive: true });
  // With the version in it, every release is another build to an open page.
  fs.writeFileSync(file, `// ${version}\n${addStyles}\n${code}`);
}

module.exports = { buildDashboard };
