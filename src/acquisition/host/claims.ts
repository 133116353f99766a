import { realpathSync } from 'node:fs';
import { SingleTactError } from '../../errors';
import { type BusConfig, describeBus } from '../../options/bus';

const claims = new Set<BusConfig>();

function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

/** The device's name, which a simulator lacks. Links are followed at each comparison, since they change when it is plugged in. */
function deviceOf(config: BusConfig): string | undefined {
  if (config.transport === 'simulator') return undefined;
  if (config.transport !== 'serial') return describeBus(config).toLowerCase();
  return config.usbSerialNumber ? `usb ${config.usbSerialNumber.toLowerCase()}` : realPath(config.path as string);
}

/** Two pollers on one device would spoil each other's reads. Returns the function that gives the device up again. */
export function claim(config: BusConfig): () => void {
  const device = deviceOf(config);
  if (device !== undefined && [...claims].some((other) => deviceOf(other) === device)) {
    throw new SingleTactError('INVALID_CONFIG', `${describeBus(config)} is already in use by another SingleTact bus. `
      + 'Let all nodes share one bus node, and delete the other.');
  }
  claims.add(config);
  return () => claims.delete(config);
}
