import { errnoOf, messageOf, SingleTactError } from '../errors';
import type { SimulatorConfig } from '../options/bus';
import { readTableFile, type Column } from '../recording/table';
import { type Load, SimulatedBoard } from './board';
import { faults, idle, plate, press, replay, sine, weight } from './loads';
import { REAL_FLAWS, throughSensor } from './sensor';

const BOARDS = { ideal: { rate: 140 }, real: { rate: 200, falseZeroEvery: 997 } };
const LOADS = { idle, press, sine, weight, faults, plate };

function columnsOf(file: string): Column[] {
  try {
    const columns = readTableFile(file).columns.filter((column) => column.times.length > 0);
    if (columns.length === 0) throw new Error('It holds no samples. Choose another recording.');
    return columns;
  } catch (error) {
    const cause =
      error instanceof SingleTactError || !errnoOf(error)
        ? messageOf(error)
        : `${errnoOf(error)}. Check its path and permissions.`;
    throw new SingleTactError('INVALID_CONFIG', `simFile ${file} cannot be replayed: ${cause}`);
  }
}

/** The boards of the `simulator` transport. In a replay they take the recording's sensors in turn. */
export function createBoards({ addresses, load, sensor, file }: SimulatorConfig): SimulatedBoard[] {
  const { rate } = BOARDS[sensor];
  const columns = load === 'replay' ? columnsOf(file as string) : [];
  const replays = columns.slice(0, addresses.length).map((column) => replay(column, rate));
  const loadOn = (i: number): Load => {
    // A recording has its own sensor's flaws in it.
    if (load === 'replay') return replays[i % replays.length];
    const force = LOADS[load](i, addresses.length);
    return sensor === 'real' ? throughSensor(force, rate, REAL_FLAWS) : force;
  };
  return addresses.map(
    (address, i) =>
      new SimulatedBoard({
        ...BOARDS[sensor],
        address,
        firmwareRevision: 2,
        factorySerialNumber: 1001 + i,
        load: loadOn(i),
      }),
  );
}
