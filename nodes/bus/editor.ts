import '../shared/editor/form.css';
import { parseAddresses } from '../../src/options/addresses';
import { BAUD_RULE, BUS_NUMBER_RULE, PORT_RULE } from '../../src/options/bus';
import { isBlank, property } from '../../src/options/fields';
import type { PortInfo } from '../../src/transport/discovery';
import { type Choice, loadChoices, type Offer, setField } from '../shared/editor/choices';
import { request } from '../shared/editor/client';
import { type Fields, optionalNumber, prepareForm, validWhen } from '../shared/editor/form';
import { addSidebar, removeSidebar } from '../sidebar/editor/sidebar';
import { showI2cSpeedWhereUsed } from './editor/i2c-speed';

type Properties = Fields<
  | 'transport'
  | 'protocol'
  | 'path'
  | 'baudRate'
  | 'usbSerialNumber'
  | 'busNumber'
  | 'host'
  | 'port'
  | 'i2cSpeed'
  | 'simBridge'
  | 'simAddresses'
  | 'simLoad'
  | 'simSensor'
  | 'simFile'
>;

function needed(name: string, value: unknown, wanted: string): void {
  if (isBlank(value)) throw property.refuse(name, undefined, wanted);
}

function portChoices(port: PortInfo, all: PortInfo[]): Choice[] {
  const serialNumber = $('#node-config-input-usbSerialNumber');
  const ownNumber =
    all.filter((other) => other.serialNumber === port.serialNumber).length === 1 ? port.serialNumber : undefined;
  const choice = (path: string, label: string, number = ''): Choice => ({
    label,
    likely: port.likely,
    pick() {
      // A serial number wins over the port, so one that is left from another device would undo the choice.
      if (!isBlank(serialNumber.val())) setField(serialNumber, number);
      setField($('#node-config-input-path'), path);
    },
  });
  const byName = choice(
    port.path,
    [port.path, port.description, port.serialNumber].filter(Boolean).join(' · '),
    ownNumber,
  );
  return port.byPath ? [byName, choice(port.byPath, `${port.path} by its USB socket`)] : [byName];
}

async function ports(onListed: (ports: PortInfo[]) => void): Promise<Offer> {
  const found = await request<{ ports: PortInfo[]; problem?: string }>('ports');
  onListed(found.ports);
  const choices = found.ports.flatMap((port) => portChoices(port, found.ports));
  if (found.problem) return { choices, note: found.problem };
  if (choices.length === 0)
    return { choices, note: 'No serial port found. Plug the device in, and on Windows install the Arduino driver.' };
  const several = found.ports.filter(({ likely, byPath }) => likely && byPath).length > 1;
  return {
    choices,
    note: several ? 'With several devices, choose by USB socket: the other names can swap.' : undefined,
  };
}

async function i2cBuses(): Promise<Offer> {
  const choices = (await request<number[]>('i2c-buses')).map((number) => ({
    label: `/dev/i2c-${number}`,
    pick: () => setField($('#node-config-input-busNumber'), number),
  }));
  return {
    choices,
    note: choices.length > 0 ? undefined : 'No I2C bus found. On a Raspberry Pi, enable it with sudo raspi-config.',
  };
}

RED.nodes.registerType<Properties>('singletact-bus', {
  category: 'config',
  icon: 'singletact-bus.svg',
  defaults: {
    name: { value: '' },
    transport: { value: 'simulator' },
    protocol: { value: 'auto' },
    path: {
      value: '',
      validate: validWhen(
        (value, other) =>
          other('transport') === 'serial' &&
          isBlank(other('usbSerialNumber')) &&
          needed('path', value, 'a serial port'),
      ),
    },
    baudRate: {
      value: '115200',
      validate: optionalNumber('baudRate', BAUD_RULE, (other) => other('transport') === 'serial'),
    },
    usbSerialNumber: { value: '' },
    busNumber: {
      value: '1',
      validate: optionalNumber('busNumber', BUS_NUMBER_RULE, (other) => other('transport') === 'i2c'),
    },
    host: {
      value: '',
      validate: validWhen(
        (value, other) => other('transport') === 'tcp' && needed('host', value, 'a name or an IP address'),
      ),
    },
    port: {
      value: '',
      validate: validWhen((value, other) => other('transport') === 'tcp' && property.number('port', value, PORT_RULE)),
    },
    i2cSpeed: { value: '100' },
    simBridge: { value: 'streaming' },
    simAddresses: {
      value: '4',
      validate: validWhen(
        (value, other) => other('transport') === 'simulator' && parseAddresses('simAddresses', value),
      ),
    },
    simLoad: { value: 'press' },
    simSensor: { value: 'real' },
    simFile: {
      value: '',
      validate: validWhen(
        (value, other) =>
          other('transport') === 'simulator' &&
          other('simLoad') === 'replay' &&
          needed('simFile', value, 'the path of a recording'),
      ),
    },
  },
  label() {
    const places: Record<string, string> = {
      serial: this.path || `USB ${this.usbSerialNumber}`,
      i2c: `/dev/i2c-${this.busNumber ?? 1}`,
      tcp: `${this.host}:${this.port}`,
    };
    return this.name || (places[this.transport] ?? 'simulator');
  },
  oneditprepare() {
    const form = prepareForm('singletact-bus', this);
    const onListed = showI2cSpeedWhereUsed(form, this);
    const searchPorts = (): void => loadChoices(form.find('.singletact-ports'), 'Searching…', () => ports(onListed));
    form.find('.singletact-search').on('click', searchPorts);
    form.find('#node-config-input-transport').on('change', ({ target }) => {
      if ($(target).val() === 'serial') searchPorts();
      if ($(target).val() === 'i2c') loadChoices(form.find('.singletact-i2c-buses'), '', i2cBuses);
    });
  },
  onpaletteadd: addSidebar,
  onpaletteremove: removeSidebar,
});
