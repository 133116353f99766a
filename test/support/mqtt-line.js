/** The MQTT example as a plant runs it, with all that can be done to it, and a log of what it judged. */
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { reservePort } = require('./ports');
const { example, tap } = require('./examples');
const { secured, startMosquitto } = require('./mosquitto');
const { on, startRelay, subscribe } = require('./mqtt');
const { NodeRed } = require('./node-red');
const { newStation, resultOf } = require('./results');
const { scratch } = require('./scratch');

const LOGIN = { user: 'line 1', password: ' pä$$ word' };
const ADDRESSES = [8, 9, 10];
/** Both pass every press, so a mix-up shows as a part that passed. */
const RECIPES = [
  { name: 'Heavy', low: 5, high: 7 },
  { name: 'Light', low: 4, high: 6.5 },
];
const TAP = 'forward-store-tap';

/** A recording of one press of 6 N in a second. */
function quickPresses() {
  const file = path.join(scratch(), 'presses.csv');
  const rows = Array.from({ length: 200 }, (_, i) => {
    const phase = Math.min(Math.max((i - 120) / 70, 0), 1);
    return `${i / 200},${Math.round(307 * Math.sin(Math.PI * phase) ** 2)}`;
  });
  fs.writeFileSync(file, ['Time(s),Sensor (NB)', ...rows].join('\n'));
  return file;
}

/** Adds 50 results a second to the simulated presses, so that every fault meets some on their way. */
function feed({ RED }, template) {
  let count = 0;
  globalThis.feedOne = () => {
    const address = 20 + (++count % 2);
    RED.nodes.getNode('forward-store')?.receive({
      topic: `singletact/${address}`,
      payload: { ...template, address, start: Date.now(), part: `${process.pid}-${count}` },
    });
  };
  setInterval(globalThis.feedOne, 20);
}

class Line {
  limits = {};
  changes = {};
  brokerIsUp = true;
  edits = 0;
  #past = [];

  static async start() {
    const line = new Line();
    line.port = await reservePort();
    line.security = secured(LOGIN.user, LOGIN.password);
    line.database = newStation();
    line.presses = quickPresses();
    line.clockFile = path.join(scratch(), 'offset');
    line.setClock(0);
    line.broker = await startMosquitto(line.port, line.security.settings);
    line.relay = await startRelay(line.port, { limits: line.limits, certificate: line.security.certificate });
    line.client = await subscribe(line.port, {
      protocol: 'mqtts',
      ca: line.security.certificate.cert,
      username: LOGIN.user,
      password: LOGIN.password,
      clientId: 'historian',
      clean: false,
    });
    await line.#startNodeRed();
    return line;
  }

  async stop() {
    await this.red.stop();
    await this.client.close();
    this.relay.stop();
    await this.broker.stop();
  }

  /** What the results node has passed on, with the notes between, in order. */
  get log() {
    return [...this.#past, ...this.red.inbox(TAP).all];
  }

  flows(changes = this.changes) {
    const base = {
      'forward-bus': { simSensor: 'ideal', simLoad: 'replay', simFile: this.presses },
      'forward-monitor': { recipes: RECIPES },
      'forward-station': { folder: this.database.station.folder },
      'forward-publish': { url: `mqtts://127.0.0.1:${this.relay.port}`, tls: 'tls', credentials: LOGIN },
    };
    const merged = Object.keys({ ...base, ...changes }).map((id) => [id, { ...base[id], ...changes[id] }]);
    return [
      ...tap(example('MQTT', Object.fromEntries(merged)), 'forward-store', 'forward-health'),
      { id: 'tls', type: 'tls-config', cert: '', key: '', ca: this.security.ca, verifyservercert: true },
    ];
  }

  async run() {
    await this.red.deploy(this.flows());
    await this.red.run(feed, resultOf(0));
  }

  edit(id, type, change = { name: `edit ${++this.edits}` }) {
    this.changes[id] = { ...this.changes[id], ...change };
    return this.red.post(this.flows(), type);
  }

  /** Only in Node-RED and the processes that it starts. */
  setClock(offset) {
    fs.writeFileSync(this.clockFile, String(offset));
  }

  async restart(signal, { others = [], meanwhile } = {}) {
    for (const pid of others) process.kill(pid, signal);
    await this.red.stop(signal);
    assert.doesNotMatch(this.red.log, /uncaught|unhandled|TypeError|STORAGE|The database/i);
    await meanwhile?.();
    this.#past = this.log;
    await this.#startNodeRed(this.red.userDir);
    await this.red.run(feed, resultOf(0));
  }

  async toggleBroker() {
    if (this.brokerIsUp) await this.broker.stop();
    else this.broker = await startMosquitto(this.port, this.security.settings);
    this.brokerIsUp = !this.brokerIsUp;
  }

  /** Resolves once a result has got through, if the broker is up. */
  async connected() {
    if (this.brokerIsUp) await this.client.inbox.next(({ topic }) => topic.endsWith('/cycle'));
  }

  /** The next `count` results that are passed on. */
  results(count, match = () => true) {
    return this.red.inbox(TAP).take(count, ({ payload }) => payload?.verdict && match(payload));
  }

  pressed(count = 1) {
    return this.results(count, ({ address }) => address === ADDRESSES[0]);
  }

  /** Puts a note into the log. */
  async note(note) {
    await Promise.all([this.red.inbox(TAP).next((msg) => msg.note), this.red.send(TAP, { note })]);
  }

  /** Resolves with the results node's answer. */
  async act(action, payload) {
    const tag = Math.random();
    await this.red.send('forward-store', { action, payload, tag });
    return (await this.red.inbox(TAP).find((msg) => msg.tag === tag)).payload;
  }

  /** As a planning system does it: it sends the recipe until a reply says that it is in force. */
  async choose(name, options) {
    if (!this.brokerIsUp) await this.toggleBroker();
    await this.note({ sent: name });
    const isReply = on('reply', ({ command }) => command === 'recipe');
    for (let reply; !reply;) {
      await this.connected();
      const from = this.client.inbox.all.length;
      const replied = this.client.inbox.until((all) => all.slice(from).find(isReply));
      await this.client.publish('recipe', name, options);
      reply = await Promise.race([replied, sleep(15_000, undefined, { ref: false })]);
      assert.ok(reply?.payload.accepted ?? true, reply?.payload.text);
    }
    await this.note({ accepted: name });
  }

  /** Teaches the recipe in force, and notes each sensor's envelope. */
  async teach(name) {
    const health = this.red.inbox('forward-health-tap');
    await health.next(({ payload }) => payload.judging.length === ADDRESSES.length);
    await this.red.send('forward-monitor', { teach: { presses: 3, margin: 20 } });
    const { payload } = await health.next(({ payload }) =>
      payload.judging.every(({ recipe, envelopeId }) => recipe === name && envelopeId),
    );
    for (const { address, envelopeId } of payload.judging) await this.note({ taught: name, address, envelopeId });
  }

  async #startNodeRed(userDir) {
    const preload = `--require ${JSON.stringify(require.resolve('./leaping-clock'))}`;
    this.red = await NodeRed.start({ userDir, env: { NODE_OPTIONS: preload, CLOCK_OFFSET_FILE: this.clockFile } });
  }
}

module.exports = { Line, ADDRESSES, LOGIN, RECIPES };
