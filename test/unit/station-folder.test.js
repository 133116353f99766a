const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { parseFlags } = require('../../dist/launcher/flags');
const { prepareFlows } = require('../../dist/launcher/flows');
const { RELEASE, SECOND_RELEASE } = require('../support/examples');
const { scratch } = require('../support/scratch');

describe('the folder of npm start', () => {
  let dir, file;
  const prepare = (...flags) => prepareFlows(file, parseFlags(flags));
  const text = (name = 'flows.json') => fs.readFileSync(path.join(dir, name), 'utf8');
  const byId = (flows = JSON.parse(text())) => Object.fromEntries(flows.map((node) => [node.id, node]));
  const variables = () => Object.fromEntries(byId().station.env.map(({ name, value }) => [name, value]));
  function edit(change) {
    const flows = JSON.parse(text());
    change(byId(flows), flows);
    fs.writeFileSync(file, JSON.stringify(flows));
  }

  beforeEach(() => {
    dir = scratch();
    file = path.join(dir, 'flows.json');
  });

  it('keeps what each flag has set, and is not written without one', () => {
    assert.deepEqual([prepare().broker, prepare().notice], ['embedded', undefined]);
    prepare('--name', 'Press 3', '--address', '8-10', '--broker', 'mqtts://[::1]');
    edit(() => undefined);
    const before = text();
    assert.equal(prepare().broker, 'mqtts://[::1]:8883');
    assert.match(prepare('--upgrade').notice, /has left it as it is/);
    assert.deepEqual(
      [text(), byId()['station-identity'].name, byId()['station-in'].address],
      [before, 'Press 3', '8, 9, 10'],
    );
  });

  it('scales limits, recipes and windows with --fsr, and no time or share', () => {
    prepare();
    edit((nodes) => (nodes['station-monitor'].recipes[0].windows = [{ from: '100', to: '200', low: '2', high: '' }]));
    prepare('--fsr', '45');
    const {
      recipes: [housing],
      zeroTolerance,
      low,
    } = byId()['station-monitor'];
    assert.deepEqual(variables(), { FSR: '45', TRIGGER: '4.5', LOW: '22.5', HIGH: '31.5' });
    assert.deepEqual(housing, {
      name: 'Housing',
      low: '24.75',
      high: '29.25',
      minDuration: '300',
      windows: [{ from: '100', to: '200', low: '9', high: '' }],
    });
    assert.deepEqual([zeroTolerance, low], ['30%', '${LOW}']);
  });

  it('refuses flags and files that it cannot use, and changes nothing', () => {
    for (const name of [' ', 'x'.repeat(65), 'a\nb']) assert.throws(() => prepare('--name', name), /name is/);
    assert.throws(() => prepare('--address', '3-9'), /--address is/);
    prepare();
    edit((nodes) => (nodes.station.env = []));
    const before = text();
    assert.throws(() => prepare('--name', 'x', '--fsr', '45'), /no longer has the variable FSR/);
    assert.equal(text(), before);
    for (const damaged of ['', '{}', '[null]', before.slice(0, 500)]) {
      fs.writeFileSync(file, damaged);
      assert.throws(() => prepare('--upgrade'), /cannot be read/);
      assert.equal(text(), damaged);
    }
  });

  describe('from release 607f59d', () => {
    beforeEach(() => fs.cpSync(path.join(SECOND_RELEASE, 'station'), dir, { recursive: true }));

    it('stays as it is, says how to get the new screens, and takes a name', () => {
      const before = text();
      assert.match(prepare().notice, /runs as it is.*screens.*--upgrade/s);
      assert.equal(text(), before);
      prepare('--name', 'Press 4');
      assert.deepEqual([variables().STATION, byId()['station-identity'].name], ['Press 4', '${STATION}']);
    });

    it('is upgraded with every setting, also one that was cleared', () => {
      edit((nodes, flows) => {
        Object.assign(nodes['station-broker'], { url: 'mqtts://broker.example:8884', tls: 'mine', root: 'hall' });
        Object.assign(nodes['station-identity'], { keepDays: '900', folder: 'elsewhere' });
        Object.assign(nodes['station-monitor'], { maxDuration: '', recipes: [{ name: 'Mine', low: '2' }] });
        nodes['station-theme'].colors.groupBg = '#ffffff';
        flows.push({ id: 'mine', type: 'tls-config' });
      });
      const [before, old, { STATION, ...limits }] = [text(), byId(), variables()];
      assert.match(prepare('--upgrade').notice, /flows\.before-upgrade-1\.json/);
      const nodes = byId();
      for (const name of ['bus', 'in', 'convert', 'monitor', 'broker', 'identity', 'theme']) {
        const settings = Object.entries(old[`station-${name}`]).filter(([key]) => !/^(g|x|y|wires|name)$/.test(key));
        for (const [key, value] of settings) assert.deepEqual(nodes[`station-${name}`][key], value, `${name} ${key}`);
      }
      assert.deepEqual([nodes['station-identity'].name, variables(), nodes.mine], [STATION, limits, old.mine]);
      assert.deepEqual([nodes['station-screen'].type, nodes['station-verdict']], ['singletact-screen', undefined]);
      assert.deepEqual([text('flows.before-upgrade-1.json'), prepare().notice], [before, undefined]);
    });

    it("keeps a name that comes from the machine's environment", () => {
      edit(({ station }) => (station.env = station.env.filter(({ name }) => name !== 'STATION')));
      prepare('--upgrade');
      assert.deepEqual([byId()['station-identity'].name, variables().STATION], ['${STATION}', undefined]);
    });
  });

  describe('from release 0.1.0', () => {
    beforeEach(() => fs.cpSync(path.join(RELEASE, 'station'), dir, { recursive: true }));

    it('stays as it is, and says how to get the new station', () => {
      const before = text();
      const { broker, notice } = prepare();
      assert.deepEqual([text(), broker], [before, 'embedded']);
      assert.match(notice, /runs as it is.*--upgrade/s);
    });

    it('takes every flag', () => {
      assert.equal(
        prepare('--name', 'A/1', '--fsr', '10', '--address', '0x09', '--simulator', '--broker', 'broker.example')
          .broker,
        'mqtt://broker.example:1883',
      );
      const { 'station-broker': broker, 'station-command': command, 'station-in': sensor } = byId();
      assert.deepEqual(variables(), { STATION: 'A%2F1', FSR: '10', TRIGGER: '1', LOW: '5', HIGH: '7' });
      assert.deepEqual(
        [broker.birthTopic, broker.closeTopic, broker.willTopic],
        Array(3).fill('singletact/A%2F1/state'),
      );
      assert.deepEqual(
        [broker.broker, broker.port, command.topic, sensor.address],
        ['broker.example', '1883', 'singletact/A%2F1/tare', '9'],
      );
    });

    it('is upgraded with its settings, and leaves a copy of the edited flows and their passwords', () => {
      const points = [
        { counts: 0, newtons: 0 },
        { counts: 400, newtons: 30 },
      ];
      edit((nodes, flows) => {
        Object.assign(nodes['station-broker'], { broker: 'broker.example', port: '8884', usetls: true, tls: 'mine' });
        nodes['station-convert'].points = points;
        nodes['station-monitor'].maxDuration = '60000';
        nodes.station.env.find(({ name }) => name === 'STATION').value = 'hall/press';
        nodes.station.env.find(({ name }) => name === 'LOW').value = '20';
        flows.push({ id: 'mine', type: 'tls-config' });
      });
      fs.writeFileSync(path.join(dir, 'flows_cred.json'), 'sealed');
      fs.writeFileSync(path.join(dir, 'flows.before-upgrade-1.json'), 'an earlier copy');
      const before = text();

      assert.match(prepare('--upgrade').notice, /flows\.before-upgrade-2\.json/);
      assert.deepEqual(
        ['1.json', '2.json', '2_cred.json'].map((end) => text(`flows.before-upgrade-${end}`)),
        ['an earlier copy', before, 'sealed'],
      );
      const {
        'station-broker': publish,
        'station-convert': convert,
        'station-monitor': monitor,
        'station-bus': bus,
        'station-in': sensor,
        mine,
      } = byId();
      assert.equal(byId()['station-identity'].name, 'press');
      assert.deepEqual(variables(), { FSR: '45', TRIGGER: '4.5', LOW: '20', HIGH: '31.5' });
      assert.deepEqual(
        [publish.type, publish.url, publish.root, publish.tls],
        ['singletact-mqtt', 'mqtts://broker.example:8884', 'singletact/hall', mine.id],
      );
      assert.deepEqual([bus.transport, sensor.address, convert.points, convert.maxTare], ['i2c', '8', points, '100']);
      assert.deepEqual([monitor.maxDuration, monitor.recipes[1].low], ['60000', '13.5']);
      assert.equal(prepare().notice, undefined);
    });
  });
});
