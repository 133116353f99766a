import type { Column } from '../recording/table';
import type { Load } from './board';

const PRESS_PERIOD = 3;
const PRESS_START = 1;
const PRESS_LENGTH = 1.2;
/** In counts. The fourth press is weak, so that a demonstration shows a failed part. */
const PRESS_PEAKS = [307, 322, 296, 190, 315];

/** More good presses than an envelope is taught from, with time to ask for it. After them, every fourth has a fault. */
const GOOD_PRESSES = 20;
const FAULT_EVERY = 4;
/** In counts: 6 N on a 10 N sensor. */
const GOOD_PEAK = 307;

/** Where four boards are under the plate, as shares of its side: (0, 0), (100, 0), (100, 100) and (0, 100) mm. */
const CORNERS = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
];
/** The load goes round the middle of the plate, at this share of its side. */
const ORBIT = { radius: 0.3, seconds: 20 };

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

/** Rises from 0 to 1 and falls again while `phase` goes from 0 to 1. */
function hump(phase: number): number {
  return phase > 0 && phase < 1 ? Math.sin(Math.PI * phase) ** 2 : 0;
}

function phaseOf(seconds: number): number {
  return ((seconds % PRESS_PERIOD) - PRESS_START) / PRESS_LENGTH;
}

function pressAt(seconds: number, seed: number): number {
  return PRESS_PEAKS[(Math.floor(seconds / PRESS_PERIOD) + seed) % PRESS_PEAKS.length] * hump(phaseOf(seconds));
}

/** A smooth press every 3 s, at rest in between. */
export function press(seed = 0): Load {
  return (seconds, frame) => pressAt(seconds, seed) + noise(frame, seed);
}

/** A notch of 30% for 60 ms, a second hump, a flat top, and a press that is 35% short. */
const FAULTS: ((phase: number) => number)[] = [
  (phase) => hump(phase) * (phase > 0.55 && phase < 0.6 ? 0.7 : 1),
  (phase) => Math.max(hump(phase / 0.7), 0.8 * hump((phase - 0.45) / 0.55)),
  (phase) => Math.min(1, 1.8 * hump(phase)),
  (phase) => hump(phase / 0.65),
];

/** Presses that differ by up to 2% in force and length. Later ones take turns at the faults of shape, with a good peak. */
export function faults(seed = 0): Load {
  return (seconds, frame) => {
    const number = Math.floor(seconds / PRESS_PERIOD);
    const turn = (number - GOOD_PRESSES) / FAULT_EVERY;
    const shape = turn >= 0 && Number.isInteger(turn) ? FAULTS[(turn + seed) % FAULTS.length] : hump;
    const peak = GOOD_PEAK * (1 + noise(2 * number, seed) / 100);
    const length = 1 + noise(2 * number + 1, seed) / 100;
    return peak * shape(phaseOf(seconds) / length) + noise(frame, seed);
  };
}

/** The part of a load at (x, y) that one of `boards` carries. Other than four stand evenly on a circle through the corners. */
function shareOf(board: number, boards: number, x: number, y: number): number {
  if (boards === CORNERS.length) {
    const [right, top] = CORNERS[board];
    return (right ? x : 1 - x) * (top ? y : 1 - y);
  }
  if (boards === 1) return 1;
  const angle = 2 * Math.PI * (board / boards - 3 / 8);
  const towards = Math.SQRT2 * ((x - 0.5) * Math.cos(angle) + (y - 0.5) * Math.sin(angle));
  return (1 + (boards === 2 ? 1 : 2) * towards) / boards;
}

/** One board's part of the presses of `press`, which come down on a plate at a place that moves. */
export function plate(board = 0, boards = 1): Load {
  return (seconds, frame) => {
    const angle = (2 * Math.PI * seconds) / ORBIT.seconds;
    const share = shareOf(board, boards, 0.5 + ORBIT.radius * Math.cos(angle), 0.5 + ORBIT.radius * Math.sin(angle));
    return share * pressAt(seconds, 0) + noise(frame, board);
  };
}

/** Plays a recording in a loop. Every sample gets a frame of its own, so no peak falls between two frames. */
export function replay({ times, counts }: Column, rate: number): Load {
  const starts = new Float64Array(times.length);
  for (let i = 1; i < times.length; i++)
    starts[i] = Math.max(starts[i - 1] + 1, Math.round((times[i] - times[0]) * rate));
  const length = starts[starts.length - 1] + 1;
  return (_seconds, frame) => {
    const position = frame % length;
    let low = 0;
    for (let high = starts.length - 1; low < high;) {
      const middle = Math.ceil((low + high) / 2);
      if (starts[middle] <= position) low = middle;
      else high = middle - 1;
    }
    return counts[low];
  };
}
