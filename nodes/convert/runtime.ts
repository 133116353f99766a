import type { Node, NodeAPI } from 'node-red';
import { SingleTactError, withCode } from '../../src/errors';
import { Converter } from '../../src/measurement/converter';
import { topicOf } from '../../src/measurement/topics';
import type { ZeroEvent } from '../../src/measurement/zero';
import { input, isRecord, show } from '../../src/options/fields';
import { monotonic } from '../../src/time';
import { hasNoPayload } from '../shared/command-fields';
import { byOf, changesOf } from '../shared/changes';
import { carryOut, leaveToOthers } from '../shared/commands';
import { conditionChanged, type Problem, problemOf, reportCondition } from '../shared/conditions';
import { onDeploy } from '../shared/deploys';
import { brief, forCatch, type Message, onInput, type Properties, raise, setUp } from '../shared/node';
import { sweepAfterDeploys } from '../shared/saved';
import { Sources } from '../shared/sources';
import { refuseMiscased } from '../shared/spelling';
import { errorStatus, type Status, StatusLine } from '../shared/status';
import { addTareRoute } from './tare-route';
import { TareStore } from './tare-store';

/** Messages that may wait while a slow context store is read. */
const WAITING_LIMIT = 10_000;
/** Readings would sweep a refusal off the status before anybody saw it. */
const REFUSAL_SHOWN_MS = 3000;
const LOOK_MS = 100;
/** A tare is found or refused within 3 s of readings. One that has had none by then stands, and waits for them. */
const TARE_ANSWER_MS = 4000;

const ADVICE = {
  taring: 'It is taking a tare. Leave the sensor at rest.',
  'tare lost': 'took a new zero, so its tare no longer holds and was cleared. Unload the sensor, and tare again.',
  'tare unmatched':
    'may have had a tare under another topic or address, so its forces may be wrong and no press passes. Unload it and tare it, or send msg.tare = false.',
  'drift limit':
    'has drifted by 10% of full scale, and autoZero follows it no further. Check that nothing rests on it, and tare it.',
};

type State = 'ready' | 'tared' | keyof typeof ADVICE;

class ConvertNode {
  private readonly converter: Converter;
  private readonly status: StatusLine;
  private readonly store: TareStore;
  private readonly sources = new Sources();
  private waiting?: (() => void)[] = [];
  /** The stored tares could not be read. Converting without them would give wrong forces. */
  private unreadable?: SingleTactError;
  /** Why the latest reading could not be converted. */
  private fault?: SingleTactError;
  private refusal?: { error: SingleTactError; until: number };
  /** How many tares a board has voided since the last tare command. */
  private taresLost = 0;
  private looked?: { state: State; until: number };
  private told = '';
  /** Each answers a tare that is under way. */
  private readonly tareAnswers = new Set<() => void>();

  constructor(
    RED: NodeAPI,
    private readonly node: Node,
    properties: Properties,
  ) {
    const changes = changesOf(RED, node);
    this.converter = new Converter(
      properties,
      (event, topic) => this.zeroChanged(event, topic),
      (change) => changes.report({ what: 'tare', ...change }),
    );
    this.status = new StatusLine(node);
    this.store = new TareStore(RED, node, this.converter);
    onInput(
      node,
      (msg, send) => (this.waiting ? this.handleLater(this.waiting, msg, send) : this.handle(msg, send)),
      (error) => this.failed(error),
    );
    node.on(
      'close',
      onDeploy(RED, () => this.converter.deployed()),
    );
    reportCondition(node, () => ({ problems: this.problems }));
    this.store.load((error) => this.loaded(error));
  }

  private get isTaring(): boolean {
    return this.converter.zeros.some(({ isTaring }) => isTaring);
  }

  private get state(): State {
    const { zeros } = this.converter;
    if (this.converter.isUnmatched()) return 'tare unmatched';
    if (this.isTaring) return 'taring';
    if (this.taresLost > 0) return 'tare lost';
    if (zeros.some(({ auto }) => auto.isAtEnd)) return 'drift limit';
    return zeros.some(({ tare }) => tare !== undefined) ? 'tared' : 'ready';
  }

  /** Whether a zero is good enough is for the monitor to say, so only what stops the readings or voids them all blocks. */
  private get problems(): Problem[] {
    const {
      state,
      store: { failure },
    } = this;
    const stopper = this.unreadable ?? this.fault;
    const problems = [...(stopper ? [problemOf(stopper)] : []), ...(failure ? [problemOf(failure, false)] : [])];
    if (state === 'ready' || state === 'tared') return problems;
    return [
      ...problems,
      {
        code: state,
        text: state === 'taring' ? ADVICE.taring : `A sensor ${ADVICE[state]}`,
        blocking: state === 'tare unmatched',
      },
    ];
  }

  private loaded(error: unknown): void {
    this.unreadable = error ? withCode(error, 'INVALID_CONFIG') : undefined;
    if (this.unreadable) raise(this.node, this.unreadable);
    this.refresh();
    const { waiting = [] } = this;
    this.waiting = undefined;
    for (const resume of waiting) resume();
  }

  private async handleLater(waiting: (() => void)[], msg: Message, send: (msg: Message) => void): Promise<void> {
    if (waiting.length >= WAITING_LIMIT)
      throw new SingleTactError(
        'BUSY',
        `${WAITING_LIMIT} messages are waiting for the stored tares. Check the context store.`,
      );
    await new Promise<void>((resolve) => waiting.push(resolve));
    return this.handle(msg, send);
  }

