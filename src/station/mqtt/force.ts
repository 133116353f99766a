import { trustOf, worstRange } from '../../measurement/trust';
import type { Force, PublishedFrame } from './topics';

/** `force`, with these frames taken in. Frames in another unit start anew. */
export function forceWith(force: Force | undefined, frames: PublishedFrame[], unit: string): Force {
  const before = force?.unit === unit ? force : undefined;
  const { value, timestamp } = frames[frames.length - 1];
  let { min = value, max = value } = before ?? {};
  let { range } = trustOf({ range: before?.range });
  for (const frame of frames) {
    min = Math.min(min, frame.value);
    max = Math.max(max, frame.value);
    if (frame.range) range = worstRange(range, trustOf({ range: frame.range }).range);
  }
  return { value, min, max, unit, timestamp: Math.round(timestamp), ...(range !== 'valid' && { range }) };
}
