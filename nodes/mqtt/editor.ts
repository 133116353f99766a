import { messageOf } from '../../src/errors';
import { parseBrokerUrl, parseClientId, parseRoot } from '../../src/station/mqtt/options';
import { topicLevelOf } from '../../src/station/names';
import { parseStationName } from '../../src/station/options';
import { CATEGORY, COLOR, type Fields, labelStyle, prepareForm, validWhen } from '../shared/editor/form';

function topicsIn(form: JQuery): string {
  const station = RED.nodes.node(String(form.find('#node-input-station').val())) as { name?: string } | null;
  const root = String(form.find('#node-input-root').val());
  const name = station?.name ?? '<station>';
  try {
    // The editor does not know the environment.
    return `Topics: ${root.startsWith('${') ? root : parseRoot(root)}/${name.startsWith('${') ? name : topicLevelOf(parseStationName(name))}/…`;
  } catch (error) {
    return messageOf(error);
  }
}

RED.nodes.registerType<
  Fields<'station' | 'url' | 'tls' | 'root' | 'clientId'> & { frames?: boolean; commands: boolean },
  { user: string; password: string }
>('singletact-mqtt', {
  category: CATEGORY,
  color: COLOR,
  icon: 'singletact-mqtt.svg',
  paletteLabel: 'singletact mqtt',
  inputs: 1,
  outputs: 1,
  inputLabels: 'readings, results, health',
  outputLabels: 'commands',
  defaults: {
    name: { value: '' },
    station: { value: '', type: 'singletact-station', required: true },
    url: { value: 'mqtt://127.0.0.1:1883', validate: validWhen(parseBrokerUrl) },
    tls: { value: '', type: 'tls-config', required: false },
    root: { value: 'singletact', validate: validWhen(parseRoot) },
    clientId: { value: '', validate: validWhen(parseClientId) },
    frames: { value: true },
    commands: { value: false },
  },
  credentials: {
    user: { type: 'text' },
    password: { type: 'password' },
  },
  label() {
    return this.name || 'publish';
  },
  labelStyle,
  oneditprepare() {
    const form = prepareForm('singletact-mqtt', this);
    // A node that was saved without it publishes frames.
    form.find('#node-input-frames').prop('checked', this.frames !== false);
    const showTopics = (): void => void form.find('.singletact-topics').text(topicsIn(form));
    form.on('input change', showTopics);
    showTopics();
  },
});
