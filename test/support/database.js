const path = require('node:path');
const { DatabaseProcess } = require('../../dist/src/station/database-process');
const { readResult } = require('../../dist/src/station/entry');
const { messageOf } = require('./results');

const SETUP = { keepDays: 365, maxMegabytes: 1024, publishers: [], deployed: [] };

/** A database's own process, without a Node-RED. `env` is for `database-faults.js`, which is loaded into it. */
function startDatabase(file, env = {}) {
  const before = process.env;
  process.env = {
    ...before,
    ...env,
    NODE_OPTIONS: `--require ${JSON.stringify(path.join(__dirname, 'database-faults.js'))}`,
  };
  const database = new DatabaseProcess(file);
  process.env = before;
  return Object.assign(database, {
    setUp: (setup) => database.ask('setUp', { ...SETUP, ...setup }),
    store(numbers, fields) {
      const messages = numbers.map((n) => messageOf(n, fields));
      return database.ask(
        'write',
        messages.map(({ payload, topic }) => readResult(payload, topic).entry),
      );
    },
    tidy: () => database.ask('tidy', { isCopying: false }),
    async totals() {
      return (await database.ask('find', { limit: 10_000 })).map(({ total }) => total).reverse();
    },
    async kill() {
      database.child.kill('SIGKILL');
      await database.stop();
    },
  });
}

module.exports = { startDatabase };
