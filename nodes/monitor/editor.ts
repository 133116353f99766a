import './editor/monitor.css';
import { property } from '../../src/options/fields';
import { CATEGORY, COLOR, type Fields, keepLeftOut, labelStyle, prepareForm, validWhen } from '../shared/editor/form';
import { MonitorForm } from './editor/monitor-form';
import { LISTS, problemOf, STARTING } from './editor/properties';
import { unitBefore } from './editor/unit';

type Field = keyof typeof STARTING;
type Switch = 'curve' | 'requirePart' | 'requireEnvelope' | 'lockOnFailure';
type Properties = Fields<'mode' | 'cycleBy' | Field> & Record<Switch, boolean> & { windows: unknown; recipes: unknown };

let open: { id: string; form: MonitorForm } | undefined;

/** Marks the field that the first problem names. */
function checked(field: string): ReturnType<typeof validWhen> {
  return validWhen((_value, other) => {
    const problem = problemOf((name) =>
      open?.form.isOpen && open.id === other('id') ? open.form.valueOf(name) : other(name),
    );
    if (problem?.field === field) throw property.error(problem.text);
  });
}

const fields = Object.fromEntries(
  Object.entries(STARTING).map(([name, value]) => [name, { value, validate: checked(name) }]),
);

RED.nodes.registerType<Properties>('singletact-monitor', {
  category: CATEGORY,
  color: COLOR,
  icon: 'singletact-monitor.svg',
  paletteLabel: 'singletact monitor',
  inputs: 1,
  outputs: 1,
  defaults: {
    name: { value: '' },
    mode: { value: 'cycle' },
    cycleBy: { value: 'force', validate: checked('cycleBy') },
    ...(fields as Record<Field, (typeof fields)[string]>),
    curve: { value: false },
    requirePart: { value: false },
    requireEnvelope: { value: false },
    lockOnFailure: { value: false },
    windows: { value: [], validate: checked('windows') },
    recipes: { value: [], validate: checked('recipes') },
  },
  label() {
    return this.name || (this.mode === 'cycle' ? 'judge presses' : 'watch limits');
  },
  labelStyle,
  oneditprepare() {
    open = { id: this.id, form: new MonitorForm(prepareForm('singletact-monitor', this), this, unitBefore(this.id)) };
  },
  oneditsave() {
    keepLeftOut(this);
    for (const name of LISTS) if (open) this[name] = open.form.valueOf(name);
    open = undefined;
  },
  oneditcancel() {
    open = undefined;
  },
});
