import { randomUUID } from 'node:crypto';
import type { Node, NodeAPI, NodeMessage } from 'node-red';
import { type SingleTactError, withCode } from '../../src/errors';
import { topicOf } from '../../src/measurement/topics';
import { input, isBlank, isRecord, property } from '../../src/options/fields';
import type { Kept, News, Refusal, ShownResult, Welcome } from '../../src/screen/messages';
import { parseTexts } from '../../src/screen/texts';
import { Traces } from '../../src/screen/traces';
import type { Texts } from '../../src/screen/words';
import type { Action } from '../../src/station/options';
import { monotonic } from '../../src/time';
import { PERFORM } from '../results/actions';
import { ask } from '../shared/commands';
import { type Message, onInput, type Properties, raise } from '../shared/node';
import { errorStatus, StatusLine } from '../shared/status';
import { stationOptionsOf } from '../station/station-node';
import { serveCode } from './code';
import { refuseSecondPage } from './copies';
import { isReport, lessonMark, lessonsIn, type Report, shownHealth } from './health';
import { admit, userOf } from './orders';
import { ShiftWatch } from './shift';

const FORCES_EVERY_MS = 100;
const QUESTIONS = ['hello', 'order', 'find', 'get', 'stats', 'trend', 'events', 'export'] as const;

type ScreenNode = Node<{ pin: unknown }>;
type Outcome = { answer?: unknown; refusal?: Refusal };

class Screen {
  private readonly session = randomUUID();
  private readonly status: StatusLine;
  private readonly traces = new Traces();
  private readonly kept: Kept = { lessons: [] };
  private texts: Texts = {};
  private pin?: string;
  private watch?: ShiftWatch;
  /** A node with bad settings still answers, so that its pages can say what is wrong. */
  private fault?: SingleTactError;
  private lessonMark = '';
  private forcesTimer?: NodeJS.Timeout;

  constructor(
    private readonly RED: NodeAPI,
    private readonly node: ScreenNode,
    properties: Properties,
    private readonly build: string,
  ) {
    this.status = new StatusLine(node);
    this.status.show({ fill: 'yellow', shape: 'ring', text: 'no health yet', state: 'waiting' });
    try {
      this.setUp(properties);
    } catch (error) {
      this.fault = withCode(error, 'INVALID_CONFIG');
      this.status.show(errorStatus(this.fault));
      raise(node, this.fault);
    }
    node.on('close', () => clearTimeout(this.forcesTimer));
    onInput(
      node,
      (msg) => this.take(msg),
      () => undefined,
    );
  }

  private setUp({ station, texts }: Properties): void {
    this.texts = parseTexts(texts);
    this.pin = String(this.node.credentials?.pin ?? '').trim() || undefined;
    if (this.pin?.startsWith('${'))
      throw property.error('pin names an environment variable that is not set. Set it, or enter the PIN itself.');
    const options = isBlank(station) ? undefined : stationOptionsOf(this.RED, station);
    refuseSecondPage(this.RED, this.node);
    this.watch = options && new ShiftWatch(this.RED, this.node, options, (shift) => this.keep({ shift }));
  }

  private take(msg: Message): Promise<void> | undefined {
    const { payload, fromPage, toPage, _client: client } = msg;
    // The PIN must reach no Catch or Complete node.
    delete msg.fromPage;
    if (isRecord(fromPage)) return this.reply(fromPage, client);
    // What a browser has sent is no reading or verdict, and a template may pass this node's own messages back.
    if (client !== undefined || toPage !== undefined) return undefined;
    if (isReport(payload)) this.takeHealth(payload);
    else if (isRecord(payload) && 'verdict' in payload) this.takeResult({ ...payload, topic: topicOf(msg.topic) });
    else if (this.traces.add(msg)) this.forcesTimer ??= setTimeout(() => this.tellForces(), FORCES_EVERY_MS);
    else if (!isBlank(payload))
      throw input.refuse('msg.payload', payload, 'forces from a convert or combine node, a result, or health');
    return undefined;
  }

  private takeHealth(report: Report): void {
    if (!this.fault) this.status.show({ fill: 'green', shape: 'dot', text: 'showing', state: 'ready' });
    const mark = lessonMark(report);
    if (mark !== this.lessonMark) this.keep({ lessons: lessonsIn(report) });
    this.lessonMark = mark;
    this.tell({ kind: 'health', session: this.session, sentAt: monotonic(), health: shownHealth(this.RED, report) });
  }

  private takeResult(press: ShownResult): void {
    this.keep({ press, ...(!press.setup && { lessons: [] }) });
    this.watch?.add(press);
  }

  private tellForces(): void {
    this.forcesTimer = undefined;
    this.tell({ kind: 'forces', traces: this.traces.take() });
  }

  private keep(kept: Partial<Kept>): void {
    Object.assign(this.kept, kept);
    this.tell({ kind: 'kept', kept });
  }

  private tell(news: News, client?: unknown): void {
    const msg = { toPage: { ...news, build: this.build }, ...(client !== undefined && { _client: client }) };
    this.node.send([msg as NodeMessage, null]);
  }

  private async reply({ build, ticket, question, argument }: Record<string, unknown>, client: unknown): Promise<void> {
    const outcome =
      build === this.build
        ? await this.answer(question, argument, userOf(client)).catch((thrown): Outcome => {
            const { code, message } = withCode(thrown, 'INVALID_INPUT');
            return { refusal: { code, detail: message } };
          })
        : { refusal: { code: 'outdated' } };
    this.tell({ kind: 'answer', ticket: String(ticket), ...outcome }, client);
  }

  private async answer(given: unknown, argument: unknown, user?: string): Promise<Outcome> {
    const question = input.choice('The question', given, QUESTIONS);
    if (question === 'hello') return { answer: this.welcome(user) };
    if (this.fault) throw this.fault;
    if (question !== 'order') return { answer: await this.perform(question, { payload: argument }) };

    const admission = admit(this.node.id, this.pin, argument, user);
    if ('refusal' in admission) return admission;
    const { command, by } = admission;
    if (command === 'shift') {
      await this.perform('reset', { by });
      this.watch?.began();
      return {};
    }
    const { accepted, code, text } = await ask(command, (msg) => this.node.send([null, msg]));
    return accepted ? {} : { refusal: { code: String(code), detail: text } };
  }

  private async perform(action: Action, msg: object): Promise<unknown> {
    if (!this.watch) throw property.error('The screen node has no station. Open it, and choose one.');
    const { station, options } = this.watch;
    return (await PERFORM[action](station, msg as Message, { name: options.name, node: this.node })).payload;
  }

  private welcome(user?: string): Welcome {
    return {
      ...this.kept,
      shift: this.watch?.shift,
      session: this.session,
      station: this.watch?.options.name,
      texts: this.texts,
      hasPin: this.pin !== undefined,
      user,
      fault: this.fault && { code: this.fault.code, detail: this.fault.message },
    };
  }
}

export = function register(RED: NodeAPI): void {
  const build = serveCode(RED);
  RED.nodes.registerType(
    'singletact-screen',
    function (this: ScreenNode, properties: Properties) {
      RED.nodes.createNode(this, properties);
      new Screen(RED, this, properties, build);
    },
    { credentials: { pin: { type: 'password' } } },
  );
};
