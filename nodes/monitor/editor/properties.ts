import { messageOf } from '../../../src/errors';
import { parseMonitorOptions } from '../../../src/judging/monitor-options';
import type { Lookup } from '../../shared/editor/form';

/** What a node from the palette starts with. One that was saved without a property stays so. */
export const STARTING = {
  trigger: '',
  low: '',
  high: '',
  hysteresis: '',
  hold: '',
  maxMissed: '2',
  minDuration: '',
  maxDuration: '10000',
  zeroTolerance: '30%',
  timeout: '2000',
  partTimeout: '',
  settle: '250',
};

export const LISTS = ['windows', 'recipes'] as const;

/** The editor cannot know what an environment variable will hold. */
const ABOUT_A_VARIABLE = / is "\$[{(]/;

/** The fields depend on each other, so the runtime's own parser checks all together. Its first complaint names one. */
export function problemOf(valueOf: Lookup): { field: string; text: string } | undefined {
  try {
    parseMonitorOptions(
      Object.fromEntries(['mode', 'cycleBy', ...Object.keys(STARTING), ...LISTS].map((name) => [name, valueOf(name)])),
    );
    return undefined;
  } catch (error) {
    const text = messageOf(error);
    return ABOUT_A_VARIABLE.test(text) ? undefined : { field: text.split(/\W/)[0], text };
  }
}
