/** The states of a part's way through the station, and the lamp of each. docs/architecture.md draws them. */
import type { Terms } from '../checks/verdict';
import type { Press } from '../press/press';
import type { CycleResult, Lamp } from '../result';

/** A verdict that still says something of the part at the station. `since` is on the monotonic clock. */
export interface Shown {
  result: CycleResult;
  since: number;
}

/** A press, or a cycle by signal, that has no verdict yet. */
export interface Open {
  name: 'armed' | 'pressing' | 'settling' | 'confirming';
  press: Press;
  terms: Terms;
}

export interface Idle {
  name: 'waiting' | 'announced' | 'judged';
  shown?: Shown;
}

/** The force is on, and belongs to no open press. `offFor` counts the ms for which it has been off again. */
export interface Releasing {
  name: 'releasing';
  shown?: Shown;
  /** The part that the force began on. */
  part?: string;
  /** The latest that was announced during it. */
  late?: string;
  offFor?: number;
}

export type State = Idle | Open | Releasing;

export function isOpen(state: State): state is Open {
  return 'press' in state;
}

export function lampOf(state: State): Lamp {
  if (isOpen(state)) return 'pressing';
  const result = state.shown?.result;
  return result?.setup ? 'setup' : (result?.verdict ?? 'waiting');
}
