import { errnoOf, messageOf, SingleTactError } from '../errors';
import type { SimulatorConfig } from '../options/bus';
import { readTableFile, type Column } from '../recording/table';
import { SimulatedBoard } from './board';
import { idle, press, replay, sine, weight } from './loads';

const RATE = 140;
const LOADS = { idle, press, sine, weight };

function columnsOf(file: string): Column[] {
  try {
    const columns = readTableFile(file).columns.filter((column) => column.times.length > 0);
    if (columns.length === 0) throw new Error('It holds no samples. Choose another recording.');
    return columns;
  } catch (error) {
    const cause = error instanceof SingleTactError || !errnoOf(error) ? messageOf(error) : `${errnoOf(error)}. Check its path and permissions.`;
    throw new SingleTactError('INVALID_CONFIG', `simFile ${file} cannot be replayed: ${cause}`);
  }
}

/** The boards of the `simulator` transport. In a replay they take the recording's sensors in turn. */
export function createBoards({ addresses, load, file }: SimulatorConfig): SimulatedBoard[] {
  const columns = load === 'replay' ? columnsOf(file as string) : [];
  const replays = columns.slice(0, addresses.length).map((column) => replay(column, RATE));
  return addresses.map((address, i) => new SimulatedBoard({
    address,
    rate: RATE,
    firmwareRevision: 2,
    factorySerialNumber: 1001 + i,
    load: load === 'replay' ? replays[i % replays.length] : LOADS[load](i),
  }));
}
