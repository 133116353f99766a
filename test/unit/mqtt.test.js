const assert = require('node:assert/strict');
const { CommandReader } = require('../../dist/src/station/mqtt/commands');
const { forceWith } = require('../../dist/src/station/mqtt/force');
const { FramePacker } = require('../../dist/src/station/mqtt/frames');
const { parseBrokerUrl } = require('../../dist/src/station/mqtt/options');
const { check, fc } = require('../support/property');

describe("a broker's url", () => {
  it('is its address, with a path only for a WebSocket', () => {
    for (const [url, address] of [
      [' MQTTS://broker.example/ ', { protocol: 'mqtts', host: 'broker.example', port: 8883 }],
      ['mqtt://[::1]:1884', { protocol: 'mqtt', host: '::1', port: 1884 }],
      ['ws://broker.example', { protocol: 'ws', host: 'broker.example', port: 80, path: '/' }],
      ['wss://broker.example/Mqtt?a=1', { protocol: 'wss', host: 'broker.example', port: 443, path: '/Mqtt?a=1' }],
    ])
      assert.deepEqual(parseBrokerUrl(url), address);
  });

  it('is refused otherwise, without repeating a password', () => {
    for (const url of [
      '',
      'broker.example',
      'http://broker.example',
      'mqtt://broker.example:70000',
      'mqtt://broker.example/mqtt',
      'ws://broker.example/#mqtt',
      '${BROKER}',
      'mqtt://me:secret@broker.example',
    ]) {
      assert.throws(
        () => parseBrokerUrl(url),
        ({ code, message }) => code === 'INVALID_CONFIG' && !message.includes('secret'),
        url,
      );
    }
  });
});

describe('commands from a broker', () => {
  const newReader = () =>
    new CommandReader(
      (name) => (name === 'plate' ? { name, topic: 'sum/plate' } : undefined),
      () => undefined,
    );

  it('are a command or a refusal, whatever their bytes', () => {
    const payload = fc
      .oneof(fc.uint8Array(), fc.json(), fc.constantFrom('true', 'false 8', 'TRUE plate'))
      .map((bytes) => Buffer.from(bytes));
    return check(
      fc.property(
        fc.constantFrom('', '8/', 'plate/', 'other/'),
        fc.constantFrom('tare', 'recipe', 'part'),
        payload,
        (sensor, kind, bytes) => {
          let command;
          try {
            command = newReader().read(sensor + kind, bytes, false);
          } catch (error) {
            return assert.equal(error.code, 'INVALID_INPUT');
          }
          assert.deepEqual(
            Object.keys(command ?? {}).filter((key) => key !== 'topic'),
            bytes.length > 0 ? [kind] : [],
          );
          if (sensor && command) assert.equal(command.topic, { '8/': 'singletact/8', 'plate/': 'sum/plate' }[sensor]);
        },
      ),
    );
  });

  it('apply a retained recipe once, so that a reconnect does not undo a later choice', () => {
    const reader = newReader();
    const read = (text, retained) => reader.read('recipe', Buffer.from(text), retained);
    assert.deepEqual(
      [read('10', true), read('10', true), read('10', false), read('null', true)],
      [{ recipe: '10' }, undefined, { recipe: '10' }, { recipe: null }],
    );
  });
});

describe('frames for a broker', () => {
  it('are each sent or counted, with their flags, however the link comes and goes', () => {
    const frame = fc.record({ missed: fc.nat(3), restart: fc.constantFrom(undefined, undefined, true) });
    return check(
      fc.property(fc.array(fc.tuple(fc.boolean(), fc.array(frame, { minLength: 1 }))), (batches) => {
        let payload;
        let [made, told, restarted] = [0, 0, false];
        const packer = new FramePacker();
        for (const [up, frames] of batches) {
          packer.add(
            frames.map((fields) => ({ value: 1, index: (made += 1 + fields.missed), timestamp: made * 4, ...fields })),
          );
          packer.flush((given) => (payload = given) && up);
          restarted ||= frames.some(({ restart }) => restart);
          if (!up) continue;
          told += payload.frames.length + payload.missed;
          assert.deepEqual(
            [told, payload.total, payload.frames.some(({ restart }) => restart)],
            [made, made, restarted],
          );
          restarted = false;
        }
      }),
    );
  });

  it('give a force with their extremes and their worst range, in one unit', () => {
    const at = (value, range) => ({ timestamp: 1000.6, value, missed: 0, range });
    const force = forceWith(forceWith(undefined, [at(1), at(15, 'saturated')], 'N'), [at(-1, 'tension'), at(2)], 'N');
    assert.deepEqual(force, { value: 2, min: -1, max: 15, unit: 'N', timestamp: 1001, range: 'saturated' });
    assert.deepEqual(forceWith(force, [at(3)], 'kgf'), { value: 3, min: 3, max: 3, unit: 'kgf', timestamp: 1001 });
  });
});
