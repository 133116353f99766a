const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const manifest = require('../../package.json');
const { runMocha } = require('../support/mocha');
const { flow, NAME, NodeRed, PLATFORM, root } = require('../support/node-red');
const { install, pack, PLATFORMS } = require('../support/platforms');
const { scratch } = require('../support/scratch');
const { inNode } = require('../support/suite');

const SUITES = ['streaming', 'config', 'link-faults', 'host-faults', 'routes', 'tare-storage', 'examples', 'mqtt'];
const PROGRAM = `
  import { type Frame, openBus, SingleTactError, toForce } from '${NAME}';
  const bus = await openBus({ transport: 'simulator', simLoad: 'idle' });
  const frame: Frame = await bus.sensor(4).read();
  // @ts-expect-error
  const misspelt = () => toForce(1, { fsr: 1, unit: 'newton' });
  console.log(frame.address, toForce(256, { fsr: 45 }), new SingleTactError('BUSY', '').code);
  await bus.close();
`;

describe('the package', () => {
  let red;
  afterEach(() => red?.stop());

  async function assertStreams(installed, ...more) {
    red = await NodeRed.start({ platform: { ...PLATFORM, installed } });
    await red.deploy([
      ...flow({}, inNode({ to: 'convert' }), { id: 'convert', type: 'singletact-convert', fsr: 10, to: 'out' }),
      ...more,
    ]);
    assert.equal((await red.inbox('out').find(({ payload }) => payload > 5)).unit, 'N');
  }

  it('holds only what users need, with its types and licences', () => {
    const { files } = pack();
    assert.deepEqual(
      files
        .filter(
          (file) =>
            !/^(dist\/.*\.(js|d\.ts|html|svg)|examples\/[^/]*\.json|docs\/.*\.(md|png)|firmware\/.*\.(ino|cpp|h|md))$/.test(
              file,
            ),
        )
        .sort(),
      ['LICENSE', 'README.md', 'dist/LICENSE-uplot', 'package.json'],
    );
    for (const file of [manifest.main, manifest.types, ...Object.values(manifest['node-red'].nodes)])
      assert.ok(files.includes(file), file);
  });

  it('holds the sketch, and every page and picture that its docs link to', () => {
    const { files } = pack();
    assert.ok(files.includes('firmware/SingleTactBridge/SingleTactBridge.ino'));
    for (const page of files.filter((file) => file.endsWith('.md'))) {
      for (const [, target] of fs.readFileSync(path.join(root, page), 'utf8').matchAll(/\]\((?!https?:)([^)#]+)/g)) {
        assert.ok(files.includes(path.join(path.dirname(page), target)), `${page} links to ${target}`);
      }
    }
  });

  it("meets the flow library's scorecard", () => {
    assert.ok(
      manifest.license &&
        manifest.keywords.includes('node-red') &&
        manifest['node-red'].version &&
        manifest.engines.node,
    );
    assert.ok(Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }).length <= 6);
    for (const [type, runtime] of Object.entries(manifest['node-red'].nodes)) {
      assert.match(
        fs.readFileSync(path.join(root, runtime.replace(/js$/, 'html')), 'utf8'),
        new RegExp(`RED\\.nodes\\.registerType\\("${type}", \\{`),
      );
    }
  });

  it('serves a typed program that knows nothing of Node-RED', () => {
    const { installed } = PLATFORMS[0].prepare();
    fs.writeFileSync(path.join(installed, 'program.mts'), PROGRAM);
    const options = [
      '--strict',
      '--module',
      'node16',
      '--target',
      'es2022',
      '--typeRoots',
      path.join(root, 'node_modules/@types'),
      '--types',
      'node',
    ];
    execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), ...options, 'program.mts'], {
      cwd: installed,
      stdio: 'inherit',
    });
    assert.equal(
      execFileSync(process.execPath, ['program.mjs'], { cwd: installed, encoding: 'utf8', env: {} }),
      '4 22.5 BUSY\n',
    );
  });

  it('streams without i2c-bus, and says how to get it', async () => {
    const installed = install(pack().tarball, { flags: ['--omit=optional'] });
    assert.ok(!fs.existsSync(path.join(installed, 'node_modules/i2c-bus')));
    await assertStreams(
      installed,
      { id: 'wires', type: 'singletact-bus', transport: 'i2c' },
      { id: 'wired', type: 'singletact-in', bus: 'wires', z: 'tab', x: 0, y: 0, wires: [] },
    );
    assert.match(
      (await red.inbox('errors').find()).error.message,
      /npm install i2c-bus.*npm approve-scripts i2c-bus && npm rebuild i2c-bus/,
    );
  });

  it('installs from a git URL, and streams', async () => {
    const repository = scratch();
    const git = (...args) =>
      execFileSync(
        'git',
        [
          '-c',
          'user.name=Test',
          '-c',
          'user.email=test@example.invalid',
          '--git-dir',
          path.join(repository, '.git'),
          ...args,
        ],
        { cwd: root },
      );
    execFileSync('git', ['init', '--quiet', repository]);
    git('--work-tree', root, 'add', '--all');
    git('--work-tree', root, 'commit', '--quiet', '--no-gpg-sign', '--message', 'The working tree');
    await assertStreams(install(`git+file://${repository}`));
  });

  for (const { name, prepare } of PLATFORMS) {
    it(`passes the nodes' tests when installed from its tarball on ${name}`, async () => {
      const { node, nodeRed, installed } = prepare();
      const { passes, failures } = await runMocha(
        SUITES.map((suite) => `test/integration/${suite}.test.js`),
        { TEST_NODE: node, TEST_NODE_RED: nodeRed, TEST_INSTALLED: installed },
      );
      assert.deepEqual(failures, []);
      assert.ok(passes > 60, `${passes} tests ran`);
    });
  }
});
