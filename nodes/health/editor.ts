import { CATEGORY, COLOR, type Fields, labelStyle, prepareForm } from '../shared/editor/form';

RED.nodes.registerType<Fields<'name'>>('singletact-health', {
  category: CATEGORY,
  color: COLOR,
  icon: 'singletact-health.svg',
  paletteLabel: 'singletact health',
  inputs: 1,
  outputs: 1,
  inputLabels: 'results, for the lamps (optional)',
  outputLabels: 'health',
  defaults: {
    name: { value: '' },
  },
  label() {
    return this.name || 'health';
  },
  labelStyle,
  oneditprepare() {
    prepareForm('singletact-health', this);
  },
});
