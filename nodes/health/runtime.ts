import type { Node, NodeAPI } from 'node-red';
import { topicOf } from '../../src/measurement/topics';
import { isBlank } from '../../src/options/fields';
import { COMMAND_NAMES } from '../../src/judging/cycle/command';
import { type Lamps, LampWatch } from '../../src/judging/cycle/lamps';
import { monotonic } from '../../src/time';
import { commandsIn } from '../shared/command-fields';
import { type Condition, onConditionChange } from '../shared/conditions';
import { type Message, onInput, type Properties } from '../shared/node';
import { onShift } from '../shared/shifts';
import { type Status, StatusLine } from '../shared/status';
import { type Member, Scope } from './scope';
import { type Health, isDelivering, summarize } from './summary';

const BEAT_MS = 1000;
/** Changes that follow a message this closely share the next one. */
const SPACING_MS = 50;
/** How long readings may take from an in node that has just come up to a monitor. */
const SETTLE_MS = 3000;

type Report = Health & Lamps & { setup: boolean; locked: boolean; sums: NonNullable<Condition['sum']>[] };

function statusOf({ ready, problems, state, code }: Health): Status {
  const cause = problems[0]?.code.toLowerCase().replaceAll('_', ' ');
  if (ready) return { fill: cause ? 'yellow' : 'green', shape: 'dot', text: cause ?? 'ready', state: 'ready' };
  return {
    fill: code ? 'red' : 'yellow',
    shape: 'ring',
    text: cause,
    state: code ? 'error' : state === 'paused' ? state : 'waiting',
    ...(code && { code }),
  };
}

class HealthNode {
  private readonly scope: Scope;
  private readonly status: StatusLine;
  private readonly lamps = new LampWatch();
  private sent = '';
  private sentAt = -Infinity;
  private deliveringSince = Infinity;
  private beat?: NodeJS.Timeout;
  private soon?: NodeJS.Timeout;

  constructor(
    RED: NodeAPI,
    private readonly node: Node,
  ) {
    this.scope = new Scope(RED, node);
    this.status = new StatusLine(node);
    const changed = (): void => this.lookSoon();
    const stopListening = onConditionChange((other) => {
      if (this.scope.has(other)) changed();
    });
    onShift(node, (results) => {
      if (!this.scope.has(results)) return;
      this.lamps.partCame('');
      changed();
    });
    node.on('close', () => {
      stopListening();
      clearTimeout(this.beat);
      clearTimeout(this.soon);
      // What outlives this node in a partial deploy must not be left with `ready`.
      const { id, type, name } = node;
      node.send({
        payload: structuredClone(
          this.report([...this.scope.members(), { id, type, name, condition: 'starting' }], false),
        ),
      });
    });
    onInput(
      node,
      (msg) => this.take(msg),
      () => undefined,
    );
    changed();
  }

  /** Results, and the commands that go to the monitors. */
  private take(msg: Message): void {
    const topic = topicOf(msg.topic);
    if (commandsIn(msg, ['part']).length > 0) this.lamps.partCame(topic);
    else if (!isBlank(msg.payload) && commandsIn(msg, COMMAND_NAMES).length === 0) this.lamps.add(topic, msg.payload);
    this.lookSoon();
  }

  private report(members: Member[], settled: boolean): Report {
    const health = summarize(this.node, members, settled);
    const sums = members.flatMap(({ condition }) => (typeof condition === 'string' ? [] : (condition.sum ?? [])));
    const setup = health.judging.some((sensor) => sensor.setup);
    const locked = health.problems.some(({ code }) => code === 'locked');
    return { ...health, ...this.lamps.look(health.ready, health.judging, sums), setup, locked, sums };
  }

  private lookSoon(): void {
    this.soon ??= setTimeout(
      () => {
        this.soon = undefined;
        this.look(false);
      },
      Math.max(0, this.sentAt + SPACING_MS - monotonic()),
    );
  }

  private look(due: boolean): void {
    const members = this.scope.members();
    const health = this.report(members, this.isSettled(members));
    // Figures that move all the time go out with the beat.
    const news = JSON.stringify({
      ...health,
      errors: undefined,
      sensors: health.sensors.map((sensor) => ({ ...sensor, rate: undefined, missed: undefined })),
    });
    if (news === this.sent && !due) return;
    this.sent = news;
    this.sentAt = monotonic();
    clearTimeout(this.beat);
    this.beat = setTimeout(() => this.look(true), BEAT_MS);
    this.status.show(statusOf(health));
    this.node.send({ payload: structuredClone(health), sentAt: this.sentAt } as Omit<Message, '_msgid'>);
  }

  private isSettled(members: Member[]): boolean {
    this.deliveringSince = isDelivering(members) ? Math.min(this.deliveringSince, monotonic()) : Infinity;
    return monotonic() - this.deliveringSince >= SETTLE_MS;
  }
}

export = function register(RED: NodeAPI): void {
  RED.nodes.registerType('singletact-health', function (this: Node, properties: Properties) {
    RED.nodes.createNode(this, properties);
    new HealthNode(RED, this);
  });
};
