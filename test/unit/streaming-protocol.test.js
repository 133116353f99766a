const assert = require('node:assert/strict');
const { parseBusOptions } = require('../../dist/src/options/bus');
const { crc32, encodePacket, PacketParser } = require('../../dist/src/protocol/packets');
const { decodePacket } = require('../../dist/src/protocol/streaming');
const { Sender } = require('../../dist/src/simulator/sketch/sender');
const { recognise } = require('../../dist/src/transport/recognise');
const { StreamClock } = require('../../dist/src/transport/streaming/clock');
const { FrameIndices } = require('../../dist/src/transport/streaming/frame-indices');
const { check, fc } = require('../support/property');

const byte = fc.oneof(fc.constantFrom(0xc0, 0xdb, 0xdc, 0xdd), fc.nat(255));
const body = fc.array(byte, { minLength: 1, maxLength: 390, size: 'max' });

describe("our sketch's packets", () => {
  it('have the CRC-32 of zlib', () => assert.equal(crc32(Buffer.from('123456789')), 0xcbf43926));

  it('are parsed however they are cut', () =>
    check(
      fc.property(fc.array(body, { maxLength: 5 }), fc.integer({ min: 1, max: 100 }), (bodies, cut) => {
        const [parser, bytes, parsed] = [new PacketParser(), Buffer.concat(bodies.map(encodePacket)), []];
        for (let at = 0; at < bytes.length; at += cut) parsed.push(...parser.push(bytes.subarray(at, at + cut)));
        assert.deepEqual([parsed.map((one) => [...one]), parser.damaged], [bodies, 0]);
      }),
    ));

  it('come whole or not at all when a byte is changed, dropped or added, and the next but one always comes', () => {
    check(
      fc.property(body, fc.nat(), fc.nat(1), fc.array(byte, { maxLength: 1 }), (sent, where, dropped, added) => {
        const bytes = [...encodePacket(sent)];
        bytes.splice(where % bytes.length, dropped, ...added);
        const parsed = new PacketParser()
          .push(Buffer.from([...bytes, ...encodePacket([1]), ...encodePacket([2])]))
          .map((one) => one.join());
        const known = [sent, [1], [2]].map((one) => one.join());
        assert.ok(parsed.every((one) => known.includes(one)) && parsed.at(-1) === known[2]);
      }),
    );
  });

  it('decode to readings in range or to nothing, whatever they hold', () => {
    check(
      fc.property(
        fc.constantFrom(0x81, 0x82, 0x85, 0x86, 0x90, 0x91, 0x92, 0x01),
        fc.array(byte, { maxLength: 30, size: 'max' }),
        (type, rest) => {
          const packet = decodePacket(Buffer.from([type, ...rest]));
          assert.ok(type !== 0x01 || packet === undefined);
          assert.ok((packet?.records ?? []).every(({ whole, raw }) => (whole?.address ?? 0) <= 127 && raw <= 2047));
        },
      ),
    );
  });

  it('give no frame a wrong board, index, output or time, whichever are lost on a full line', () => {
    const read = fc.record({ board: fc.nat(), step: fc.constantFrom(1, 1, 1, 2, 3, 4), ticks: fc.nat(6) });
    check(
      fc.property(
        fc.constantFrom(1, 2),
        fc.integer({ min: 1, max: 40 }),
        fc.nat(65_535),
        fc.array(read, { minLength: 1, maxLength: 60, size: 'max' }),
        fc.uniqueArray(fc.nat(15)),
        (version, boards, first, reads, lost) => {
          const time = { now: 0, bootedAt: 0 };
          const sender = new Sender(time);
          sender.restart(version);
          const [last, sent] = [[], new Map()];
          for (let i = 0; i < 1200; i++) {
            const { board, step, ticks } = reads[i % reads.length];
            const slot = board % boards;
            const index = ((last[slot] ?? first) + step) % 65_536;
            const output = (index * 89 + slot) % (sender.maxOutput + 1);
            time.now += ticks / 50;
            sent.set(`${8 + 3 * slot} ${index}`, { output, ticks: sender.ticks });
            sender.frame(slot, 8 + 3 * slot, { index, output }, last[slot]);
            last[slot] = index;
          }
          const bytes = sender.sent.filter((_, i) => !lost.includes(i)).map(({ bytes }) => bytes);
          const indices = new FrameIndices();
          let unknown = 0;
          for (const packet of new PacketParser().push(Buffer.concat(bytes)).map(decodePacket)) {
            indices.follow(packet);
            for (const record of packet.records) {
              const identity = indices.of(record);
              if (!identity) unknown++;
              else {
                const { output, ticks } = sent.get(`${identity.address} ${identity.index}`);
                assert.ok(record.raw === output && [0, 1].includes(ticks - packet.ticks - record.ticks));
              }
            }
          }
          assert.ok(unknown <= 31 * boards * lost.length);
        },
      ),
      100,
    );
  });

  it('are refused from another version, with the remedy', async () => {
    let closed = false;
    const hello = encodePacket([0x90, 0, 0, 0, 0, 0, 2]);
    const link = {
      listen: (onData) => setImmediate(onData, hello),
      write() {},
      close: async () => void (closed = true),
    };
    await assert.rejects(recognise(link, 'the port'), {
      code: 'LINK_UNAVAILABLE',
      message: /version 2.*Upload firmware/,
    });
    assert.ok(closed);
  });
});

describe("our sketch's clock", () => {
  it("stays within 10 ms of the host's across its wrap and a stall of 500 ms, when it runs 0.5% fast or slow", () => {
    check(
      fc.property(fc.integer({ min: -50, max: 50 }), fc.array(fc.nat(4), { minLength: 1 }), (drift, delays) => {
        const clock = new StreamClock();
        let previous = -Infinity;
        for (let frame = 0; frame < 1000; frame++) {
          const readAt = 7 * frame;
          const arrivedAt = readAt > 3000 && readAt < 3500 ? 3500 : readAt + delays[frame % delays.length] / 2;
          const [time] = clock.timesOf(
            [Math.floor(2 ** 32 - 20_000 + 10 * readAt * (1 + drift / 10_000)) % 2 ** 32],
            arrivedAt,
          );
          assert.ok(time > previous && Math.abs(time - readAt) < 10, `${time} for ${readAt}`);
          previous = time;
        }
      }),
      50,
    );
  });
});

describe("a bus's properties for our sketch", () => {
  it('default to it at 100 kHz, and refuse what there is not', () => {
    const { bridge, i2cSpeed } = parseBusOptions({});
    assert.deepEqual(
      [bridge, i2cSpeed, parseBusOptions({ transport: 'serial', path: 'COM3', i2cSpeed: '400' }).i2cSpeed],
      ['streaming', 100, 400],
    );
    assert.throws(() => parseBusOptions({ i2cSpeed: 400_000 }), {
      code: 'INVALID_CONFIG',
      message: /100 or 400, in kHz/,
    });
    assert.throws(() => parseBusOptions({ simBridge: 'usb' }), { code: 'INVALID_CONFIG', message: /streaming.*stock/ });
  });
});
