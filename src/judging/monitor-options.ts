import { property } from '../options/fields';

const MONITOR_MODES = ['limits', 'cycle'] as const;
const MS_RULE = { min: 0, max: 86_400_000 };
const MAX_MISSED_RULE = { min: 0, integer: true };

interface Band {
  low: number;
  high: number;
  hysteresis: number;
  /** Infinity when switched off. */
  timeout: number;
}

export interface LimitsOptions extends Band {
  mode: 'limits';
  hold: number;
}

export interface CycleOptions extends Band {
  mode: 'cycle';
  trigger: number;
  maxMissed: number;
  maxDuration: number;
  curve: boolean;
}

export function parseMonitorOptions(given: Record<string, unknown>): LimitsOptions | CycleOptions {
  const mode = property.choice('mode', given.mode, MONITOR_MODES, 'limits');
  const low = property.optionalNumber('low', given.low) ?? -Infinity;
  const high = property.optionalNumber('high', given.high) ?? Infinity;
  const hysteresis = property.optionalNumber('hysteresis', given.hysteresis, { min: 0 });
  const timeout = (property.optionalNumber('timeout', given.timeout, MS_RULE) ?? 2000) || Infinity;
  if (low > high) throw property.refuse('low', low, `no more than high (${high})`);

  if (mode === 'limits') {
    if ((hysteresis ?? 0) > high - low) throw property.refuse('hysteresis', hysteresis, `no more than the ${high - low} between low and high`);
    return { mode, low, high, timeout, hysteresis: hysteresis ?? 0, hold: property.optionalNumber('hold', given.hold, MS_RULE) ?? 0 };
  }
  const trigger = property.number('trigger', given.trigger, { above: 0 });
  if ((hysteresis ?? 0) >= trigger) throw property.refuse('hysteresis', hysteresis, `less than trigger (${trigger}), or a press would never end`);
  if (trigger > high) throw property.refuse('trigger', trigger, `no more than high (${high}), or every press would fail`);
  return {
    mode, low, high, timeout, trigger,
    hysteresis: hysteresis ?? trigger / 10,
    maxMissed: property.optionalNumber('maxMissed', given.maxMissed, MAX_MISSED_RULE) ?? 2,
    maxDuration: property.optionalNumber('maxDuration', given.maxDuration, MS_RULE) || Infinity,
    curve: given.curve === true || given.curve === 'true',
  };
}
