const assert = require('node:assert/strict');
const bcrypt = require('bcryptjs');
const { flow } = require('../support/node-red');
const { inNode, useNodeRed } = require('../support/suite');

const READS = ['ports', 'i2c-buses', 'buses', 'buses/bus/frames?addresses=8', 'buses/bus/boards/8'];
const WRITES = [
  ['buses/bus/scan', {}],
  ['buses/bus/boards/8/tare', {}],
  ['buses/bus/boards/8', { changes: { scaling: 200 } }],
  ['converts/convert/tare', { tare: false }],
];
const USERS = { admin: '*', reader: 'read', fitter: ['singletact.read', 'singletact.write'], other: ['flows.read'] };

describe("the editor's routes, under adminAuth and another httpAdminRoot", () => {
  const users = Object.entries(USERS).map(([username, permissions]) => ({
    username,
    permissions,
    password: bcrypt.hashSync(username, 4),
  }));
  const suite = useNodeRed({ settings: { httpAdminRoot: '/plant/admin', adminAuth: { type: 'credentials', users } } });
  const headers = { stranger: { authorization: '' } };
  const call = (user, route, body) => suite.red.request(`singletact/${route}`, { body, headers: headers[user] });
  let rig;

  before(async () => {
    for (const [username, permissions] of Object.entries(USERS)) {
      const body = { client_id: 'node-red-editor', grant_type: 'password', scope: '', username, password: username };
      const { access_token: token } = await (await suite.red.request('auth/token', { body })).json();
      assert.ok(token, `${username} with ${permissions} cannot log in`);
      headers[username] = { authorization: `Bearer ${token}` };
    }
    suite.red.headers = headers.admin;
  });

  beforeEach(async () => {
    rig = await suite.rig('i2c', [{ address: 8 }, { address: 9, raw: 400 }]);
    await suite.red.deploy(
      flow(rig.bus, inNode({ address: 8, to: 'convert' }), {
        id: 'convert',
        type: 'singletact-convert',
        fsr: 10,
        to: 'out',
      }),
    );
    await suite.red.inbox('out').find();
  });

  for (const [user, read, write] of [
    ['stranger', 401, 401],
    ['other', 401, 401],
    ['reader', 200, 401],
    ['fitter', 200, 200],
  ]) {
    it(`answer a user who is ${user} with ${read} to read and ${write} to write`, async () => {
      for (const route of READS) assert.equal((await call(user, route)).status, read, route);
      for (const [route, body] of WRITES) assert.equal((await call(user, route, body)).status, write, route);
      assert.equal(await rig.run(({ boards }) => boards[0].writes.length), write === 200 ? 2 : 0);
    });
  }

  it("write under the config node's guards, and only for JSON", async () => {
    const codeOf = async (...args) => (await (await call('admin', ...args)).json()).code;
    assert.equal(await codeOf('buses/bus/boards/8', { changes: { address: 9 } }), 'ADDRESS_IN_USE');
    assert.equal(await codeOf('buses/bus/boards/9/tare', {}), 'SENSOR_LOADED');
    assert.equal(await codeOf('buses/bus/boards/4/tare', {}), 'SHARED_ADDRESS');
    assert.equal(await codeOf('buses/bus/boards/8', {}), 'INVALID_INPUT');
    assert.equal(await codeOf('buses/bus/boards/8/tare', { address: 9 }), 'INVALID_INPUT');
    assert.equal(await codeOf('buses/bus/scan', { from: 9 }), 'INVALID_INPUT');
    assert.equal(await codeOf('converts/convert/tare', {}), 'INVALID_INPUT');
    assert.equal((await call('admin', 'converts/in/tare', { tare: true })).status, 404);
    assert.equal((await call('admin', 'buses/none/scan', {})).status, 404);
    const form = await fetch(`${suite.red.url}/singletact/buses/bus/boards/8/tare`, {
      method: 'POST',
      headers: headers.admin,
      body: new URLSearchParams({ a: 'b' }),
    });
    assert.equal(form.status, 400);
    assert.deepEqual(await rig.run(({ boards }) => boards.flatMap(({ writes }) => writes)), []);
  });

  it('poll a sensor for the sidebar only while it keeps asking', async () => {
    const listened = () => suite.red.run(({ RED }) => RED.nodes.getNode('bus').connection.host.listened);
    await call('admin', 'buses/bus/scan', {});
    const { next } = await (await call('reader', 'buses/bus/frames?addresses=9')).json();
    await suite.red.inbox('out').take(30);
    const { frames } = await (await call('reader', `buses/bus/frames?addresses=9&after=${next}`)).json();
    assert.deepEqual([...new Set(frames.map(({ raw }) => raw))], [400]);
    assert.deepEqual(await listened(), [8, 9]);
    await suite.red.inbox('out').take(450);
    assert.deepEqual(await listened(), [8]);
  });
});