  private handle(msg: Message, send: (msg: Message) => void): void | Promise<void> {
    const topic = topicOf(msg.topic);
    const hasFrames = isRecord(msg.frame) || Array.isArray(msg.payload);
    if (!hasFrames && (msg.tare !== undefined || hasNoPayload(msg))) refuseMiscased(msg, ['tare', 'allowLoaded']);
    if (msg.tare !== undefined) carryOut(this, msg, 'tare', () => this.tare(topic, msg));
    const left = leaveToOthers(msg, ['tare']);
    if (left) return left;
    // The payload of a button or an inject node is no reading.
    if (msg.tare !== undefined && !hasFrames) return undefined;
    if (this.unreadable) throw this.unreadable;

    const { taresLost } = this;
    try {
      // Without a tare or smoothing, each force is right even so.
      const mixUp = this.sources.mixUpIn(msg);
      if (mixUp && this.converter.remembers(topic)) throw mixUp;
      const converted = this.converter.convert(topic, msg as Record<string, unknown>);
      const { payload } = converted;
      const { scale } = this.converter;
      const units = { unit: scale.unit, fullScale: scale.fullScale(scale.resolveFsr(msg.fsr)) };
      this.fault = undefined;
      this.refresh(typeof payload === 'number' ? payload : (payload.at(-1)?.value as number));
      const tareLost =
        this.taresLost > taresLost || (this.looked?.state === 'tare unmatched' && this.converter.isUnmatched(topic));
      return send(Object.assign(msg, converted, units, tareLost && { tareLost }));
    } catch (error) {
      if (hasFrames) this.fault = withCode(error, 'INVALID_INPUT');
      throw error;
    }
  }

  private tare(topic: string, msg: Message): Promise<void> {
    const on = input.boolean('msg.tare', msg.tare);
    const allowLoaded = msg.allowLoaded !== undefined && input.boolean('msg.allowLoaded', msg.allowLoaded);
    const request = { ...msg };
    const { heard } = this.converter;
    if (on && topic !== '' && heard.length > 0 && !heard.includes(topic) && msg.frame === undefined) {
      this.node.warn(
        `A tare came for the topic ${show(topic)}, which has sent no readings, so it does not act on ${show(heard[0])}. Leave msg.topic out to reach every sensor.`,
      );
    }
    let refusal: SingleTactError | undefined;
    this.converter.setTare(topic, on, {
      allowLoaded,
      by: byOf(msg),
      onRefused: (error) => this.refused((refusal = error), request),
    });
    this.taresLost = 0;
    this.refusal = undefined;
    if (!on || this.unreadable) this.store.save();
    this.unreadable = undefined;
    this.refresh();
    return this.taresEnded().then(() => refusal && Promise.reject(refusal));
  }

  private taresEnded(): Promise<void> {
    return new Promise((resolve) => {
      if (!this.isTaring) return resolve();
      const answer = (): void => {
        clearTimeout(timer);
        this.tareAnswers.delete(answer);
        resolve();
      };
      const timer = setTimeout(answer, TARE_ANSWER_MS).unref();
      this.tareAnswers.add(answer);
    });
  }

  private refused(error: SingleTactError, request: Message): void {
    this.refusal = { error, until: Date.now() + REFUSAL_SHOWN_MS };
    this.node.error(forCatch(error), request);
  }

  private zeroChanged(event: ZeroEvent, topic: string): void {
    if (event !== 'drifted') this.looked = undefined;
    if (event === 'changed' || event === 'lost') this.store.save();
    else this.store.saveDrift();
    if (event === 'lost') this.taresLost++;
    if (event === 'lost') this.node.warn(`The board behind ${topic || 'this node'} ${ADVICE['tare lost']}`);
    if (event === 'unmatched') this.node.warn(`The sensor behind ${topic || 'this node'} ${ADVICE['tare unmatched']}`);
    if (event === 'inherited')
      this.node.warn(
        `The sensor behind ${topic || 'this node'} goes on with the tare that its address had under another topic. If it is another sensor, tare it.`,
      );
    if (event === 'drift at end') this.node.warn(`The sensor behind ${topic || 'this node'} ${ADVICE['drift limit']}`);
  }

  private failed(error: SingleTactError): void {
    this.status.show(errorStatus(error));
    this.tellHealth(this.state);
  }

  /** Looking at every sensor for each one's reading would cost their number squared, so a plain reading does so seldom. */
  private refresh(value?: number): void {
    const now = monotonic();
    if (value === undefined || !this.looked || this.looked.state === 'taring' || now > this.looked.until)
      this.looked = { state: this.state, until: now + LOOK_MS };
    const { state } = this.looked;
    if (this.tareAnswers.size > 0 && !this.isTaring) this.tareAnswers.forEach((answer) => answer());
    this.status.show(this.statusOf(state, value));
    this.tellHealth(state);
  }

  private tellHealth(state: State): void {
    const told = `${state} ${this.fault?.code} ${this.unreadable?.code}`;
    if (told !== this.told) conditionChanged(this.node);
    this.told = told;
  }

  private statusOf(state: State, value?: number): Status {
    if (this.unreadable) return errorStatus(this.unreadable);
    if (this.refusal && Date.now() < this.refusal.until) return errorStatus(this.refusal.error);
    if (state !== 'ready' && state !== 'tared') return { fill: 'yellow', shape: 'ring', text: state, state };
    // Grey, because it is the last value seen and says nothing of the sensor's health.
    const text =
      value === undefined ? state : `${brief(value)} ${this.converter.scale.unit}${state === 'tared' ? ' tared' : ''}`;
    return { fill: 'grey', shape: 'dot', text, state };
  }
}

export = function register(RED: NodeAPI): void {
  sweepAfterDeploys(RED);
  addTareRoute(RED);
  RED.nodes.registerType('singletact-convert', function (this: Node, properties: Properties) {
    RED.nodes.createNode(this, properties);
    setUp(this, () => new ConvertNode(RED, this, properties));
  });
};
