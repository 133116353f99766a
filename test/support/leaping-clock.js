/** Preloaded into a process, it moves `Date` by the ms in the file that CLOCK_OFFSET_FILE names, also when that changes. */
const fs = require('node:fs');

const RealDate = Date;
let offset = 0;
const read = () => (offset = Number.parseFloat(fs.readFileSync(process.env.CLOCK_OFFSET_FILE, 'utf8') || offset));
const now = () => RealDate.now() + offset;

read();
setInterval(read, 100).unref();
globalThis.Date = new Proxy(RealDate, {
  construct: (target, given, newTarget) => Reflect.construct(target, given.length > 0 ? given : [now()], newTarget),
  get: (target, key) => (key === 'now' ? now : Reflect.get(target, key)),
});
