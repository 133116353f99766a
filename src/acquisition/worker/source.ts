import { SingleTactError } from '../../errors';
import { calibrationWarning, DELIMITER_LOCATION, SHARED_ADDRESS } from '../../protocol/registers';
import type { Census } from '../../settings/census';
import type { Reading, Transport } from '../../transport/transport';
import type { Item } from '../messages';

/** Where the frames of one connection come from: the host polls for them, or the bridge pushes them. */
export interface Source {
  /** Probing an absent address would cost other sensors frames. */
  readonly probesAreCostly: boolean;
  listen(address: number, on: boolean): void;
  /** Leaves these addresses alone while a board is written. */
  hold(addresses: number[]): void;
  stop(): void;
}

/** A board is absent after this long without an answer. A flash write silences it for 50 ms. */
export const ABSENT_MS = 150;
/** A board that answers without a new frame for this long is reported. */
export const STUCK_MS = 2000;

export function noFramesError(address: number): SingleTactError {
  return new SingleTactError(
    'SENSOR_ABSENT',
    `Address ${address} gives no new, valid frames. ` +
      'Check that the device there is a SingleTact board, check its wiring and pull-ups, and switch it off and on.',
  );
}

/** A board that is new, or back, has its settings read before any of its frames passes. */
export function readGreeting(transport: Transport, address: number): Promise<Reading> {
  return transport.read(address, 0, DELIMITER_LOCATION + 1);
}

/** Acts on what that read brought. */
export async function welcome(
  address: number,
  page: Buffer,
  census: Census,
  emit: (item: Item) => void,
): Promise<void> {
  census.saw(address);
  if (address === SHARED_ADDRESS) await census.isShared(0);
  const text = calibrationWarning(page);
  if (text) emit({ type: 'warning', address, text });
}
