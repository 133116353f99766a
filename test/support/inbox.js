const { EventEmitter } = require('node:events');

/** Only a failing test waits this long. */
const GIVE_UP_MS = 45_000;

/** Collects what arrives, for a test to wait on. */
class Inbox extends EventEmitter {
  all = [];

  constructor(describe = () => '') {
    super();
    this.describe = describe;
  }

  push(item) {
    this.all.push(item);
    this.emit('item');
  }

  /** Resolves with the first result of `check(all)` that is truthy. */
  until(check) {
    return new Promise((resolve, reject) => {
      const look = () => {
        const result = check(this.all);
        if (!result) return;
        this.off('item', look);
        clearTimeout(timer);
        resolve(result);
      };
      const timer = setTimeout(() => {
        this.off('item', look);
        reject(
          new Error(
            `Never came: ${check}\nLatest of ${this.all.length}: ${JSON.stringify(this.all.at(-1))}\n${this.describe()}`,
          ),
        );
      }, GIVE_UP_MS);
      this.on('item', look);
      look();
    });
  }

  /** The first item that matches, whether it has come already or not. */
  find(match = () => true) {
    return this.until((all) => all.find(match));
  }

  /** The next `count` items that match, from now on. */
  async take(count, match = () => true) {
    const found = [];
    let seen = this.all.length;
    await this.until((all) => found.push(...all.slice(seen, (seen = all.length)).filter(match)) >= count);
    return found.slice(0, count);
  }

  async next(match) {
    return (await this.take(1, match))[0];
  }
}

module.exports = { Inbox };
