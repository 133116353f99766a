import type { Node, NodeAPI } from 'node-red';
import type { SingleTactError } from '../../src/errors';
import { MemberIntakes } from '../../src/judging/readings/member-intakes';
import { Combiner, type SumFrame } from '../../src/measurement/combine/combiner';
import { type CombineOptions, parseCombineOptions } from '../../src/measurement/combine/options';
import { spanOf } from '../../src/measurement/span';
import { topicOf } from '../../src/measurement/topics';
import { monotonic } from '../../src/time';
import { conditionChanged, type Problem, problemOf, reportCondition } from '../shared/conditions';
import { brief, type Message, onInput, type Properties, setUp } from '../shared/node';
import { Sources } from '../shared/sources';
import { errorStatus, type Status, StatusLine } from '../shared/status';

const LOOK_MS = 250;
/** How long members may take to begin before that is a fault, and how long a refusal stays in sight. */
const GRACE_MS = 5000;
const NAMED_MEMBERS = 4;

const OUT_OF_STEP: Problem = {
  code: 'out of step',
  text: "The members' time stamps are too far apart for a sum. Set their hosts to one clock, and send shorter batches.",
  blocking: true,
};

function listOf(topics: string[]): string {
  const more = topics.length - NAMED_MEMBERS;
  return topics.slice(0, NAMED_MEMBERS).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

function frameCountOf(msg: Message): number {
  const frames = Array.isArray(msg.payload) ? msg.payload : spanOf(msg as Record<string, unknown>)?.frames;
  return Math.max(1, frames?.length ?? 1);
}

class CombineNode {
  private readonly combiner: Combiner;
  private readonly intakes: MemberIntakes;
  private readonly sources = new Sources();
  /** The members whose values convert has smoothed. */
  private readonly smoothed = new Set<string>();
  private readonly status: StatusLine;
  private silent: ReturnType<Combiner['silent']>;
  /** Who was silent at the last look. After a stall of Node-RED, timers fire before the readings that waited are read. */
  private suspects = new Set<string>();
  private firstHeardAt?: number;
  private warned = false;
  private latest?: SumFrame;
  /** A member's refusal stops the sum until the next one is made. A stranger's leaves it whole. */
  private refusal?: SingleTactError;
  private stranger?: { error: SingleTactError; at: number };
  private told = '';

  constructor(
    private readonly node: Node,
    private readonly options: CombineOptions,
  ) {
    this.combiner = new Combiner(options.members);
    this.intakes = new MemberIntakes(options.members.map(({ topic }) => topic));
    this.status = new StatusLine(node);
    this.silent = this.combiner.silent(monotonic());
    let member = false;
    onInput(
      node,
      (msg, send) => {
        member = false;
        const topic = topicOf(msg.topic);
        member = this.combiner.has(topic);
        this.handle(topic, msg, send);
      },
      (error) => this.refused(error, member),
    );
    const timer = setInterval(() => this.look(), LOOK_MS);
    node.on('close', () => clearInterval(timer));
    reportCondition(node, () => ({ problems: this.problems(), sum: this.options }));
    this.show();
  }

  private handle(topic: string, msg: Message, send: (msg: Message) => void): void {
    const now = monotonic();
    this.firstHeardAt ??= now;
    let sums: SumFrame[];
    try {
      this.sources.refuseMixUp(msg);
      sums = this.combiner.add(topic, this.intakes.read(topic, msg as Record<string, unknown>), now);
    } catch (error) {
      if (msg.payload !== undefined) this.combiner.lose(topic, frameCountOf(msg));
      throw error;
    }
    if (Reflect.get(msg, 'smoothed') === true) this.smoothed.add(topic);
    else this.smoothed.delete(topic);
    if (sums.length === 0) return;
    const resumed = !this.latest || this.refusal || this.silent.length > 0;
    this.latest = sums[sums.length - 1];
    this.refusal = undefined;
    if (resumed) this.look();
    const sum = {
      topic: this.options.topic,
      payload: sums,
      unit: this.latest.unit,
      ...(this.smoothed.size > 0 && { smoothed: true }),
    };
    send(sum as Omit<Message, '_msgid'> as Message);
  }

  private refused(error: SingleTactError, member: boolean): void {
    const news = !(member ? this.refusal : this.stranger);
    if (member) this.refusal = error;
    else this.stranger = { error, at: monotonic() };
    if (news) this.show();
  }

  private look(): void {
    const now = monotonic();
    const silent = this.combiner.silent(now);
    this.silent = silent.filter(({ topic, heard }) => !heard || this.suspects.has(topic));
    this.suspects = new Set(silent.map(({ topic }) => topic));
    if (this.stranger && now - this.stranger.at > GRACE_MS) this.stranger = undefined;

    // A sensor that stops is its in node's error. One that never began may be a slip in its topic, which nobody else sees.
    const overdue = now - (this.firstHeardAt ?? now) > GRACE_MS && this.silent.some(({ heard }) => !heard);
    if (overdue && !this.warned && !this.refusal) {
      this.warned = true;
      this.node.warn(this.silence()?.text);
    }
    this.show();
  }

  private silence(): Problem | undefined {
    const unheard = this.silent.filter(({ heard }) => !heard).map(({ topic }) => topic);
    if (unheard.length > 0) {
      return {
        code: 'no readings',
        text: `There is no sum, since nothing has come from ${listOf(unheard)}. Check the members' topics, and the wires to this node.`,
        blocking: true,
      };
    }
    if (this.silent.length === 0) return undefined;
    return {
      code: 'readings stopped',
      text: `There is no sum, since nothing comes from ${listOf(this.silent.map(({ topic }) => topic))} any more. Check the sensors and their cables.`,
      blocking: true,
    };
  }

  private blocker(): Problem | undefined {
    if (this.refusal) return problemOf(this.refusal);
    const silence = this.silence();
    if (silence) return silence;
    if (this.combiner.overflowed) return OUT_OF_STEP;
    return this.latest
      ? undefined
      : {
          ...OUT_OF_STEP,
          code: 'no readings',
          text: "There is no sum yet. If that lasts, set the members' hosts to one clock.",
        };
  }

  private problems(): Problem[] {
    return [this.blocker(), this.stranger && problemOf(this.stranger.error, false)].filter(
      (problem) => problem !== undefined,
    );
  }

  private show(): void {
    this.status.show(this.statusOf());
    const told = JSON.stringify(this.problems());
    if (told === this.told) return;
    this.told = told;
    conditionChanged(this.node);
  }

  private statusOf(): Status {
    const { latest, refusal } = this;
    if (refusal) return errorStatus(refusal);
    const silent = this.silent.map(({ topic }) => topic);
    if (silent.length > 0) {
      const text = `${silent.length} of ${this.options.members.length} silent`;
      return latest || this.warned
        ? { fill: 'red', shape: 'ring', text, state: 'silent', silent }
        : { fill: 'grey', shape: 'ring', text, state: 'waiting', silent };
    }
    if (this.combiner.overflowed)
      return { fill: 'red', shape: 'ring', text: OUT_OF_STEP.code, state: OUT_OF_STEP.code };
    if (!latest) return { fill: 'grey', shape: 'ring', text: 'no sum yet', state: 'waiting', silent };
    return {
      fill: this.stranger ? 'yellow' : 'green',
      shape: 'dot',
      text: `${brief(latest.value)} ${latest.unit}`,
      state: 'summing',
    };
  }
}

export = function register(RED: NodeAPI): void {
  RED.nodes.registerType('singletact-combine', function (this: Node, properties: Properties) {
    RED.nodes.createNode(this, properties);
    setUp(this, () => new CombineNode(this, parseCombineOptions(properties)));
  });
};
