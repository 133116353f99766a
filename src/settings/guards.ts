import { SingleTactError } from '../errors';
import {
  calibrationWarning,
  FRAME_LENGTH,
  FRAME_LOCATION,
  isCalibrated,
  MAX_ADDRESS,
  NOISE_COUNTS,
  type SettingName,
  SHARED_ADDRESS,
} from '../protocol/registers';
import type { BoardReader } from './board-reader';
import { type Census, sharedError } from './census';
import { type Progress, scan } from './scan';

/** The reasons to refuse a write. Each of these only reads. */

const FREE_WHEN_CALIBRATED: SettingName[] = ['address', 'serialNumber'];

export function refuseProtected(page: Buffer, changed: SettingName[], usbSensor: boolean): void {
  const corrupt = calibrationWarning(page);
  if (corrupt) throw new SingleTactError('SETTINGS_PROTECTED', `${corrupt} Nothing was written.`);
  if (!isCalibrated(page)) return;
  const fixed = changed.filter((name) => !FREE_WHEN_CALIBRATED.includes(name));
  if (fixed.length > 0) {
    throw new SingleTactError(
      'SETTINGS_PROTECTED',
      `The board at address ${page[0]} is calibrated, and changing its ${fixed.join(' and ')} ` +
        'would ruin that. Nothing was written. To adjust its readings, use the calibration table of a convert node.',
    );
  }
  if (usbSensor && changed.includes('address')) {
    throw new SingleTactError(
      'SETTINGS_PROTECTED',
      'A calibrated USB sensor keeps its address. Nothing was written. Tell USB sensors apart by their port or USB serial number.',
    );
  }
}

export async function refuseLoaded(reader: BoardReader, address: number): Promise<void> {
  const load = (await reader.counts(address, 3)).find((counts) => Math.abs(counts) > NOISE_COUNTS);
  if (load === undefined) return;
  throw new SingleTactError(
    'SENSOR_LOADED',
    `The sensor at address ${address} reads ${load} counts, and a write would make that its zero. ` +
      'Nothing was written. Take the load off. If nothing is on it, its zero is wrong, which looks the same: set allowLoaded to true to go ahead.',
  );
}

export async function refuseTakenAddress(reader: BoardReader, address: number): Promise<void> {
  if (address === SHARED_ADDRESS || (await reader.tryRead(address, FRAME_LOCATION, FRAME_LENGTH, 3)) === 'absent')
    return;
  throw new SingleTactError(
    'ADDRESS_IN_USE',
    `Something already answers at address ${address}, or a kernel driver owns it. Nothing was written. Choose another; a scan lists the boards present.`,
  );
}

/** Only a scan shows that a board is alone. The check after it also catches one that the scan missed. */
export async function refuseCompany(reader: BoardReader, census: Census, progress: Progress): Promise<void> {
  const boards = await scan(reader, census, SHARED_ADDRESS, MAX_ADDRESS, progress);
  if (boards.length > 1 || (await census.isShared(0))) throw sharedError();
}
