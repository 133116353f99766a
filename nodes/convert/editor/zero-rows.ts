import { messageOf } from '../../../src/errors';
import { Scale } from '../../../src/measurement/force';
import { toNumber } from '../../../src/options/fields';
import { request } from '../../shared/editor/client';
import type { PointsTable } from './points-table';

/** Shows the force beside each field that is in counts. */
export function showForces(form: JQuery, table: PointsTable): void {
  const valueOf = (name: string): unknown => form.find(`#node-input-${name}`).val();
  const forceOf = (counts: number): string => {
    try {
      const scale = new Scale({
        fsr: valueOf('fsr'),
        unit: valueOf('unit'),
        diameter: valueOf('diameter'),
        points: table.points,
      });
      const force = scale.force(scale.unloaded + counts, scale.resolveFsr(), scale.unloaded);
      return force > 0 ? ` = ${Number(force.toPrecision(3))} ${scale.unit}` : '';
    } catch {
      // The field that is wrong says so itself.
      return '';
    }
  };
  const show = (): void => {
    form
      .find('[data-force-of]')
      .each((_, span) => void $(span).text(forceOf(toNumber(valueOf(String(span.dataset.forceOf))))));
  };
  form.on('input change', show);
  show();
}

/** The buttons act on the node that runs, at once. */
export function offerTare(form: JQuery, id: string): void {
  const [buttons, outcome] = [form.find('[data-tare]'), form.find('.singletact-tare-outcome')];
  async function tare(on: boolean): Promise<void> {
    buttons.prop('disabled', true);
    outcome.removeClass('singletact-problem').text(on ? 'Leave the sensor at rest…' : '');
    try {
      await request(`converts/${encodeURIComponent(id)}/tare`, { tare: on });
      outcome.text(on ? 'Tared.' : 'The tare is cleared.');
    } catch (error) {
      outcome.addClass('singletact-problem').text(messageOf(error));
    }
    buttons.prop('disabled', false);
  }
  buttons.on('click', ({ currentTarget }) => void tare(currentTarget.dataset.tare === 'true'));
}
