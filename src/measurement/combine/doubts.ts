import type { Range } from '../../protocol/registers';
import { worstRange } from '../trust';

/** What a frame says against itself, in the fields of a frame. */
export interface Doubts {
  missed: number;
  range: Range;
  restart?: true;
  zeroed?: true;
}

export function noDoubts(): Doubts {
  return { missed: 0, range: 'valid' };
}

/** `missed` is the longest gap and not the total, because members that share a link miss the same moments. */
export function addDoubts(doubts: Doubts, more: Doubts): void {
  if (more.missed > doubts.missed) doubts.missed = more.missed;
  if (more.range !== 'valid') doubts.range = worstRange(doubts.range, more.range);
  if (more.restart) doubts.restart = true;
  if (more.zeroed) doubts.zeroed = true;
}
