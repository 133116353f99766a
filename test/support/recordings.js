const fs = require('node:fs');
const path = require('node:path');
const { readRecording } = require('../..');

/** A recording of one sensor, with its comments below the heading. `values` are counts, or newtons if the file holds those. */
function recordingAt(file) {
  const bytes = fs.readFileSync(file);
  const [first, , , ...rows] = String(bytes).split('\r\n');
  const {
    fsr,
    warnings,
    channels: [{ name, samples }],
  } = readRecording(bytes);
  const start = Date.parse(first.split(',')[1]);
  return {
    file: path.basename(file),
    size: bytes.length,
    name,
    fsr,
    warnings,
    start,
    times: samples.map(({ time }) => start + time * 1000),
    values: samples.map(({ counts }) => (fsr ? (counts * fsr) / 512 : counts)),
    marks: rows.filter((row) => row.startsWith('#')),
  };
}

/** The oldest first. */
function recordingsIn(folder) {
  return fs
    .readdirSync(folder)
    .map((file) => recordingAt(path.join(folder, file)))
    .sort((a, b) => a.start - b.start);
}

module.exports = { recordingAt, recordingsIn };
