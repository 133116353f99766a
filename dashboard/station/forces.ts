/** The last seconds of each sensor's force. */
import { onUnmounted, type ShallowRef, shallowRef } from 'vue';
import type { Trace } from '../../src/screen/messages';
import type { Link } from '../link/link';

export const SHOWN_MS = 20_000;
const DRAW_EVERY_MS = 100;
const DEAD_MS = 1500;
/** Silence up to this long is only the pace of the messages. */
const PACE_MS = 200;

export interface Force extends Trace {
  /** The time on the sensor's clock that stands for now. */
  now: number;
  isDead: boolean;
}

function continued(before: Trace | undefined, trace: Trace): Trace {
  const points = before?.points ?? [];
  for (const [time, value] of trace.points) {
    const last = points.at(-1);
    if (last && time < last[0]) points.length = 0;
    if (last?.[0] === time) last[1] = Math.max(last[1], value);
    else points.push([time, value]);
  }
  const from = (points.at(-1)?.[0] ?? 0) - SHOWN_MS;
  return { ...trace, taredAt: trace.taredAt ?? before?.taredAt, points: points.filter(([time]) => time >= from) };
}

export function useForces(link: Link): ShallowRef<Force[]> {
  const sensors = new Map<string, { trace: Trace; heardAt: number }>();
  const forces = shallowRef<Force[]>([]);
  const take = (traces: Trace[]): void => {
    for (const trace of traces)
      sensors.set(trace.topic, {
        trace: continued(sensors.get(trace.topic)?.trace, trace),
        heardAt: performance.now(),
      });
  };
  const timer = setInterval(() => {
    forces.value = [...sensors.values()]
      .map(({ trace, heardAt }) => {
        const silence = performance.now() - heardAt;
        const now = (trace.points.at(-1)?.[0] ?? 0) + Math.max(0, silence - PACE_MS);
        return { ...trace, now, isDead: silence >= DEAD_MS };
      })
      .sort((a, b) => a.topic.localeCompare(b.topic, 'en', { numeric: true }));
  }, DRAW_EVERY_MS);
  link.onForces.add(take);
  onUnmounted(() => {
    clearInterval(timer);
    link.onForces.delete(take);
  });
  return forces;
}
