const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const root = fs.mkdtempSync(path.join(os.tmpdir(), 'singletact-'));
process.on('exit', () => fs.rmSync(root, { recursive: true, force: true }));

/** A new folder that goes when the tests end. */
function scratch() {
  return fs.mkdtempSync(path.join(root, 't'));
}

module.exports = { scratch };
