import { LimitsMonitor } from '../../src/judging/limits/limits-monitor';
import type { LimitsOptions } from '../../src/judging/monitor-options';
import { type Emit, IDLE, type Mode, silences, STALE, WATCHING } from './mode';

export function limitsMode(options: LimitsOptions, emit: Emit): Mode {
  const monitor = new LimitsMonitor(options, emit);
  return {
    commands: [],
    feed(topic, msg) {
      const before = monitor.sensors.length;
      monitor.feed(topic, msg as Record<string, unknown>);
      return monitor.sensors.length !== before;
    },
    tick: () => monitor.tick(),
    pulses: () => monitor.sensors.map(({ state }) => state.pulse),
    /** One status stands for all topics, so a good one must not hide a bad one. */
    status() {
      const states = monitor.sensors.map(({ state }) => state.judge.state);
      const state = (['stale', 'high', 'low', 'ok'] as const).find((candidate) => states.includes(candidate));
      if (state === undefined) return states.length === 0 ? IDLE : WATCHING;
      return state === 'stale' ? STALE : { fill: state === 'ok' ? 'green' : 'red', shape: 'dot', text: state, state };
    },
    condition: () => ({ problems: silences(monitor.sensors) }),
  };
}
