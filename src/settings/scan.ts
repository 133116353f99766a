import { SingleTactError } from '../errors';
import { decodeSettings, FRAME_LENGTH, FRAME_LOCATION, MAX_ADDRESS, type Settings, SHARED_ADDRESS } from '../protocol/registers';
import type { BoardReader } from './board-reader';
import type { Census } from './census';

/** A board that still has address 4 among other boards. They all answer there, so its settings cannot be read. */
export interface UnreadableBoard {
  address: 4;
  warning: string;
}

export type ScanResult = (Settings | UnreadableBoard)[];
export type Progress = (done: number, total: number) => void;

const UNREADABLE: UnreadableBoard = {
  address: SHARED_ADDRESS,
  warning: 'A board seems to have address 4 still, which every other board answers too. Connect it alone and give it an address.',
};

async function settingsAt(reader: BoardReader, address: number, absences: number): Promise<Settings | undefined> {
  if (typeof (await reader.tryRead(address, FRAME_LOCATION, FRAME_LENGTH, absences)) === 'string') return undefined;
  try {
    return decodeSettings(await reader.settings(address));
  } catch (error) {
    // Some other kind of device.
    if (error instanceof SingleTactError && error.code === 'SENSOR_ABSENT') return undefined;
    throw error;
  }
}

/** Lists each board once, by its own address. */
export async function scan(reader: BoardReader, census: Census, from: number, to: number, progress: Progress): Promise<ScanResult> {
  const total = to - from + 1;
  const boards: Settings[] = [];
  for (let address = from; address <= to; address++) {
    progress(address - from, total);
    if (address === SHARED_ADDRESS) continue;
    const settings = await settingsAt(reader, address, census.has(address) ? 2 : 1);
    if (settings) {
      boards.push(settings);
      census.saw(address);
    } else {
      census.forget(address);
    }
  }
  const viaShared = from === SHARED_ADDRESS ? await settingsAt(reader, SHARED_ADDRESS, 2) : undefined;
  progress(total, total);

  // Several boards read through 4 give the AND of their addresses. Anything else there is one more board.
  const addresses = boards.map(({ address }) => address);
  if (!viaShared || addresses.includes(viaShared.address)) return boards;
  if (boards.length > 0 && viaShared.address === addresses.reduce((line, address) => line & address)) return boards;
  if (!(await census.isShared(0))) return [viaShared, ...boards];
  // After a partial scan, the boards beyond its range could explain what 4 gives.
  return to === MAX_ADDRESS || viaShared.address === SHARED_ADDRESS ? [UNREADABLE, ...boards] : boards;
}
