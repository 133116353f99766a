import { TIMEOUT_RULE } from '../../src/plc/options';
import { CATEGORY, COLOR, type Fields, labelStyle, optionalNumber, prepareForm } from '../shared/editor/form';

RED.nodes.registerType<Fields<'timeout' | 'wordOrder'>>('singletact-plc', {
  category: CATEGORY,
  color: COLOR,
  icon: 'singletact-plc.svg',
  paletteLabel: 'singletact plc',
  inputs: 1,
  outputs: 2,
  inputLabels: "health, results and the PLC's words",
  outputLabels: ['words for the PLC', 'commands'],
  defaults: {
    name: { value: '' },
    timeout: { value: '3000', validate: optionalNumber('timeout', TIMEOUT_RULE) },
    wordOrder: { value: 'high' },
  },
  label() {
    return this.name || 'PLC handshake';
  },
  labelStyle,
  oneditprepare() {
    prepareForm('singletact-plc', this);
  },
});
