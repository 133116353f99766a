const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { root } = require('./node-red');

/** Runs test files in a mocha of their own, and resolves with its counts and what failed. */
async function runMocha(files, env) {
  const args = [
    require.resolve('mocha/bin/mocha.js'),
    '--no-config',
    '--exit',
    '--parallel',
    '--jobs',
    '3',
    '--timeout',
    '120000',
    '--reporter',
    'json',
    ...files,
  ];
  const child = spawn(process.execPath, args, {
    cwd: root,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  let output = '';
  child.stdout.on('data', (text) => (output += text));
  await once(child, 'close');
  const { stats, failures } = JSON.parse(output.slice(output.search(/^\{$/m)));
  return {
    passes: stats.passes,
    pending: stats.pending,
    failures: failures.map(({ fullTitle, err }) => `${fullTitle}: ${err.stack}`),
  };
}

module.exports = { runMocha };
