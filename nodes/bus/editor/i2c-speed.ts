import type { PortInfo } from '../../../src/transport/discovery';
import { request } from '../../shared/editor/client';
import type { BusSummary } from '../../sidebar/api';

/**
 * Hides the I2C speed where our sketch cannot be at the other end. A Leonardo has the USB sensor's id, so what has
 * answered on a port counts for more than its id. Returns the function to give the listed ports to.
 */
export function showI2cSpeedWhereUsed(form: JQuery, saved: { id: string; path: string }): (ports: PortInfo[]) => void {
  let ports: PortInfo[] = [];
  let answered: BusSummary['bridge'];
  const value = (name: string): string => String(form.find(`#node-config-input-${name}`).val());

  function isUsbSensor(path: string): boolean {
    if (answered && path === saved.path) return answered === 'usb';
    return ports.some((port) => [port.path, port.byPath].includes(path) && port.description.startsWith('SingleTact'));
  }

  function isUsed(): boolean {
    const transport = value('transport');
    if (transport === 'simulator') return value('simBridge') !== 'stock';
    if (transport === 'i2c' || value('protocol') === 'text') return false;
    return transport !== 'serial' || !isUsbSensor(value('path'));
  }

  const update = (): void => void form.find('.singletact-i2c-speed').toggle(isUsed());
  form.find('select, input').on('change input', update);
  update();
  request<BusSummary[]>('buses').then(
    (buses) => {
      answered = buses.find(({ id }) => id === saved.id)?.bridge;
      update();
    },
    () => undefined,
  );
  return (listed) => {
    ports = listed;
    update();
  };
}
