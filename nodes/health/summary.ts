import type { Judging } from '../../src/judging/result';
import type { Condition, Problem } from '../shared/conditions';
import type { Member } from './scope';

export interface Health {
  ready: boolean;
  text: string;
  /** Those that block verdicts come first. */
  problems: { node: string; code: string; text: string }[];
  sensors: object[];
  simulated: boolean;
  state: string;
  code?: string;
  concern?: string;
  errors: number;
  judging: (Judging & { node: string })[];
}

type Stream = NonNullable<Condition['stream']>;
type Finding = Problem & { member: Member };

/** An in node's states, the worst first. */
const STATES = ['error', 'degraded', 'waiting', 'connecting', 'paused', 'streaming', 'ready'];
const DELIVERING = ['streaming', 'ready'];
/** These follow from an in node's trouble, or pass within moments of a deploy. */
const SILENCES = ['no readings', 'readings stopped', 'starting'];

const blocking = (code: string, text: string): Problem => ({ code, text, blocking: true });
const STARTING = blocking('starting', 'It is being deployed. Wait until it runs.');
const DISABLED = blocking('disabled', 'It is disabled. Enable it, or move it to another tab if it is a spare.');
const NO_READINGS = blocking(
  'no readings',
  'No readings have come yet. If that lasts, check the wires that lead to it.',
);
const NO_MONITOR = blocking(
  'no monitor',
  'Nothing here judges a press. Put the health node on the tab of a singletact monitor node.',
);

function problemsOf({ condition }: Member): Problem[] {
  if (condition === 'disabled') return [DISABLED];
  if (condition === 'starting') return [STARTING];
  const { problems, stream, judging } = condition;
  if (problems.some((problem) => problem.blocking)) return problems;
  if (stream && !DELIVERING.includes(stream.state))
    return [
      blocking(stream.code ?? stream.state, `It sends no readings (${stream.state}). Check the sensor.`),
      ...problems,
    ];
  return judging?.length === 0 ? [NO_READINGS, ...problems] : problems;
}

/** Every node of a station reports that station's fault. */
function isFirstOfItsCause(finding: Finding, i: number, all: Finding[]): boolean {
  return finding.blocking || all.findIndex(({ code, text }) => code === finding.code && text === finding.text) === i;
}

/** A cause comes before what follows from it. */
function rankOf({ blocking, code, member }: Finding): number {
  if (!blocking) return 4;
  if (code === NO_MONITOR.code) return 3;
  if (SILENCES.includes(code)) return 2;
  return member.type === 'singletact-in' ? 0 : 1;
}

function streamOf({ condition }: Member): Stream | undefined {
  return typeof condition === 'string' ? undefined : condition.stream;
}

function worstOf(streams: Stream[]): Stream | undefined {
  const rank = ({ state, concern }: Stream): number => STATES.indexOf(state) - (concern ? 0.5 : 0);
  return [...streams].sort((a, b) => rank(a) - rank(b))[0];
}

function stateOf(worst: Stream | undefined, findings: Finding[], settled: boolean): { state: string; code?: string } {
  if (worst?.state === 'error' || worst?.state === 'degraded')
    return { state: worst.state, ...(worst.code && { code: worst.code }) };
  // An in node that runs speaks through its state, and a flow that only measures is in no error.
  const blockers = findings.filter(
    ({ blocking, code, member }) => blocking && !streamOf(member) && code !== NO_MONITOR.code,
  );
  const fault = blockers.find(({ code }) => !SILENCES.includes(code));
  if (fault) return { state: 'error', code: fault.code };
  if (worst && !DELIVERING.includes(worst.state)) return { state: worst.state };
  if (blockers.some(({ code }) => code === STARTING.code)) return { state: 'connecting' };
  if (blockers.length > 0) return settled ? { state: 'error', code: blockers[0].code } : { state: 'waiting' };
  return { state: worst?.state ?? (findings.some(({ blocking }) => blocking) ? 'waiting' : 'streaming') };
}

function sentenceOf({ member, text, code }: Finding): string {
  return code === NO_MONITOR.code ? text : `${member.name || member.type.replace('-', ' ')}: ${text}`;
}

/** Whether there are in nodes, and all of them have readings to give. */
export function isDelivering(members: Member[]): boolean {
  const sources = members.filter(({ type }) => type === 'singletact-in');
  return sources.length > 0 && sources.every((member) => DELIVERING.includes(streamOf(member)?.state ?? ''));
}

/** `settled`: the in nodes have delivered for so long that their readings must have reached every node. */
export function summarize(self: Omit<Member, 'condition'>, members: Member[], settled: boolean): Health {
  const findings = members
    .flatMap((member) => problemsOf(member).map((problem) => ({ ...problem, member })))
    .filter(isFirstOfItsCause);
  if (!members.some(({ type }) => type === 'singletact-monitor'))
    findings.push({ ...NO_MONITOR, member: { ...self, condition: { problems: [] } } });
  findings.sort((a, b) => rankOf(a) - rankOf(b));
  const ready = !findings.some(({ blocking }) => blocking);
  const streams = members.flatMap((member) => streamOf(member) ?? []);
  const worst = worstOf(streams);
  const sentences = [...(ready ? ['Ready'] : []), ...findings.slice(0, 1).map(sentenceOf)];
  return {
    ready,
    text: sentences.join('. '),
    problems: findings.map(({ member, code, text }) => ({ node: member.id, code, text })),
    sensors: streams.flatMap(({ sensors }) => sensors),
    simulated: streams.some(({ simulated }) => simulated),
    ...stateOf(worst, findings, settled),
    ...(worst?.concern && { concern: worst.concern }),
    errors: worst?.errors ?? 0,
    judging: members.flatMap(({ id, condition }) =>
      typeof condition === 'string' ? [] : (condition.judging ?? []).map((entry) => ({ node: id, ...entry })),
    ),
  };
}
