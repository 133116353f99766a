import { SerialPort } from 'serialport';
import { messageOf, SingleTactError } from '../errors';
import type { SerialConfig } from '../options/bus';
import { sleep } from '../time';
import { listPorts, realPath } from './discovery';
import { keepPromisesRunning } from './event-loop';
import { ioOf } from './serial-io';
import type { ByteLink } from './transport';

function remedyFor(cause: string): string {
  if (/permission|access denied|not permitted/i.test(cause)) {
    return 'Give the user that runs Node-RED access (on Linux: sudo usermod -aG dialout <user>, then log in again), and close other programs that use the port.';
  }
  if (/lock|busy|temporarily unavailable/i.test(cause)) {
    return 'Another program or bus node holds the port. Close it (the Arduino IDE, ModemManager, a serial node) or choose another port.';
  }
  return "Plug the device in, check the port's name, and on Windows install the Arduino driver.";
}

/** With a serial number, a port that is known to belong to another device is never used. */
async function findPort({ path, usbSerialNumber }: SerialConfig): Promise<string> {
  if (!usbSerialNumber) return path as string;
  const { ports, problem } = await listPorts();
  const matches = ports.filter((port) => port.serialNumber?.toLowerCase() === usbSerialNumber.toLowerCase());
  if (matches.length === 1) return matches[0].path;
  if (matches.length > 1) {
    throw new SingleTactError(
      'LINK_UNAVAILABLE',
      `Several ports have the USB serial number ${usbSerialNumber}: ${matches.map((port) => port.byPath ?? port.path).join(', ')}. ` +
        'Clear the number, and name the port by its USB socket: on Linux, under /dev/serial/by-path.',
    );
  }
  if (path && !ports.some((port) => realPath(port.path) === realPath(path) && port.serialNumber)) return path;
  throw new SingleTactError(
    'LINK_UNAVAILABLE',
    `No port has the USB serial number ${usbSerialNumber}. ` +
      (problem ?? 'Plug the device in, or correct the number.'),
  );
}

export async function openSerial(config: SerialConfig): Promise<ByteLink> {
  const path = await findPort(config);
  const port = new SerialPort({ path, baudRate: config.baudRate, autoOpen: false, highWaterMark: 4096 });
  try {
    await new Promise<void>((resolve, reject) => port.open((error) => (error ? reject(error) : resolve())));
  } catch (error) {
    const cause = messageOf(error)
      .replace(/^Error:? /, '')
      .replace(`, cannot open ${path}`, '');
    throw new SingleTactError('LINK_UNAVAILABLE', `Cannot open ${path} (${cause}). ${remedyFor(cause)}`);
  }
  // The USB sensor sends only once these lines are up. Pseudo-terminals and some adapters refuse them, and work without.
  await new Promise((resolve) => port.set({ dtr: true, rts: true }, resolve));

  const stopPromises = keepPromisesRunning();
  return {
    ...ioOf(port),
    async close() {
      // The driver of a dead device can take long to give up on bytes that it could not send.
      await Promise.race([new Promise((resolve) => port.close(resolve)), sleep(300)]);
      stopPromises();
    },
  };
}
