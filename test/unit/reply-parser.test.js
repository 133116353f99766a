const assert = require('node:assert/strict');
const { encodeRead, encodeWrite, ReplyParser } = require('../../dist/src/protocol/bridge');
const { exchanges } = require('../fixtures/bridge-captures.json');
const { check, fc } = require('../support/property');

const hex = (bytes) => bytes.toString('hex').replace(/..(?!$)/g, '$& ');
const awkwardByte = fc.oneof(fc.constantFrom(0xff, 0xfe, 0xaa, 0, 6), fc.nat(255));
const awkwardBytes = (maxLength) =>
  fc
    .array(
      fc.oneof(
        awkwardByte.map((byte) => [byte]),
        awkwardByte.map((byte) => Array(4).fill(byte)),
      ),
      { maxLength },
    )
    .map((runs) => Buffer.from(runs.flat().slice(0, maxLength)));
const reply = fc.record(
  {
    address: fc.nat(127),
    timedOut: fc.boolean(),
    id: fc.nat(255),
    ticks: fc.nat(2 ** 32 - 1),
    data: awkwardBytes(32),
    usb: fc.boolean(),
  },
  { noNullPrototype: true },
);
const cuts = fc.array(fc.integer({ min: 1, max: 70 }), { minLength: 1 });

function encode({ address, timedOut, id, ticks, data, usb }) {
  const bytes = Buffer.from([
    ...Array(4).fill(usb ? 0xaa : 0xff),
    address,
    Number(timedOut),
    id,
    0,
    0,
    0,
    0,
    data.length,
    ...data,
    0xfe,
    0xfe,
    0xfe,
    0xfe,
  ]);
  bytes.writeUInt32BE(ticks, 7);
  return bytes;
}

function feed(parser, bytes, sizes) {
  const replies = [];
  for (let at = 0, i = 0; at < bytes.length; i++) {
    replies.push(...parser.push(bytes.subarray(at, (at += sizes[i % sizes.length]))));
    assert.ok(parser.buffered < 48);
  }
  return replies;
}

describe('the bridge protocol', () => {
  it("encodes requests as they were captured, but for the timeout byte, which is that of the vendor's library", () => {
    const captured = (i) => exchanges[i].request.split(' ').with(5, '64').join(' ');
    assert.equal(hex(encodeRead(8, 1, 128, 6)), captured(1));
    assert.equal(hex(encodeWrite(8, 8, 10, Buffer.of(0, 200))), captured(8));
  });

  it('parses replies however they are cut, and whatever their data looks like', () => {
    check(
      fc.property(fc.array(reply), cuts, (replies, sizes) => {
        const parser = new ReplyParser();
        assert.deepEqual(feed(parser, Buffer.concat(replies.map(encode)), sizes), replies);
        assert.equal(parser.discarded, 0);
      }),
      500,
    );
  });

  it('finds the next whole reply after noise or a broken one, and accounts for every byte', () => {
    const damage = fc.oneof(
      awkwardBytes(200),
      fc.tuple(reply, fc.nat(47)).map(([broken, length]) => encode(broken).subarray(0, length)),
    );
    check(
      fc.property(damage, cuts, (noise, sizes) => {
        const good = [1, 2, 3, 4].map((id) => ({
          address: 8,
          timedOut: false,
          id,
          ticks: 1000 * id,
          data: Buffer.of(0, id, 0, 0, 1, 255),
          usb: false,
        }));
        const bytes = Buffer.concat([noise, ...good.map(encode)]);
        const parser = new ReplyParser();
        const found = feed(parser, bytes, sizes);
        // Without a checksum, a broken reply whose count happens to reach a later footer passes for whole, and takes those replies with it.
        const swallowed = found.some(
          (one) => !good.some((other) => encode(other).equals(encode(one))) && one.data.length >= 6,
        );
        const expected = swallowed ? good.slice(2) : good;
        assert.deepEqual(found.slice(-expected.length), expected);
        assert.equal(parser.discarded + found.reduce((sum, { data }) => sum + 16 + data.length, 0), bytes.length);
      }),
      2000,
    );
  });
});
