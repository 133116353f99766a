const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { readRequest } = require('../../dist/src/station/mqtt/commands');
const { forceWith } = require('../../dist/src/station/mqtt/force');
const { FramePacker } = require('../../dist/src/station/mqtt/frames');
const { parseBrokerUrl } = require('../../dist/src/station/mqtt/options');
const { healthIn } = require('../../dist/src/station/mqtt/payloads');
const { targetOf } = require('../../dist/src/station/mqtt/targets');
const { COMMANDS, PUBLISHED, SUBSCRIPTIONS } = require('../../dist/src/station/mqtt/topics');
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

describe('the topics', () => {
  const read = (file) => fs.readFileSync(path.join(__dirname, '../..', file), 'utf8');
  const codeIn = (text) => [...text.matchAll(/`([^`]+)`/g)].map(([, code]) => code);
  /** The rows of the first table under a heading of the manual. */
  function tableOf(heading) {
    const [table] = /(^\|.*\n)+/m.exec(read('docs/reference/mqtt.md').split(`\n## ${heading}\n`)[1]);
    const rows = table.trim().split('\n').slice(2);
    return rows.map((row) =>
      row
        .split('|')
        .slice(1, -1)
        .map((cell) => cell.trim()),
    );
  }
  const deliveryOf = ({ qos, retain }) => `${qos}${retain ? ', retained' : ''}`;

  it('are in the manual, with their QoS and every field', () => {
    assert.deepEqual(
      tableOf('Topics').map(([topic, delivery, payload]) => [
        codeIn(topic)[0],
        delivery,
        /^`\{(.*?)\}`/.exec(payload)?.[1].split(', '),
      ]),
      Object.entries(PUBLISHED).map(([topic, entry]) => [
        topic,
        deliveryOf(entry),
        entry.fields && Object.keys(entry.fields),
      ]),
    );
    assert.deepEqual(
      tableOf('Commands').map(([topic]) => codeIn(topic)[0]),
      Object.keys(COMMANDS),
    );
  });

  it("are in the node's help", () => {
    const help = read('nodes/mqtt/help.html').replaceAll('&lt;', '<').replaceAll('&gt;', '>');
    for (const topic of Object.keys({ ...PUBLISHED, ...COMMANDS }))
      assert.ok(help.includes(`<code>${topic}</code>`), topic);
  });

  it('include all that were released', () => {
    for (const [topic, delivery, fields = ''] of [
      ['state', '1, retained'],
      ['health', '0, retained', 'state code concern simulated errors sensors ready text problems'],
      ['<sensor>/frames', '0', 'address topic unit missed total frames'],
      ['<sensor>/cycle', '1'],
    ]) {
      assert.equal(deliveryOf(PUBLISHED[topic]), delivery);
      for (const field of fields.match(/\w+/g) ?? []) assert.ok(PUBLISHED[topic].fields[field], `${topic} ${field}`);
    }
    for (const filter of ['tare', '+/tare', 'recipe', '+/recipe', 'part', '+/part'])
      assert.ok(SUBSCRIPTIONS.includes(filter), filter);
  });
});

describe('health for a broker', () => {
  it('names the recipe and the part only when all sensors have the same', () => {
    const judging = [{ recipe: 'cap', part: 'A' }, { recipe: 'cap' }];
    const { lamp, recipe, part } = healthIn({ payload: { ready: true, lamp: 'waiting', judging } });
    assert.deepEqual([lamp, recipe, part], ['waiting', 'cap', null]);
  });
});

describe('commands from a broker', () => {
  it('are a command or a refusal, whatever their bytes, and a recipe or a part always reaches the monitor', () => {
    const payload = fc
      .oneof(fc.uint8Array({ minLength: 1 }), fc.json(), fc.constantFrom('true', 'false 8', 'TRUE plate'))
      .map((bytes) => Buffer.from(bytes));
    return check(
      fc.property(
        fc.constantFrom('', '8/', 'plate/'),
        fc.constantFrom(...Object.keys(COMMANDS)),
        payload,
        (level, kind, bytes) => {
          let request;
          try {
            request = readRequest(level + kind, bytes);
          } catch (error) {
            return assert.deepEqual([error.code, ['recipe', 'part'].includes(kind)], ['INVALID_INPUT', false]);
          }
          assert.deepEqual(Object.keys(request.command), [kind]);
          if (level) assert.equal(`${request.sensor}/`, level);
        },
      ),
    );
  });

  it('keep a name that looks like a number as text', () => {
    const recipes = ['10', 'null', '{"low":4}'].map((text) => readRequest('recipe', Buffer.from(text)).command.recipe);
    assert.deepEqual(recipes, ['10', null, { low: 4 }]);
  });

  it('find a sensor by the name that it has or will get, and tell when it is gone', () => {
    const roster = {
      named: (name) => (name === '8' ? { name, topic: 'singletact/8', address: 8 } : undefined),
      running: () => [
        { topic: 'edited', address: 8 },
        { topic: 'left', address: 9 },
        { topic: 'singletact/plate' },
        { topic: 'usb/a', address: 4 },
        { topic: 'usb/b', address: 4 },
      ],
    };
    assert.deepEqual(
      ['008', 'edited', '9', 'plate', '4', '99', 'other'].map((name) => targetOf(name, roster)),
      [
        { topic: 'singletact/8', isGone: true },
        { topic: 'edited', isGone: false },
        { topic: 'left', isGone: false },
        { topic: 'singletact/plate', isGone: false },
        undefined,
        { topic: 'singletact/99', isGone: true },
        undefined,
      ],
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
