import type { Node, NodeAPI } from 'node-red';
import { ClockSteps } from '../../src/judging/clock-steps';
import { CycleJudge, type CycleResult } from '../../src/judging/cycle';
import { type LimitChange, LimitsJudge } from '../../src/judging/limits';
import { parseMonitorOptions } from '../../src/judging/monitor-options';
import { type Judge, readingsOf } from '../../src/judging/readings';
import { topicOf, Topics } from '../../src/measurement/topics';
import { brief, type Message, onInput, type Properties, setUp } from '../shared/node';
import { errorStatus, type Status, StatusLine } from '../shared/status';
import { SilenceTimer } from './silence-timer';

type Result = LimitChange | CycleResult;

interface Watched {
  judge: Judge<Result>;
  silence: SilenceTimer;
  steps: ClockSteps;
  lastTime: number;
  status?: Status;
}

const STALE: Status = { fill: 'red', shape: 'ring', text: 'stale', state: 'stale' };
const WATCHING: Status = { fill: 'blue', shape: 'ring', text: 'watching', state: 'watching' };
const FILLS = { ok: 'green', nok: 'red', low: 'red', high: 'red', unknown: 'yellow' } as const;

function statusOf(result: Result): Status {
  if ('verdict' in result) return { fill: FILLS[result.verdict], shape: 'dot', text: `${result.verdict} ${brief(result.peak)} ${result.unit}`, state: result.verdict };
  return result.state === 'stale' ? STALE : { fill: FILLS[result.state], shape: 'dot', text: result.state, state: result.state };
}

function start(RED: NodeAPI, node: Node, properties: Properties): void {
  const options = parseMonitorOptions(properties);
  const line = new StatusLine(node);
  let invalid = false;

  /** One status stands for all topics, so a good one must not hide a bad one. */
  const showWorst = (latest: Watched): void => {
    const all = [latest, ...topics.all().map(({ state }) => state)].map(({ status }) => status ?? WATCHING);
    const bad = options.mode === 'limits' ? all.find(({ fill }) => fill === 'red') : undefined;
    line.showPaced(all.find((status) => status === STALE) ?? bad ?? all[0]);
  };

  const topics: Topics<Watched> = new Topics((topic) => {
    const watched: Watched = {
      judge: options.mode === 'limits' ? new LimitsJudge(options) : new CycleJudge(options),
      steps: new ClockSteps(),
      lastTime: 0,
      silence: new SilenceTimer(options.timeout, () => {
        for (const payload of watched.judge.stopped(watched.lastTime + options.timeout)) node.send(topic ? { topic, payload } : { payload });
        watched.status = STALE;
        showWorst(watched);
      }),
    };
    return watched;
  });

  line.show({ fill: 'grey', shape: 'ring', text: 'no readings yet', state: 'idle' });
  node.on('close', () => topics.all().forEach(({ state }) => state.silence.stop()));
  onInput(node, (msg, send) => {
    const topic = topicOf(msg.topic);
    const fed = new Set<Watched>();
    for (const reading of readingsOf(msg as Record<string, unknown>, Date.now())) {
      const watched = topics.get(topic, reading.address);
      const before = watched.status;
      if (!before || (before === STALE && options.mode === 'cycle')) watched.status = WATCHING;
      watched.lastTime = reading.time;
      fed.add(watched);
      for (const payload of watched.judge.add({ ...reading, clockStep: watched.steps.before(reading.time) })) {
        watched.status = statusOf(payload);
        // What else the message carries, such as a part number, goes on with the result.
        const result: Message = { ...msg, payload };
        delete result.frame;
        send(RED.util.cloneMessage(result));
      }
      if (watched.status !== before || invalid) showWorst(watched);
      invalid = false;
    }
    for (const { silence } of fed) silence.feed();
  }, (error) => {
    invalid = true;
    line.showPaced(errorStatus(error));
  });
}

export = function register(RED: NodeAPI): void {
  RED.nodes.registerType('singletact-monitor', function (this: Node, properties: Properties) {
    RED.nodes.createNode(this, properties);
    setUp(this, () => start(RED, this, properties));
  });
};
