/** What a monitor in cycle mode has to say, in its status and to health nodes. */
import { checksNothing } from '../../src/judging/cycle/cycle-options';
import type { CycleMonitor } from '../../src/judging/cycle/monitor';
import type { Sensor } from '../../src/judging/cycle/sensor';
import type { CycleResult } from '../../src/judging/result';
import type { Slot } from '../../src/measurement/topics';
import { show } from '../../src/options/fields';
import type { Problem } from '../shared/conditions';
import { brief } from '../shared/node';
import type { Status } from '../shared/status';
import { IDLE, sensorName, silences, STALE, WATCHING } from './mode';

const FILLS = { ok: 'green', nok: 'red', unknown: 'yellow' } as const;
const ALARM_TEXT = { 'zero off': 'zero off', 'still loaded': 'never came off' };
const UNCHECKED = 'nothing is checked';

export function alarmOf(sensor: Slot<Sensor>): Problem | undefined {
  const { alarm, unit } = sensor.state;
  if (!alarm) return undefined;
  const [name, level] = [sensorName(sensor), `${Number(alarm.level.toPrecision(2))} ${unit}`];
  const text =
    alarm.code === 'zero off'
      ? `The zero is off: ${name} rests at ${level}. Unload it, and tare it.`
      : `The force never came off: ${name} stays at ${level}. Unload it. If nothing is on it, tare it. If presses last this long, set maxDuration.`;
  return { code: alarm.code, text, blocking: true };
}

function refusalOf(monitor: CycleMonitor): string | undefined {
  const { sensors } = monitor;
  if (sensors.length === 0) return monitor.recipeOf('').refusal;
  const sensor = sensors.find(({ state }) => state.terms.barred === 'no recipe');
  return (
    sensor &&
    (sensor.state.recipe.refusal ??
      `A recipe was sent for a topic that has fallen silent, and may be meant for ${sensorName(sensor)}.`)
  );
}

function isUnchecked(monitor: CycleMonitor): boolean {
  const { sensors } = monitor;
  if (sensors.length === 0) return checksNothing(monitor.recipeOf('').options);
  return sensors.some(
    ({ state: { recipe, teaching, terms } }) =>
      checksNothing(recipe.options) && !terms.envelope && !teaching.envelopes.has(recipe.key),
  );
}

function untaughtOf(sensor: Slot<Sensor>): Problem | undefined {
  const { barred, recipe } = sensor.state.terms;
  if (barred !== 'not taught') return undefined;
  const text = recipe.options.requireEnvelope
    ? `This recipe needs an envelope, and ${sensorName(sensor)} has none. Teach it.`
    : `This recipe's envelope may have been taught under another topic, address or recipe name. Teach ${sensorName(sensor)}, or forget the envelope.`;
  return { code: barred, text, blocking: true };
}

function isSetup(monitor: CycleMonitor): boolean {
  return ['', ...monitor.sensors.map(({ topic }) => topic)].some((topic) => monitor.guards.isSetup(topic));
}

function guardsOf(monitor: CycleMonitor): Problem[] {
  const { sensors, guards } = monitor;
  const problems = sensors.flatMap((sensor) => untaughtOf(sensor) ?? []);
  if (guards.reason !== undefined) {
    const text = `It is locked after a failure (${guards.reason}). Take that part out, and acknowledge.`;
    problems.unshift({ code: 'locked', text, blocking: true });
  }
  if (isSetup(monitor)) {
    const text = 'It is in set-up, so no press counts as a part. End the set-up to go on.';
    problems.push({ code: 'setup', text, blocking: false });
  }
  if (sensors.some(({ state }) => state.smoothed)) {
    const text = 'It judges smoothed values, which can hide a short peak. Turn smoothing off in the convert node.';
    problems.push({ code: 'smoothed', text, blocking: false });
  }
  return problems;
}

export function problemsOf(monitor: CycleMonitor): Problem[] {
  const { sensors } = monitor;
  const refusal = refusalOf(monitor);
  const problems = [
    ...silences(sensors),
    ...sensors.flatMap((sensor) => (sensor.state.pulse.stale ? [] : (alarmOf(sensor) ?? []))),
    ...guardsOf(monitor),
  ];
  if (refusal !== undefined)
    return [
      { code: 'no recipe', text: `${refusal} No press passes until a recipe is chosen.`, blocking: true },
      ...problems,
    ];
  for (const topic of monitor.unheard) {
    problems.push({
      code: 'stray recipe',
      text: `A recipe was sent for the topic ${show(topic)}, which sends no readings. Send it again without msg.topic.`,
      blocking: true,
    });
  }
  if (isUnchecked(monitor))
    problems.push({
      code: 'nothing checked',
      text: 'It has no limits, so nothing is checked. Set low and high.',
      blocking: false,
    });
  return problems;
}

function verdictStatus({ verdict, reason, peak, unit, setup }: CycleResult): Status {
  return {
    fill: setup ? 'blue' : FILLS[verdict],
    shape: 'dot',
    text: peak === null ? reason : `${verdict} ${brief(peak)} ${unit}`,
    state: verdict,
  };
}

/** One status stands for all topics, so trouble with any comes before the latest verdict. */
export function statusOf(monitor: CycleMonitor, latest: CycleResult | undefined): Status {
  const sensors = monitor.sensors.map(({ state }) => state);
  const alarm = sensors.find((sensor) => sensor.alarm)?.alarm;
  const teaching = sensors.find((sensor) => sensor.teaching.progress)?.teaching.progress;
  if (refusalOf(monitor) !== undefined)
    return { fill: 'red', shape: 'ring', text: 'no recipe', state: 'error', code: 'INVALID_INPUT' };
  if (sensors.some(({ pulse }) => pulse.stale)) return STALE;
  if (alarm) return { fill: 'red', shape: 'ring', text: ALARM_TEXT[alarm.code], state: alarm.code };
  if (monitor.guards.reason !== undefined) return { fill: 'red', shape: 'ring', text: 'locked', state: 'locked' };
  if (sensors.some(({ terms }) => terms.barred === 'not taught'))
    return { fill: 'red', shape: 'ring', text: 'not taught', state: 'not taught' };
  if (teaching)
    return {
      fill: 'blue',
      shape: 'dot',
      text: `teaching ${teaching.done}/${teaching.presses}${teaching.varies ? ' vary' : ''}`,
      state: 'teaching',
      ...teaching,
    };
  if (isSetup(monitor)) return { fill: 'blue', shape: 'dot', text: 'set-up', state: 'setup' };
  const isCurrent = latest && sensors.some((sensor) => sensor.latest === latest);
  const status = isCurrent ? verdictStatus(latest) : sensors.length > 0 ? WATCHING : IDLE;
  const isBad = status.state === 'nok' || status.state === 'unknown';
  if (isBad) return status;
  if (isUnchecked(monitor)) return { ...status, fill: 'yellow', text: UNCHECKED };
  const isSmoothed = sensors.some(({ smoothed }) => smoothed);
  return isSmoothed ? { ...status, fill: 'yellow', text: `${status.state}, smoothed` } : status;
}
