import { KEEP_DAYS_RULE, MEGABYTES_RULE } from '../../src/recording/log/options';
import { CATEGORY, COLOR, type Fields, labelStyle, optionalNumber, prepareForm } from '../shared/editor/form';

RED.nodes.registerType<Fields<'folder' | 'rotate' | 'keepDays' | 'maxMegabytes'>>('singletact-record', {
  category: CATEGORY,
  color: COLOR,
  icon: 'singletact-record.svg',
  paletteLabel: 'singletact record',
  inputs: 1,
  outputs: 1,
  inputLabels: 'frames',
  outputLabels: 'file started or finished',
  defaults: {
    name: { value: '' },
    folder: { value: '' },
    rotate: { value: 'hour' },
    keepDays: { value: '30', validate: optionalNumber('keepDays', KEEP_DAYS_RULE) },
    maxMegabytes: { value: '1024', validate: optionalNumber('maxMegabytes', MEGABYTES_RULE) },
  },
  label() {
    return this.name || 'record';
  },
  labelStyle,
  oneditprepare() {
    prepareForm('singletact-record', this);
  },
});
