import { CATEGORY, COLOR, type Fields, labelStyle, prepareForm } from '../shared/editor/form';

const LABELS: Record<string, string> = {
  find: 'find results',
  get: 'get result',
  stats: 'statistics',
  trend: 'trend',
  events: 'events',
  export: 'export results',
  reset: 'reset counts',
  backup: 'back up',
  restore: 'restore backup',
};

RED.nodes.registerType<Fields<'station' | 'action'>>('singletact-results', {
  category: CATEGORY,
  color: COLOR,
  icon: 'singletact-results.svg',
  paletteLabel: 'singletact results',
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: '' },
    station: { value: '', type: 'singletact-station', required: true },
    action: { value: 'store' },
  },
  label() {
    return this.name || (LABELS[this.action] ?? 'store result');
  },
  labelStyle,
  oneditprepare() {
    prepareForm('singletact-results', this);
  },
});
