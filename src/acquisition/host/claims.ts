import { SingleTactError } from '../../errors';
import { type BusConfig, describeBus } from '../../options/bus';
import { realPath } from '../../transport/discovery';

/** Asks a holder to let go. If it will, the promise resolves once the device is free. */
export type Vacate = () => Promise<void> | undefined;

const claims = new Set<{ config: BusConfig; vacate: Vacate }>();

/** The device's name, which a simulator lacks. Links are followed at each comparison, since they change when it is plugged in. */
function deviceOf(config: BusConfig): string | undefined {
  if (config.transport === 'simulator') return undefined;
  if (config.transport !== 'serial') return describeBus(config).toLowerCase();
  return config.usbSerialNumber ? `usb ${config.usbSerialNumber.toLowerCase()}` : realPath(config.path as string);
}

function holderOf(config: BusConfig): { vacate: Vacate } | undefined {
  const device = deviceOf(config);
  return device === undefined ? undefined : [...claims].find((other) => deviceOf(other.config) === device);
}

/** Takes the device from a bus that no longer needs it. Undefined if there is nothing to wait for. */
export function vacated(config: BusConfig): Promise<void> | undefined {
  return holderOf(config)?.vacate();
}

/** Two pollers on one device would spoil each other's reads. Returns the function that gives the device up again. */
export function claim(config: BusConfig, vacate: Vacate): () => void {
  if (holderOf(config)) {
    throw new SingleTactError(
      'INVALID_CONFIG',
      `${describeBus(config)} is already in use by another SingleTact bus. ` +
        'Let all nodes share one bus node, and delete the other.',
    );
  }
  const entry = { config, vacate };
  claims.add(entry);
  return () => claims.delete(entry);
}
