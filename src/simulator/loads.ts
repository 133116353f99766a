import type { Column } from '../recording/table';
import type { Load } from './board';

const PRESS_PERIOD = 3;
const PRESS_START = 1;
const PRESS_LENGTH = 1.2;
/** In counts. The fourth press is weak, so that a demonstration shows a failed part. */
const PRESS_PEAKS = [307, 322, 296, 190, 315];

/** -2 to 2 counts, the same whenever a frame is read again. */
function noise(frame: number, seed: number): number {
  const mixed = Math.imul(frame + seed * 7919, 0x9e3779b1);
  return ((Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 16) % 5) - 2;
}

export function idle(seed = 0): Load {
  return (_seconds, frame) => noise(frame, seed);
}

/** Swings between zero and 80% of full scale every 4 s. */
export function sine(seed = 0): Load {
  return (seconds, frame) => 205 * (1 - Math.cos((Math.PI * seconds) / 2)) + noise(frame, seed);
}

/** A steady weight that is off for 5 s, then on for 5 s. */
export function weight(seed = 0): Load {
  return (seconds, frame) => (seconds % 10 < 5 ? 0 : 300) + noise(frame, seed);
}

/** A smooth press every 3 s, at rest in between. */
export function press(seed = 0): Load {
  return (seconds, frame) => {
    const phase = ((seconds % PRESS_PERIOD) - PRESS_START) / PRESS_LENGTH;
    const peak = PRESS_PEAKS[(Math.floor(seconds / PRESS_PERIOD) + seed) % PRESS_PEAKS.length];
    return (phase > 0 && phase < 1 ? peak * Math.sin(Math.PI * phase) ** 2 : 0) + noise(frame, seed);
  };
}

/** Plays a recording in a loop. Every sample gets a frame of its own, so no peak falls between two frames. */
export function replay({ times, counts }: Column, rate: number): Load {
  const starts = new Float64Array(times.length);
  for (let i = 1; i < times.length; i++) starts[i] = Math.max(starts[i - 1] + 1, Math.round((times[i] - times[0]) * rate));
  const length = starts[starts.length - 1] + 1;
  return (_seconds, frame) => {
    const position = frame % length;
    let low = 0;
    for (let high = starts.length - 1; low < high; ) {
      const middle = Math.ceil((low + high) / 2);
      if (starts[middle] <= position) low = middle;
      else high = middle - 1;
    }
    return counts[low];
  };
}
