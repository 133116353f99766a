import { errnoOf, messageOf, SingleTactError } from '../errors';
import type { SimulatorConfig } from '../options/bus';
import { readTableFile, type Column } from '../recording/table';
import { monotonic } from '../time';
import { type BoardOptions, type Load, SimulatedBoard } from './board';
import { FACTORY_RATE, REAL_HABITS } from './habits';
import { faults, idle, plate, press, replay, sine, weight } from './loads';
import { REAL_FLAWS, throughSensor } from './sensor';

const IDEAL_RATE = 140;
const FALSE_ZERO_EVERY = 997;
/** A real board is switched on this long before its load begins, since it takes its zero again at frame 102. */
const WARM_UP_MS = 600;
/** A recording has its own board's zero, averaging and flaws in it, and each of its samples needs a frame. */
const REPLAY_HABITS = { ...REAL_HABITS, averaging: false, zeroing: false, ramp: false, slowsWhenPolled: false };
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

function realBoard(force: Load): BoardOptions {
  const warmUp = WARM_UP_MS / 1000;
  return {
    habits: REAL_HABITS,
    falseZeroEvery: FALSE_ZERO_EVERY,
    startedAt: monotonic() - WARM_UP_MS,
    load: throughSensor((seconds, frame) => force(Math.max(0, seconds - warmUp), frame), FACTORY_RATE, REAL_FLAWS),
  };
}

/** The boards of the `simulator` transport. In a replay they take the recording's sensors in turn. */
export function createBoards({ addresses, load, sensor, file }: SimulatorConfig): SimulatedBoard[] {
  const isReal = sensor === 'real';
  const columns = load === 'replay' ? columnsOf(file as string) : [];
  const replays = columns
    .slice(0, addresses.length)
    .map((column) => replay(column, isReal ? FACTORY_RATE : IDEAL_RATE));
  const optionsOf = (i: number): BoardOptions => {
    if (load !== 'replay') {
      const force = LOADS[load](i, addresses.length);
      return isReal ? realBoard(force) : { load: force, rate: IDEAL_RATE };
    }
    const kind = isReal ? { habits: REPLAY_HABITS } : { rate: IDEAL_RATE };
    return { ...kind, load: replays[i % replays.length] };
  };
  return addresses.map(
    (address, i) =>
      new SimulatedBoard({ ...optionsOf(i), address, firmwareRevision: 2, factorySerialNumber: 1001 + i }),
  );
}
