import type { Node, NodeAPI } from 'node-red';
import type { SingleTactError } from '../../src/errors';
import type { CommandName } from '../../src/judging/cycle/command';
import { parseMonitorOptions } from '../../src/judging/monitor-options';
import { spanOf } from '../../src/measurement/span';
import { topicOf } from '../../src/measurement/topics';
import { botchedIn, commandsIn } from '../shared/command-fields';
import { carryOut, leaveToOthers } from '../shared/commands';
import { conditionChanged, reportCondition } from '../shared/conditions';
import { onDeploy } from '../shared/deploys';
import { type Message, onInput, type Properties, setUp } from '../shared/node';
import { sweepAfterDeploys } from '../shared/saved';
import { Sources } from '../shared/sources';
import { errorStatus, StatusLine } from '../shared/status';
import { CycleMode } from './cycle-mode';
import { limitsMode } from './limits-mode';
import type { Mode } from './mode';

const TICK_MS = 40;

class MonitorNode {
  private readonly mode: Mode;
  private readonly line: StatusLine;
  /** The message of readings that is being judged. */
  private current?: { msg: Message; send: (msg: Message) => void };
  private readonly sources = new Sources();
  private changed = false;
  private invalid = false;
  /** How many sensors there were at the last tick, and how many of them silent. */
  private tally = '';

  constructor(
    private readonly RED: NodeAPI,
    private readonly node: Node,
    properties: Properties,
  ) {
    const options = parseMonitorOptions(properties);
    const emit = (topic: string, payload: object): void => this.emit(topic, payload);
    this.mode = options.mode === 'limits' ? limitsMode(options, emit) : new CycleMode(RED, node, options.recipes, emit);
    this.line = new StatusLine(node);
    const ticker = setInterval(() => this.tick(), TICK_MS);
    const stopListening = onDeploy(RED, () => this.mode.pulses().forEach((pulse) => pulse.deployed()));
    node.on('close', () => {
      clearInterval(ticker);
      stopListening();
    });
    onInput(
      node,
      (msg, send) => this.handle(msg, send),
      (error) => this.failed(error),
    );
    reportCondition(node, () => this.mode.condition());
    this.refresh();
  }

  private tick(): void {
    if (this.mode.tick()) this.changed = true;
    const pulses = this.mode.pulses();
    const tally = `${pulses.length} ${pulses.filter(({ stale }) => stale).length}`;
    if (this.changed || tally !== this.tally) this.refresh();
    this.tally = tally;
  }

  private handle(msg: Message, send: (msg: Message) => void): void | Promise<void> {
    const topic = topicOf(msg.topic);
    this.refuseBotched(topic, msg);
    const own = commandsIn(msg, this.mode.commands);
    if (own.length > 0) this.command(msg, own, (name, id) => this.mode.command?.(name, topic, msg, id) ?? 0);
    const left = leaveToOthers(msg, own);
    if (own.length === 0 && !left) this.judge(topic, msg, send);
    if (this.changed) this.refresh();
    return left;
  }

  /** Does all of a message that can be done, and then throws for the first command that cannot. */
  private command(msg: Message, names: CommandName[], act: (name: CommandName, id: number) => number): void {
    const errors: unknown[] = [];
    this.changed = true;
    for (const name of names) {
      try {
        carryOut(this, msg, name, (exchange) => void (exchange.verdicts += act(name, exchange.id)));
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw errors[0];
  }

  private refuseBotched(topic: string, msg: Message): void {
    const { commands } = this.mode;
    const fields = commands.length > 0 ? commands : (['recipe', 'part', 'teach'] as const);
    const botched = botchedIn(msg, fields, () => this.mode.expectsFrames?.() ?? false);
    const [error] = botched.values();
    if (!error) return;
    const names = [...botched.keys(), ...commandsIn(msg, fields)];
    this.mode.botched?.(topic, names, error);
    this.command(msg, names, () => {
      throw error;
    });
  }

  private judge(topic: string, msg: Message, send: (msg: Message) => void): void {
    this.current = { msg, send };
    try {
      this.sources.refuseMixUp(msg);
      const changed = this.mode.feed(topic, msg);
      this.changed ||= changed || this.invalid;
      this.invalid = false;
    } finally {
      this.current = undefined;
    }
  }

  private emit(topic: string, payload: object): void {
    const { current } = this;
    this.changed = true;
    if (!current) return this.node.send(topic ? { topic, payload } : { payload });
    // What else the message carries, such as a part number, goes on with the result.
    const result: Message = { ...current.msg, payload };
    if (spanOf(result as Record<string, unknown>)) delete result.span;
    delete result.frame;
    if (result.unrounded !== undefined) for (const field of ['unrounded', 'decimals']) delete result[field];
    return current.send(this.RED.util.cloneMessage(result));
  }

  private failed(error: SingleTactError): void {
    this.invalid = true;
    this.line.showPaced(errorStatus(error));
  }

  private refresh(): void {
    this.changed = false;
    this.line.showPaced(this.mode.status());
    conditionChanged(this.node);
  }
}

export = function register(RED: NodeAPI): void {
  sweepAfterDeploys(RED);
  RED.nodes.registerType('singletact-monitor', function (this: Node, properties: Properties) {
    RED.nodes.createNode(this, properties);
    setUp(this, () => new MonitorNode(RED, this, properties));
  });
};
