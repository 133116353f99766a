import { messageOf } from '../../src/errors';
import { parseTexts } from '../../src/screen/texts';
import { WORDS } from '../../src/screen/words';
import { CATEGORY, COLOR, type Fields, labelStyle, prepareForm, validWhen } from '../shared/editor/form';

/** What has been translated stays. */
function addEnglish(field: JQuery): void {
  try {
    field.val(JSON.stringify({ ...WORDS, ...parseTexts(field.val()) }, null, 2)).trigger('change');
  } catch (error) {
    RED.notify($('<p>').text(messageOf(error)).html(), 'error');
  }
}

RED.nodes.registerType<Fields<'station' | 'texts'>, { pin: string }>('singletact-screen', {
  category: CATEGORY,
  color: COLOR,
  icon: 'singletact-screen.svg',
  paletteLabel: 'singletact screen',
  inputs: 1,
  outputs: 2,
  inputLabels: 'forces, results, health, and the pages',
  outputLabels: ['to the pages', 'commands'],
  defaults: {
    name: { value: '' },
    station: { value: '', type: 'singletact-station', required: false },
    texts: { value: '', validate: validWhen(parseTexts) },
  },
  credentials: {
    pin: { type: 'password' },
  },
  label() {
    return this.name || 'screen';
  },
  labelStyle,
  oneditprepare() {
    const form = prepareForm('singletact-screen', this);
    const texts = form.find('#node-input-texts');
    if (typeof this.texts === 'object') texts.val(JSON.stringify(this.texts, null, 2));
    form.find('.singletact-english').on('click', () => addEnglish(texts));
  },
});
