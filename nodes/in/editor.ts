import { parseAddresses } from '../../src/options/addresses';
import { offerAddresses } from '../shared/editor/addresses';
import { CATEGORY, COLOR, type Fields, labelStyle, prepareForm, validWhen } from '../shared/editor/form';
import { parseInterval } from './options';

RED.nodes.registerType<Fields<'bus' | 'address' | 'mode' | 'interval' | 'reduce' | 'topic'>>('singletact-in', {
  category: CATEGORY,
  color: COLOR,
  icon: 'singletact-in.svg',
  paletteLabel: 'singletact in',
  inputs: 1,
  outputs: 1,
  outputLabels: 'counts',
  defaults: {
    name: { value: '' },
    bus: { value: '', type: 'singletact-bus', required: true },
    address: { value: '4', validate: validWhen((value) => parseAddresses('address', value)) },
    mode: { value: 'interval' },
    interval: { value: '100', validate: validWhen((value, other) => parseInterval(other('mode'), value)) },
    reduce: { value: 'last' },
    topic: { value: '' },
  },
  label() {
    return this.name || `sensor ${this.address || 4}`;
  },
  labelStyle,
  oneditprepare() {
    offerAddresses(prepareForm('singletact-in', this), true);
  },
});
