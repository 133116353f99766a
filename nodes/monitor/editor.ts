import { messageOf } from '../../src/errors';
import { parseMonitorOptions } from '../../src/judging/monitor-options';
import { CATEGORY, COLOR, type Fields, labelStyle, prepareForm, validWhen } from '../shared/editor/form';

const NUMBERS = ['low', 'high', 'hysteresis', 'hold', 'timeout', 'trigger', 'maxMissed', 'maxDuration'] as const;

/** The fields depend on each other, so all are checked together, and the one that the error names is marked. */
function checked(field: string): ReturnType<typeof validWhen> {
  return validWhen((_value, other) => {
    try {
      parseMonitorOptions(Object.fromEntries(['mode', ...NUMBERS].map((name) => [name, other(name)])));
    } catch (error) {
      if (messageOf(error).startsWith(`${field} `)) throw error;
    }
  });
}

RED.nodes.registerType<Fields<'mode' | (typeof NUMBERS)[number]> & { curve: boolean }>('singletact-monitor', {
  category: CATEGORY,
  color: COLOR,
  icon: 'singletact-monitor.svg',
  paletteLabel: 'singletact monitor',
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: '' },
    mode: { value: 'limits' },
    trigger: { value: '', validate: checked('trigger') },
    low: { value: '', validate: checked('low') },
    high: { value: '', validate: checked('high') },
    hysteresis: { value: '', validate: checked('hysteresis') },
    hold: { value: '', validate: checked('hold') },
    maxMissed: { value: '2', validate: checked('maxMissed') },
    maxDuration: { value: '', validate: checked('maxDuration') },
    timeout: { value: '2000', validate: checked('timeout') },
    curve: { value: false },
  },
  label() {
    return this.name || (this.mode === 'cycle' ? 'judge presses' : 'watch limits');
  },
  labelStyle,
  oneditprepare() {
    prepareForm('singletact-monitor', this);
  },
});
