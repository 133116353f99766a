/** What the package is measured against: one request at a time, on Node-RED's own thread. It runs inside Node-RED. */
function startBaseline(tools, root, path, addresses) {
  const { SerialPort } = tools.require('serialport');
  const { encodeRead, ReplyParser } = tools.require(`${root}/dist/src/protocol/bridge`);
  const port = new SerialPort({ path, baudRate: 115_200 });
  const parser = new ReplyParser();
  const indices = new Map();
  let turn = 0;
  const ask = () => port.write(encodeRead(addresses[turn++ % addresses.length], 16, 128, 6));
  port.on('open', ask).on('data', (chunk) => {
    for (const { address, data } of parser.push(chunk)) {
      // The high byte can be torn, and no step here is as long as 256.
      const last = indices.get(address) ?? data.readUInt16BE(0) - 1;
      const advance = (data[1] - last) & 0xff;
      const index = (last + advance) & 0xffff;
      indices.set(address, index);
      if (advance > 0) tools.RED.nodes.getNode('out').receive({ frame: { address, index, missed: advance - 1 } });
      ask();
    }
  });
}

module.exports = { startBaseline };
