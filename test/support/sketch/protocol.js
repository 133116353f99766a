const assert = require('node:assert/strict');
const { encodeRead, encodeWrite, FLUSH, ReplyParser } = require('../../../dist/src/protocol/bridge');
const { PacketParser } = require('../../../dist/src/protocol/packets');
const { decodePacket, encodeRequest, watchBody } = require('../../../dist/src/protocol/streaming');
const { SimulatedBoard } = require('../../../dist/src/simulator/board');
const { I2cWire } = require('../../../dist/src/simulator/i2c-wire');
const { check, fc } = require('../property');
const { Arduino } = require('../rig/sketches');

/** `send` gives what the sketch sends in the time after the bytes. */
function connect(firmware, options = {}) {
  const wire = new I2cWire([]);
  const { sketch, now: start } = new Arduino(wire, firmware);
  const board = new SimulatedBoard({ address: 8, raw: 400, startedAt: start, ...options });
  wire.boards.push(board);
  let now = start + 5;
  const send = (bytes, ms = 20) => {
    sketch.receive(Buffer.from(bytes), now);
    return sketch.runUntil((now += ms));
  };
  return { wire, board, send, stock: (bytes) => new ReplyParser().push(send(bytes)) };
}

const packetsIn = (bytes) => new PacketParser().push(bytes).map(decodePacket);
const watch = (...addresses) => encodeRequest('watch', 1, watchBody(100, addresses));

function describeProtocol(firmware) {
  it('says nothing and touches no board until it is asked', () => {
    const { wire, send } = connect(firmware());
    assert.deepEqual([send([], 1000).length, wire.reads], [0, 0]);
  });

  it('answers a stock read in the stock format', () => {
    const reply = connect(firmware()).send(encodeRead(8, 0x21, 0, 16));
    assert.equal(
      reply.fill(0, 7, 11).toString('hex'),
      'ffffffff08002100000000100800000000040100030000640100ff00fefefefe',
    );
  });

  it('serves four pipelined stock reads of 32 bytes, in order', () => {
    const requests = Buffer.concat([1, 2, 3, 4].map((id) => encodeRead(8, id, 0, 32)));
    const replies = new ReplyParser().push(connect(firmware()).send(requests, 40));
    assert.deepEqual(
      replies.map(({ id, data }) => [id, data.length, data[0]]),
      [1, 2, 3, 4].map((id) => [id, 32, 8]),
    );
  });

  it('flags a stock read of an absent address at once, and sends no old bytes', () => {
    const { stock } = connect(firmware());
    stock(encodeRead(8, 1, 128, 6));
    assert.deepEqual(
      stock(encodeRead(9, 2, 128, 6)).map(({ timedOut, data }) => [timedOut, data]),
      [[true, Buffer.alloc(6)]],
    );
  });

  it('makes a stock write, but not during a session', () => {
    const { board, send, stock } = connect(firmware());
    assert.equal(stock(encodeWrite(8, 1, 10, [0, 200])).length, 1);
    send(watch(), 100);
    assert.equal(stock(encodeWrite(8, 2, 10, [0, 150])).length, 0);
    assert.deepEqual(board.writes, [{ location: 10, data: Buffer.of(0, 200) }]);
  });

  it('has no factory commands, and reaches no reserved address', () => {
    const { board, wire, send } = connect(firmware());
    let transfers = 0;
    board.answers = () => ++transfers;
    for (const command of [3, 4])
      assert.equal(send([...encodeWrite(8, 1, 0, [1, 2]).fill(command, 7, 8), ...FLUSH]).length, 0);
    for (const address of [0, 3, 128]) send(encodeWrite(address, 1, 0, [1]));
    for (const address of [0, 3, 128]) send(encodeRequest('write', address, [address, 0, 1]));
    send(watch(0, 1, 2, 3));
    assert.deepEqual([transfers, wire.reads], [0, 0]);
  });

  it('ignores a write with any one bit flipped', () => {
    const { board, send } = connect(firmware());
    const request = encodeRequest('write', 1, [8, 10, 0, 200]);
    for (let bit = 8; bit < 8 * request.length; bit++)
      send([...request.map((byte, i) => (i === bit >> 3 ? byte ^ (1 << (bit % 8)) : byte)), 0], 3);
    assert.deepEqual(board.writes, []);
    send(encodeRequest('write', 1, [8, 10, 0xc0, 0xdb]));
    assert.deepEqual(board.writes, [{ location: 10, data: Buffer.of(0xc0, 0xdb) }]);
  });

  it('writes nothing for any noise, and answers after it', () => {
    const { board, send, stock } = connect(firmware());
    const byte = fc.oneof(fc.constantFrom(0xff, 0xfe, 0xc0, 0xdb, 0, 1, 2), fc.nat(255));
    check(
      fc.property(fc.array(byte, { maxLength: 150, size: 'max' }), (bytes) => {
        send([...bytes, ...FLUSH], 30);
        assert.deepEqual([stock(encodeRead(8, 7, 128, 6)).map(({ id }) => id), board.writes], [[7], []]);
      }),
      60,
    );
  });

  it("pushes each frame once, and stops 3 s after the host's last packet", () => {
    const { wire, send } = connect(firmware());
    const indices = packetsIn(send(watch(8), 3100)).flatMap(({ records = [] }) =>
      records.map(({ whole }) => whole.index),
    );
    assert.ok(
      Math.abs(indices.length - 420) < 3 && indices.every((index, i) => index === indices[0] + i),
      `${indices.length} frames`,
    );
    const { reads } = wire;
    assert.deepEqual([send([], 500).length, wire.reads], [0, reads]);
  });

  it('gives a host that offers no version the first, which leaves out an output above 1023', () => {
    const { board, send } = connect(firmware());
    const framesFor = (version) => {
      send(encodeRequest('watch', 1, watchBody(100, [8], version)));
      const bodies = new PacketParser().push(send([], 50)).filter(([type]) => type > 0x90);
      return [...new Set(bodies.map((body) => `${body[0].toString(16)} ${decodePacket(body).records[0].raw}`))];
    };
    assert.deepEqual([0, 2, 3, 0].map(framesFor), [['91 400'], ['92 400'], ['92 400'], ['91 400']]);
    board.raw = 1255;
    assert.deepEqual([0, 2].map(framesFor), [[], ['92 1255']]);
  });

  it('stops pushing for a host that speaks the stock protocol', () => {
    const { send, stock } = connect(firmware());
    send(watch(8), 100);
    assert.equal(stock(encodeRead(8, 1, 128, 6)).length, 1);
    assert.equal(send([], 200).length, 0);
  });

  it("does not count the byte that keeps a serial server's connection open as damage", () => {
    const { send } = connect(firmware());
    send(watch());
    const errorsAfter = (bytes) => packetsIn(send([...bytes, ...watch()]))[0].status.errors;
    assert.deepEqual([errorsAfter([0]), errorsAfter([1, 2, 3, 4, 5, 6])], [0, 1]);
  });
}

module.exports = { describeProtocol };
