/** A node that passes its messages to the test process, which can also run functions inside Node-RED through it. */
module.exports = function register(RED) {
  const outbox = [];
  const flush = () => process.send({ probed: outbox.splice(0) }, () => undefined);
  const tools = { RED, require, monotonic: () => Number(process.hrtime.bigint()) / 1e6 };

  RED.nodes.registerType('probe', function (properties) {
    RED.nodes.createNode(this, properties);
    this.on('input', (msg) => {
      if (tools.onMessage) tools.onMessage(msg, this.id);
      else if (outbox.push([this.id, msg]) === 1) setImmediate(flush);
    });
  });

  RED.events.on('flows:started', () => process.send({ started: true }));
  process.on('disconnect', () => process.exit());
  process.on('message', async ({ id, source, args }) => {
    try {
      process.send({ id, result: await (0, eval)(source)(tools, ...args) });
    } catch (error) {
      process.send({ id, error: error.stack });
    }
  });
};
