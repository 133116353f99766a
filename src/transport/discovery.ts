import { realpathSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { errnoOf, messageOf } from '../errors';

export interface PortInfo {
  path: string;
  description: string;
  serialNumber?: string;
  /** On Linux, a name that goes with the USB socket. It tells apart devices that have no serial number of their own. */
  byPath?: string;
  /** Its USB id is that of the vendor's USB sensor or of an Arduino. */
  likely: boolean;
}

const ARDUINO_VENDORS = ['2341', '2a03'];
const USB_SENSOR_ID = '2341:8036';

async function devices(pattern: RegExp): Promise<string[]> {
  const names = await readdir('/dev').catch(() => []);
  return names.filter((name) => pattern.test(name));
}

/** Where a link leads, or the path itself if that is nowhere. */
export function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

/** Adds the names of the links in `folder`. Newer udev makes two for each socket; the first is the one that older udev has too. */
async function withSockets(ports: PortInfo[], folder: string): Promise<PortInfo[]> {
  const links = (await readdir(folder).catch(() => [])).sort().map((name) => join(folder, name));
  return ports.map((port) => {
    const byPath = links.find((link) => realPath(link) === realPath(port.path));
    return byPath ? { ...port, byPath } : port;
  });
}

/** Serial ports, likely ones first. `problem` says why the list lacks details. */
export async function listPorts(
  socketFolder = '/dev/serial/by-path',
): Promise<{ ports: PortInfo[]; problem?: string }> {
  try {
    const { SerialPort } = await import('serialport');
    const ports = (await SerialPort.list()).map(
      ({ path, manufacturer, serialNumber, vendorId = '', productId = '' }) => ({
        path,
        description:
          `${vendorId}:${productId}`.toLowerCase() === USB_SENSOR_ID
            ? 'SingleTact USB sensor or Arduino Leonardo'
            : (manufacturer ?? ''),
        serialNumber,
        likely: ARDUINO_VENDORS.includes(vendorId.toLowerCase()),
      }),
    );
    return {
      ports: await withSockets(
        ports.sort((a, b) => Number(b.likely) - Number(a.likely)),
        socketFolder,
      ),
    };
  } catch (error) {
    const cause =
      errnoOf(error) === 'ENOENT'
        ? 'udevadm is missing. Install udev'
        : `listing them failed (${messageOf(error)}). Try again`;
    const ports = (await devices(/^tty(ACM|USB|AMA)\d+$/)).map((name) => ({
      path: `/dev/${name}`,
      description: '',
      likely: false,
    }));
    return {
      ports: await withSockets(ports, socketFolder),
      problem: `Ports cannot be identified, because ${cause}, or type the port's name.`,
    };
  }
}

export async function listI2cBuses(): Promise<number[]> {
  return (await devices(/^i2c-\d+$/)).map((name) => Number(name.slice('i2c-'.length))).sort((a, b) => a - b);
}
