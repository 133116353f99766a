/** What a monitor in cycle mode has to say, in its status and to health nodes. */
import { checksNothing } from '../../src/judging/cycle/cycle-options';
import type { CycleMonitor } from '../../src/judging/cycle/monitor';
import type { PressWatch } from '../../src/judging/press/press-watch';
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

export function alarmOf(sensor: Slot<PressWatch>): Problem | undefined {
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
  const recipes = sensors.length > 0 ? sensors.map(({ state }) => state.recipe) : [monitor.recipeOf('')];
  return recipes.find(({ refusal }) => refusal !== undefined)?.refusal;
}

function isUnchecked(monitor: CycleMonitor): boolean {
  const { sensors } = monitor;
  if (sensors.length === 0) return checksNothing(monitor.recipeOf('').options);
  return sensors.some(
    ({ state: { recipe, teaching } }) => checksNothing(recipe.options) && !teaching.envelopes.has(recipe.key),
  );
}

export function problemsOf(monitor: CycleMonitor): Problem[] {
  const { sensors } = monitor;
  const refusal = refusalOf(monitor);
  const problems = [
    ...silences(sensors),
    ...sensors.flatMap((sensor) => (sensor.state.pulse.stale ? [] : (alarmOf(sensor) ?? []))),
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

function verdictStatus({ verdict, reason, peak, unit }: CycleResult): Status {
  return {
    fill: FILLS[verdict],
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
  if (teaching)
    return {
      fill: 'blue',
      shape: 'dot',
      text: `teaching ${teaching.done}/${teaching.presses}`,
      state: 'teaching',
      ...teaching,
    };
  const isCurrent = latest && sensors.some((sensor) => sensor.latest === latest);
  const status = isCurrent ? verdictStatus(latest) : sensors.length > 0 ? WATCHING : IDLE;
  const isBad = status.state === 'nok' || status.state === 'unknown';
  return isUnchecked(monitor) && !isBad ? { ...status, fill: 'yellow', text: UNCHECKED } : status;
}
