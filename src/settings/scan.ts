import { SingleTactError } from '../errors';
import {
  decodeSettings,
  FRAME_LENGTH,
  FRAME_LOCATION,
  MAX_ADDRESS,
  type Settings,
  SHARED_ADDRESS,
} from '../protocol/registers';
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
  warning:
    'A board seems to have address 4 still, which every other board answers too. Connect it alone and give it an address.',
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

/** The boards at every address but 4. `starting` is told how many addresses have been dealt with. */
async function boardsIn(
  reader: BoardReader,
  census: Census,
  from: number,
  to: number,
  starting: (done: number) => void,
): Promise<Settings[]> {
  const answering = await reader.survey(from, to);
  const found: (Settings | undefined)[] = [];
  const visit = async (address: number): Promise<void> => {
    const known = census.has(address);
    if (address === SHARED_ADDRESS || (answering && !answering.includes(address) && !known)) return;
    found[address] = await settingsAt(reader, address, known ? 2 : 1);
    if (found[address]) census.saw(address);
    else census.forget(address);
  };
  const addresses = Array.from({ length: to - from + 1 }, (_, i) => from + i);
  if (answering) {
    // No read will wait on an empty address, so they can all be under way together.
    starting(0);
    await Promise.all(addresses.map(visit));
  } else {
    for (const address of addresses) {
      starting(address - from);
      await visit(address);
    }
  }
  return found.filter((settings) => settings !== undefined);
}

/** Lists each board once, by its own address. */
export async function scan(
  reader: BoardReader,
  census: Census,
  from: number,
  to: number,
  progress: Progress,
): Promise<ScanResult> {
  const total = to - from + 1;
  const boards = await boardsIn(reader, census, from, to, (done) => progress(done, total));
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
