import { readdir } from 'node:fs/promises';
import { errnoOf, messageOf } from '../errors';

export interface PortInfo {
  path: string;
  description: string;
  serialNumber?: string;
  /** Its USB id is that of the vendor's USB sensor or of an Arduino. */
  likely: boolean;
}

const ARDUINO_VENDORS = ['2341', '2a03'];
const USB_SENSOR_ID = '2341:8036';

async function devices(pattern: RegExp): Promise<string[]> {
  const names = await readdir('/dev').catch(() => []);
  return names.filter((name) => pattern.test(name));
}

/** Serial ports, likely ones first. `problem` says why the list lacks details. */
export async function listPorts(): Promise<{ ports: PortInfo[]; problem?: string }> {
  try {
    const { SerialPort } = await import('serialport');
    const ports = (await SerialPort.list()).map(({ path, manufacturer, serialNumber, vendorId = '', productId = '' }) => ({
      path,
      description: `${vendorId}:${productId}`.toLowerCase() === USB_SENSOR_ID ? 'SingleTact USB sensor or Arduino Leonardo' : manufacturer ?? '',
      serialNumber,
      likely: ARDUINO_VENDORS.includes(vendorId.toLowerCase()),
    }));
    return { ports: ports.sort((a, b) => Number(b.likely) - Number(a.likely)) };
  } catch (error) {
    const cause = errnoOf(error) === 'ENOENT' ? 'udevadm is missing. Install udev' : `listing them failed (${messageOf(error)}). Try again`;
    const ports = (await devices(/^tty(ACM|USB|AMA)\d+$/)).map((name) => ({ path: `/dev/${name}`, description: '', likely: false }));
    return { ports, problem: `Ports cannot be identified, because ${cause}, or type the port's name.` };
  }
}

export async function listI2cBuses(): Promise<number[]> {
  return (await devices(/^i2c-\d+$/)).map((name) => Number(name.slice('i2c-'.length))).sort((a, b) => a - b);
}
