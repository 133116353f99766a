/** Loaded into a database's process. DATE_SHIFT moves its date by so many ms. KILL_AT kills it at its nth change of a file's name. */
const fs = require('node:fs');

const { DATE_SHIFT = 0, KILL_AT } = process.env;
const { now } = Date;
Date.now = () => now() + Number(DATE_SHIFT);

const { renameSync } = fs;
let renames = 0;
fs.renameSync = (...names) => {
  if (++renames === Number(KILL_AT)) process.kill(process.pid, 'SIGKILL');
  renameSync(...names);
};
