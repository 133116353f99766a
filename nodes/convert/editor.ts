import './editor/convert.css';
import { parsePoints } from '../../src/measurement/calibration';
import { DIAMETER_RULE, FSR_RULE } from '../../src/measurement/force';
import { parseDecimals } from '../../src/measurement/rounding';
import { WINDOW_RULE } from '../../src/measurement/smoothing';
import { AUTO_ZERO_RULE, MAX_TARE_RULE } from '../../src/measurement/zero-options';
import { isBlank, property } from '../../src/options/fields';
import { setField, showChoices } from '../shared/editor/choices';
import {
  CATEGORY,
  COLOR,
  type Fields,
  keepLeftOut,
  labelStyle,
  optionalNumber,
  prepareForm,
  validWhen,
} from '../shared/editor/form';
import { GuidePanel } from './editor/guide-panel';
import { PointsTable } from './editor/points-table';
import { offerTare, showForces } from './editor/zero-rows';

type Properties = Fields<
  'fsr' | 'input' | 'unit' | 'diameter' | 'decimals' | 'smoothing' | 'window' | 'maxTare' | 'autoZero'
> & { points: unknown };

const STOCK_FSRS = [1, 4.5, 10, 45, 100, 450];
let table: PointsTable | undefined;

function checkFsr(value: unknown, other: (name: string) => unknown): void {
  const points = table?.isOpen ? table.points : other('points');
  const calibrated = Array.isArray(points) ? points.length > 0 : !isBlank(points);
  if (!isBlank(value) || !calibrated || other('unit') === '%') property.number('fsr', value, FSR_RULE);
}

RED.nodes.registerType<Properties>('singletact-convert', {
  category: CATEGORY,
  color: COLOR,
  icon: 'singletact-convert.svg',
  paletteLabel: 'singletact convert',
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: '' },
    fsr: { value: '', validate: validWhen(checkFsr) },
    input: { value: 'counts' },
    unit: { value: 'N' },
    diameter: {
      value: '',
      validate: validWhen(
        (value, other) =>
          ['kPa', 'psi'].includes(String(other('unit'))) && property.number('diameter', value, DIAMETER_RULE),
      ),
    },
    decimals: { value: 'auto', validate: validWhen(parseDecimals) },
    smoothing: { value: 'none' },
    window: { value: '5', validate: optionalNumber('window', WINDOW_RULE, (other) => other('smoothing') !== 'none') },
    // Only a node from the palette gets these values. One that was saved without them stays so.
    maxTare: { value: '100', validate: optionalNumber('maxTare', MAX_TARE_RULE) },
    autoZero: { value: '', validate: optionalNumber('autoZero', AUTO_ZERO_RULE) },
    points: { value: [], validate: validWhen(parsePoints) },
  },
  label() {
    return this.name || `to ${this.unit || 'N'}${this.fsr ? ` (FSR ${this.fsr} N)` : ''}`;
  },
  labelStyle,
  oneditprepare() {
    const form = prepareForm('singletact-convert', this);
    const fsr = form.find('#node-input-fsr');
    showChoices(form.find('.singletact-fsrs'), {
      choices: STOCK_FSRS.map((size) => ({ label: `${size} N`, pick: () => setField(fsr, size) })),
    });
    table = new PointsTable(form.find('.singletact-points'), this.points, () => fsr.trigger('change'));
    new GuidePanel(form, table);
    showForces(form, table);
    offerTare(form, this.id);
  },
  oneditsave() {
    keepLeftOut(this);
    if (table) this.points = table.list.value;
    table = undefined;
  },
  oneditcancel() {
    table = undefined;
  },
});
