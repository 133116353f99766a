import { parseStationName, RETENTION_RULE } from '../../src/station/options';
import { type Fields, optionalNumber, prepareForm, validWhen } from '../shared/editor/form';

RED.nodes.registerType<Fields<'name' | 'folder' | 'keepDays' | 'maxMegabytes'>>('singletact-station', {
  category: 'config',
  icon: 'singletact-station.svg',
  defaults: {
    name: { value: 'station1', validate: validWhen(parseStationName) },
    folder: { value: '' },
    keepDays: { value: '365', validate: optionalNumber('keepDays', RETENTION_RULE) },
    maxMegabytes: { value: '1024', validate: optionalNumber('maxMegabytes', RETENTION_RULE) },
  },
  label() {
    return this.name || 'station1';
  },
  oneditprepare() {
    prepareForm('singletact-station', this);
  },
});
