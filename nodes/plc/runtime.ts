import type { Node, NodeAPI } from 'node-red';
import { type SingleTactError, withCode } from '../../src/errors';
import { Handshake } from '../../src/plc/handshake';
import { parsePlcOptions, type PlcOptions } from '../../src/plc/options';
import { readSignals } from '../../src/plc/signals';
import { isHealth, isResult, readResult, readStation } from '../../src/plc/station';
import { ALL_ZERO, bytesOf, type Status as PlcStatus, WORD_WRAP, wordsOf } from '../../src/plc/words';
import { monotonic } from '../../src/time';
import { type Answer, ask, startCycle } from '../shared/commands';
import { type Message, onInput, type Properties, setUp } from '../shared/node';
import { errorStatus, type Status, StatusLine } from '../shared/status';

const TICK_MS = 50;
const BEAT_MS = 500;
const BY = 'PLC';

class PlcNode {
  private readonly handshake: Handshake;
  private readonly line: StatusLine;
  private heartbeat = 0;
  private sent = '';
  private hasHealth = false;
  /** Why the PLC's latest words were refused. They are polled, so that is raised only once. */
  private fault?: SingleTactError;
  private closed = false;

  constructor(
    private readonly node: Node,
    private readonly options: PlcOptions,
  ) {
    this.line = new StatusLine(node);
    const send = (msg: Message): void => node.send([null, msg]);
    this.handshake = new Handshake(options.timeout, {
      now: monotonic,
      epoch: Date.now,
      ask: (command, answered) => this.await(ask({ ...command, by: BY }, send), ({ accepted }) => answered(accepted)),
      startCycle: (answered) =>
        this.await(startCycle({ by: BY }, send), ({ accepted, cycle, verdicts }) =>
          answered(accepted ? { id: cycle, verdicts } : undefined),
        ),
    });
    onInput(
      node,
      (msg) => this.take(msg),
      () => this.publish(),
      { takesRequests: () => true },
    );
    const timers = [
      setInterval(() => this.tick(), TICK_MS),
      setInterval(() => {
        this.heartbeat = (this.heartbeat + 1) % WORD_WRAP;
        this.tick();
      }, BEAT_MS),
    ];
    node.on('close', () => {
      timers.forEach(clearInterval);
      // What outlives this node in a partial deploy must be left with neither an open cycle nor `ready`.
      this.handshake.losePlc();
      this.send(ALL_ZERO);
      this.closed = true;
    });
  }

  private await<T extends Answer>(answer: Promise<T>, answered: (answer: T) => void): void {
    void answer.then((given) => {
      if (this.closed) return;
      answered(given);
      this.publish();
    });
  }

  private take({ topic, payload }: Message): void {
    if (isHealth(payload)) {
      this.hasHealth = true;
      this.handshake.health(readStation(payload));
    } else if (isResult(payload)) {
      this.handshake.result(readResult(topic, payload));
    } else {
      this.takeSignals(payload);
    }
    this.publish();
  }

  private takeSignals(payload: unknown): void {
    try {
      this.handshake.signals(readSignals(payload));
      this.fault = undefined;
    } catch (error) {
      const isNews = !this.fault;
      this.fault = withCode(error, 'INVALID_INPUT');
      this.handshake.losePlc();
      if (isNews) throw this.fault;
    }
  }

  private tick(): void {
    this.handshake.tick();
    this.publish();
  }

  private publish(): void {
    const status = { ...this.handshake.status, heartbeat: this.heartbeat };
    const news = JSON.stringify(status);
    this.line.show(this.statusOf(status));
    if (news === this.sent) return;
    this.sent = news;
    this.send(status);
  }

  private send(signals: PlcStatus): void {
    const payload = wordsOf(signals, this.options.wordOrder);
    const msg = { payload, signals: { ...signals }, buffer: Buffer.from(bytesOf(payload)) };
    this.node.send([msg, null]);
  }

  private statusOf({ ready, busy, locked }: PlcStatus): Status {
    if (this.fault) return errorStatus(this.fault);
    if (ready) return { fill: 'green', shape: 'dot', text: busy ? 'busy' : 'ready', state: 'ready' };
    const ofStation = !this.hasHealth ? 'no health message' : locked ? 'locked' : 'not ready';
    return {
      fill: 'yellow',
      shape: 'ring',
      text: this.handshake.hasPlc ? ofStation : 'no PLC heartbeat',
      state: 'waiting',
    };
  }
}

export = function register(RED: NodeAPI): void {
  RED.nodes.registerType('singletact-plc', function (this: Node, properties: Properties) {
    RED.nodes.createNode(this, properties);
    setUp(this, () => new PlcNode(this, parsePlcOptions(properties)));
  });
};
