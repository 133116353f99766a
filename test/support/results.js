const { execFileSync } = require('node:child_process');
const path = require('node:path');
const { scratch } = require('./scratch');

const FIRST_START = Date.now() - 3_600_000;

/** A monitor's result. Each `n` gives another. */
function resultOf(n, fields = {}) {
  const start = FIRST_START + n;
  return {
    verdict: 'ok',
    reason: 'within limits',
    peak: 6,
    peakAt: start + 350,
    mean: 4.1,
    impulse: 2.6,
    start,
    duration: 640,
    frames: 90,
    missed: 0,
    unit: 'N',
    address: 8,
    rest: 0,
    limits: { trigger: 1, low: 5, high: 7 },
    ...fields,
  };
}

function messageOf(n, fields) {
  const payload = resultOf(n, fields);
  return { topic: `singletact/${payload.address}`, payload };
}

/** A station node with a folder of its own, and its database's path. */
function newStation(properties = {}) {
  const station = { id: 'station', type: 'singletact-station', name: 'station1', folder: scratch(), ...properties };
  return { station, file: path.join(station.folder, `${station.name}.sqlite`) };
}

/** Reads a database as another program would. In a process of its own, because libsql never lets go of a file. */
function sql(file, statement) {
  const script =
    'const s = new (require(process.argv[1]))(process.argv[2]).prepare(process.argv[3]); console.log(JSON.stringify(s.all()))';
  return JSON.parse(
    execFileSync(process.execPath, ['-e', script, require.resolve('libsql'), file, statement], { maxBuffer: 1e8 }),
  );
}

module.exports = { FIRST_START, resultOf, messageOf, newStation, sql };
