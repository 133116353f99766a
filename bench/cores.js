const { execFileSync } = require('node:child_process');
const fs = require('node:fs');

function allowedCores() {
  const [, list] = /Cpus_allowed_list:\s+(\S+)/.exec(fs.readFileSync('/proc/self/status', 'utf8'));
  return list.split(',').flatMap((part) => {
    const [first, last = first] = part.split('-').map(Number);
    return Array.from({ length: last - first + 1 }, (_, i) => first + i);
  });
}

/**
 * Real hardware neither waits for a core nor takes one from Node-RED. So the rig gets a core to itself and never
 * sleeps, and Node-RED and its acquisition process get the rest.
 */
async function separate(rig, red) {
  const [own, ...rest] = allowedCores();
  if (rest.length === 0) throw new Error('The benchmark needs two cores. With one, add --shared.');
  const pin = (pid, cores) =>
    execFileSync('taskset', ['--all-tasks', '--pid', '--cpu-list', cores.join(), String(pid)]);
  pin(red.process.pid, rest);
  pin(await rig.run(() => process.pid), [own]);
  await rig.run(function spin() {
    setImmediate(spin);
  });
}

module.exports = { separate };
