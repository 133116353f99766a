/**
 * Preloaded into Node-RED, this imitates Windows in its acquisition processes. IMITATE names the ways: `timers` are
 * coarse, and with `stream` a serial port has no descriptor to poll, so it is used through serialport's stream.
 */
const { createRequire } = require('node:module');
const { coarsenTimers } = require('./coarse-timers');

function hideDescriptors() {
  const { LinuxBinding } = createRequire(createRequire(process.argv[1]).resolve('serialport'))(
    '@serialport/bindings-cpp',
  );
  const { open } = LinuxBinding;
  LinuxBinding.open = async (options) =>
    new Proxy(await open.call(LinuxBinding, options), {
      has: (port, name) => name !== 'poller' && name in port,
      get: (port, name) =>
        typeof port[name] === 'function' ? port[name].bind(port) : name === 'poller' ? undefined : port[name],
    });
}

if (process.argv[1]?.endsWith('worker/main.js')) {
  if (process.env.IMITATE.includes('timers')) coarsenTimers();
  if (process.env.IMITATE.includes('stream')) hideDescriptors();
}
