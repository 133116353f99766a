import { optionalAddress } from '../../src/options/addresses';
import { property } from '../../src/options/fields';
import { SETTING_RULES } from '../../src/settings/changes';
import { offerAddresses } from '../shared/editor/addresses';
import {
  CATEGORY,
  COLOR,
  type Fields,
  labelStyle,
  optionalNumber,
  prepareForm,
  validWhen,
} from '../shared/editor/form';

const LABELS: Record<string, string> = {
  write: 'write settings',
  tare: 'tare board',
  scan: 'scan bus',
  suggestScaling: 'suggest scaling',
};

RED.nodes.registerType<Fields<'bus' | 'address' | 'action' | 'newAddress' | 'scaling'>>('singletact-config', {
  category: CATEGORY,
  color: COLOR,
  icon: 'singletact-config.svg',
  paletteLabel: 'singletact config',
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: '' },
    bus: { value: '', type: 'singletact-bus', required: true },
    address: { value: '4', validate: validWhen((value) => optionalAddress(property, 'address', value)) },
    action: { value: 'read' },
    newAddress: { value: '', validate: validWhen((value) => optionalAddress(property, 'newAddress', value)) },
    scaling: { value: '', validate: optionalNumber('scaling', SETTING_RULES.scaling) },
  },
  label() {
    return this.name || (LABELS[this.action] ?? 'read settings');
  },
  labelStyle,
  oneditprepare() {
    offerAddresses(prepareForm('singletact-config', this), false);
  },
});
