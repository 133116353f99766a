/** What Linux tells about other processes. */
const fs = require('node:fs');

function statOf(pid) {
  try {
    return fs
      .readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ');
  } catch {
    return undefined;
  }
}

function isRunning(pid) {
  return !['Z', undefined].includes(statOf(pid)?.[0]);
}

function childrenOf(parent) {
  return fs
    .readdirSync('/proc')
    .map(Number)
    .filter((pid) => pid && Number(statOf(pid)?.[1]) === parent && isRunning(pid));
}

function usageOf(pid) {
  const threads = fs.readdirSync(`/proc/${pid}/task`);
  return {
    cpuMs: threads.reduce(
      (sum, thread) => sum + parseInt(fs.readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8')) / 1e6,
      0,
    ),
    megabytes: (/VmRSS:\s+(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))[1] * 1024) / 1e6,
    handles: fs.readdirSync(`/proc/${pid}/fd`).length,
  };
}

module.exports = { isRunning, childrenOf, usageOf };
