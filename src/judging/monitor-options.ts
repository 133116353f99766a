import { property } from '../options/fields';
import { type Band, type CycleOptions, MS_RULE, parseBand } from './cycle/cycle-options';
import { Recipes } from './cycle/recipes';

export { checksNothing, WINDOW_LIMIT } from './cycle/cycle-options';
export { RECIPE_LIMIT } from './cycle/recipes';

const MONITOR_MODES = ['limits', 'cycle'] as const;

export interface LimitsOptions extends Band {
  mode: 'limits';
  hold: number;
}

export type MonitorOptions = LimitsOptions | (CycleOptions & { mode: 'cycle'; recipes: Recipes });

/** Each error starts with the name of the property that it is about. */
export function parseMonitorOptions(given: Record<string, unknown>): MonitorOptions {
  const mode = property.choice('mode', given.mode, MONITOR_MODES, 'limits');
  if (mode === 'cycle') {
    const recipes = new Recipes(given);
    return { ...recipes.own.options, mode, recipes };
  }
  const { low, high, hysteresis = 0, timeout } = parseBand(property, given);
  if (hysteresis > high - low)
    throw property.refuse('hysteresis', hysteresis, `no more than the ${high - low} between low and high`);
  return { mode, low, high, timeout, hysteresis, hold: property.optionalNumber('hold', given.hold, MS_RULE) ?? 0 };
}
