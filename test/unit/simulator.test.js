const assert = require('node:assert/strict');
const { SimulatedBoard } = require('../../dist/src/simulator/board');
const { SimulatedBridge } = require('../../dist/src/simulator/bridge');
const { I2cWire } = require('../../dist/src/simulator/i2c-wire');
const { encodeRead } = require('../../dist/src/protocol/bridge');
const captures = require('../fixtures/bridge-captures.json');

const bytesOf = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');

function capturedBridge() {
  // The captures do not say when their boards were switched on. These moments give the frame counters that they show.
  const boards = captures.boards.map(
    ({ address, raw }) => new SimulatedBoard({ address, raw, startedAt: 0, firstIndex: address === 9 ? 462 : 0 }),
  );
  return new SimulatedBridge(new I2cWire(boards), { startedAt: 0 });
}

describe('the simulator', () => {
  it('reproduces every captured exchange', () => {
    const bridge = capturedBridge();
    captures.exchanges.forEach((exchange, i) => {
      const sentAt = 9.6 + 250 * i;
      const written = [];
      bridge.wire.fault = ({ kind, address, bytes }) =>
        void (kind === 'write' && address === 8 && written.push(...bytes));
      const emissions = bridge.receive(bytesOf(exchange.request), sentAt);
      const [got, expected] = [Buffer.concat(emissions.map(({ bytes }) => bytes)), bytesOf(exchange.reply)];

      assert.equal(got.length, expected.length, exchange.case);
      assert.deepEqual(Buffer.from(written), bytesOf(exchange.i2cWrittenToBoard8 ?? ''), exchange.case);
      if (expected.length === 0) return;
      assert.ok(
        Math.abs(emissions[0].at - sentAt - exchange.replyAfterMs) <= 0.3,
        `${exchange.case}: after ${emissions[0].at - sentAt} ms`,
      );
      assert.ok(
        Math.abs(got.readUInt32BE(7) - expected.readUInt32BE(7)) <= 20,
        `${exchange.case}: the timestamp is over 2 ms off`,
      );
      assert.deepEqual(got.fill(0, 7, 11), expected.fill(0, 7, 11), exchange.case);
    });
  });

  it('keeps four requests while it waits on an absent address, and loses a fifth', () => {
    const requests = [encodeRead(32, 16, 128, 6), ...[17, 18, 19, 20, 21].map((id) => encodeRead(8, id, 128, 6))];
    assert.deepEqual(
      capturedBridge()
        .receive(Buffer.concat(requests), 0)
        .map(({ bytes }) => bytes[6]),
      [16, 17, 18, 19, 20],
    );
  });

  for (const [depth, roundTrip, expected] of [
    [1, 1, 182],
    [1, 4, 118],
    [4, 1, 498],
    [4, 4, 468],
  ]) {
    it(`serves about ${expected} reads a second with ${depth} in flight and ${roundTrip} ms of USB`, () => {
      const bridge = capturedBridge();
      const sendAt = Array(depth).fill(0);
      while (sendAt[0] < 1000) sendAt.push(bridge.receive(encodeRead(8, 16, 128, 6), sendAt.shift())[0].at + roundTrip);
      assert.ok(Math.abs(bridge.served - expected) < 0.02 * expected, `it served ${bridge.served}`);
    });
  }

  it('lets every board answer and obey address 4', () => {
    const wire = new I2cWire([9, 10].map((address) => new SimulatedBoard({ address, startedAt: 0 })));
    wire.write(4, Buffer.of(2, 10, 2, 0, 200, 255), 0);
    assert.deepEqual(
      wire.boards.map(({ registers }) => registers[11]),
      [200, 200],
    );
    wire.write(4, Buffer.of(1, 0, 1), 100);
    assert.deepEqual([...wire.read(4, 1, 100)], [9 & 10]);
  });
});
